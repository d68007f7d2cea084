"""The frame of a panel in which f exists in a window of x only."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from partongp.figures.canvas import GREY, frame
from partongp.figures.fits import weight
from partongp.kinds.lamet.result import Lamet


def frame_window(axes: Axes, fits: Sequence[Lamet], labels: tuple[str, str]) -> Any:
    """Grey where no curve has a result; returns the handle for the legend."""
    edges = [weight(fit.x) * (fit.mean + sign * fit.std) for fit in fits for sign in (-1, 1)]
    frame(axes, labels, (0, 1), *edges)
    axes.axvspan(0, min(fit.window[0] for fit in fits), color=GREY, alpha=0.12, linewidth=0)
    return axes.axvspan(max(fit.window[1] for fit in fits), 1, color=GREY, alpha=0.12, linewidth=0)
