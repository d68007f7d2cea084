"""The frame of a panel in which f exists in a window of x only."""

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes

from partongp.figures.canvas import GREY, frame
from partongp.figures.fits import X_LABEL, f_label, weight
from partongp.kinds.lamet.result import Lamet


def frame_window(axes: Axes, fits: Sequence[Lamet], shown: Lamet) -> Any:
    """Frame all `fits`, with grey outside the window of `shown`; returns the legend's handle."""
    edges = [weight(fit.x) * (fit.mean + sign * fit.std) for fit in fits for sign in (-1, 1)]
    frame(axes, (X_LABEL, f_label(shown)), (0, 1), *edges)
    axes.axvspan(0, shown.window[0], color=GREY, alpha=0.12, linewidth=0)
    return axes.axvspan(shown.window[1], 1, color=GREY, alpha=0.12, linewidth=0)
