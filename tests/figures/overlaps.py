"""Which words of a figure touch another panel or other words, or leave the page."""

import tempfile
from itertools import combinations

from matplotlib.backends.backend_agg import FigureCanvasAgg

_CLEARANCE = 3  # pixels, at 100 to the inch


def overlaps(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    words = [(None, text) for text in (*figure.texts, *figure.legends)]
    for axes in figure.axes:
        axes.get_tightbbox(renderer)  # which places its labels
        words += [(axes, text) for text in _words_of(axes)]
    boxes = [
        (axes, _name(text), text.get_window_extent(renderer).padded(-0.5))
        for axes, text in words
        if text.get_visible() and _name(text)
    ]
    faults = []
    for owner, name, box in boxes:
        if not (figure.bbox.contains(box.x0, box.y0) and figure.bbox.contains(box.x1, box.y1)):
            faults.append(f"{name!r} leaves the page")
        if any(
            box.padded(_CLEARANCE).overlaps(axes.bbox) for axes in figure.axes if axes is not owner
        ):
            faults.append(f"{name!r} touches another panel")
    for (first, name, box), (second, other, other_box) in combinations(boxes, 2):
        if (first is not second or first is None) and box.overlaps(other_box):
            faults.append(f"{name!r} touches {other!r}")
    return faults


def watched(save_figure, folder):
    """The same function, which then lists the figure's faults in a file of that folder."""

    def save_and_list(figure, paths):
        save_figure(figure, paths)
        with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as listed:
            listed.writelines(f"{paths[0].name}: {fault}\n" for fault in overlaps(figure))

    return save_and_list


def _words_of(axes):
    yield from filter(None, (axes.title, axes.xaxis.label, axes.yaxis.label, axes.get_legend()))
    for axis in (axes.xaxis, axes.yaxis):
        low, high = sorted(axis.get_view_interval())
        ticks = zip(axis.get_majorticklocs(), axis.get_major_ticks(), strict=False)
        yield from (tick.label1 for place, tick in ticks if low <= place <= high)


def _name(artist):
    return artist.get_text() if hasattr(artist, "get_text") else "a legend"
