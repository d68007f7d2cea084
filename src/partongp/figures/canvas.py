"""The frame of every figure: a title and a legend above the panels, marks below them.

The margins are fixed, which keeps legends clear of the data and spares the layout a second drawing.
"""

import io
import math
import os
import textwrap
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from partongp.arrays import Array
from partongp.atomic import whole
from partongp.errors import InputError
from partongp.results.labels import DataMark, SyntheticMark
from partongp.settings import FigureOptions

# Okabe and Ito's colours for colour-blind readers; the red is darker than theirs, to stand apart
# from the orange. Curves differ in their dashes too.
ORANGE = "#E69F00"
BLUE = "#0072B2"
GREEN = "#009E73"
RED = "#99000D"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#555555"
SERIES: tuple[tuple[str, Any], ...] = (
    (BLUE, "-"),
    (ORANGE, "--"),
    (GREEN, "-."),
    (PURPLE, ":"),
    (RED, (0, (6, 1.5, 1, 1.5, 1, 1.5))),
    (SKY, (0, (8, 2))),
)

MARKERS = "osD^v<>"

_STYLE = Path(__file__).with_name("partongp.mplstyle")
_UNDATED = {"png": {"Software": None}, "pdf": {"CreationDate": None}, "svg": {"Date": None}}

OPTIONS = ContextVar("options", default=FigureOptions.model_construct())  # noqa: B039, it is frozen

_MATH_PARSERS: dict[tuple[type, int], object] = {}
Arguments = ParamSpec("Arguments")
Drawn = TypeVar("Drawn")


def styled(draw: Callable[Arguments, Drawn]) -> Callable[Arguments, Drawn]:
    """Draw with our style sheet, whatever the user's matplotlibrc says."""

    @wraps(draw)
    def with_style(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Drawn:
        with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
            # A label in a script that the fonts lack is drawn with boxes; that is warning enough.
            warnings.filterwarnings("ignore", "Glyph .* missing")
            return draw(*args, **kwargs)

    return with_style


@contextmanager
def drawn_with(options: FigureOptions) -> Iterator[None]:
    """Like the style, the options hold for all that is drawn inside."""
    token = OPTIONS.set(options)
    try:
        yield
    finally:
        OPTIONS.reset(token)


def both_formats(folder: Path, name: str) -> list[Path]:
    """The paths of a figure as PDF and as PNG."""
    return [folder / f"{name}.pdf", folder / f"{name}.png"]


class _Figure(Figure):
    def draw(self, renderer: RendererBase) -> None:
        """A parser remembers its formulae, but matplotlib makes a new one for each file."""
        for holder in (renderer, getattr(renderer, "_text2path", None)):
            if holder is not None and hasattr(holder, "mathtext_parser"):
                key = type(holder), os.getpid()  # a fork must not share the open fonts
                holder.mathtext_parser = _MATH_PARSERS.setdefault(key, holder.mathtext_parser)
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """Lets a notebook show a figure that pyplot does not know."""
        content = io.BytesIO()
        with matplotlib.style.context(["default", _STYLE]):
            self.savefig(content, format="png", dpi=110)
        return content.getvalue()


class Canvas:
    """Panels in rows and columns, with room for their titles if `titled`. Lengths are in inches."""

    def __init__(
        self,
        rows: int = 1,
        columns: int = 2,
        *,
        width: float = 7.0,
        panel_height: float = 2.3,
        legend_rows: int = 1,
        left: float = 0.62,
        gap: float = 0.68,
        titled: bool = False,
    ) -> None:
        self._head = 0.2 if OPTIONS.get().title else 0
        above_panel = 0.2 if titled else 0
        top = 0.14 + self._head + 0.21 * legend_rows + above_panel
        between = 0.52 + above_panel
        bottom = 0.74
        height = top + rows * panel_height + (rows - 1) * between + bottom
        panel_width = (width - left - 0.14 - (columns - 1) * gap) / columns
        self.figure = _Figure(figsize=(width, height))
        self.axes: list[Axes] = [
            self.figure.add_axes(
                (
                    (left + column * (panel_width + gap)) / width,
                    (bottom + (rows - 1 - row) * (panel_height + between)) / height,
                    panel_width / width,
                    panel_height / height,
                )
            )
            for row in range(rows)
            for column in range(columns)
        ]
        self._width = width
        self._height = height
        self._legend_rows = legend_rows

    def finish(
        self, paths: Sequence[Path], title: str, legend: Mapping[str, Any], marks: Iterable[str]
    ) -> Figure:
        """Add the words and save. The title and the marks are plain text; see `literal`."""
        figure = self.figure
        inch = 1 / self._height
        if self._head:
            words = shortened(title, int(self._width * 15))
            figure.text(0.5, 1 - 0.07 * inch, words, ha="center", va="top", parse_math=False)
        if legend:
            figure.legend(
                list(legend.values()),
                list(legend),
                loc="upper center",
                bbox_to_anchor=(0.5, 1 - self._head * inch),
                ncols=math.ceil(len(legend) / self._legend_rows),
            )
        self._write_footer(marks)
        save_figure(figure, paths)
        return figure

    def _write_footer(self, marks: Iterable[str]) -> None:
        """Synthetic and digitised data keep their mark, even where the footer is left out."""
        shown = list(dict.fromkeys(filter(None, marks)))
        if not OPTIONS.get().footer:
            shown = [mark for mark in shown if isinstance(mark, DataMark)]
        words = " ".join(f"{mark}." for mark in shown)
        loud = any(isinstance(mark, SyntheticMark) for mark in shown)
        style: dict[str, Any] = {"color": RED, "weight": "bold"} if loud else {"color": GREY}
        room = int(self._width * 17)
        if len(words) > room:
            words = textwrap.fill(words, max(room, len(words) // 2 + 12))
        size = min(8.5, 135 * self._width / max(1, len(words.partition("\n")[0])))
        self.figure.text(
            0.5,
            0.03 * (1 / self._height),
            words,
            ha="center",
            va="bottom",
            linespacing=1,
            size=size,
            parse_math=False,
            **style,
        )


def save_figure(figure: Figure, paths: Sequence[Path]) -> None:
    """In the format that each ending says, with no date in it."""
    for path in paths:
        kind = path.suffix.lstrip(".").lower()
        if kind not in _UNDATED:
            raise InputError(f"{path}: end the name of a plot in .png, .pdf or .svg.")
        content = io.BytesIO()
        quick: dict[str, Any] = {"pil_kwargs": {"compress_level": 3}} if kind == "png" else {}
        figure.savefig(content, format=kind, metadata=_UNDATED[kind], **quick)
        with whole(path) as draft:
            draft.write_bytes(content.getvalue())


def shortened(text: str, room: int) -> str:
    """One line of at most `room` printable letters, cut in the middle."""
    line = "".join(char for char in " ".join(text.split()) if char.isprintable())
    return line if len(line) <= room else f"{line[: room // 3]}\u2026{line[room // 3 - room + 1 :]}"


def literal(text: str, room: int = 48) -> str:
    """A user's text as a legend entry, with no mathematics read into it."""
    return " " + shortened(text, room).replace("$", r"\$")


def band(
    axes: Axes,
    x: Array,
    mean: Array,
    std: Array,
    colour: str,
    dashes: Any = "-",
    alpha: float = 0.3,
) -> tuple[Any, Line2D]:
    """A curve with its band; returns its handle for the legend."""
    area = axes.fill_between(x, mean - std, mean + std, color=colour, alpha=alpha, linewidth=0)
    (line,) = axes.plot(x, mean, color=colour, linestyle=dashes)
    return area, line


def frame(
    axes: Axes, labels: tuple[str, str], x_range: tuple[float, float], *curves: Array
) -> None:
    """Label the axes, draw the zero line, and fit the range in y to `curves` and zero."""
    low = min(0.0, *(float(curve.min()) for curve in curves))
    high = max(0.0, *(float(curve.max()) for curve in curves))
    margin = 0.06 * (high - low) or 1.0
    axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    axes.set(xlabel=labels[0], ylabel=labels[1], xlim=x_range, ylim=(low - margin, high + margin))


@cache
@styled
def warm_up() -> None:
    """Load what a first figure needs, so that the processes that fork from this one share it."""
    canvas = Canvas(columns=1, width=2, panel_height=0.5)
    canvas.axes[0].set_xlabel(r"$\nu$")
    for kind in ("png", "pdf"):
        canvas.figure.savefig(io.BytesIO(), format=kind)
