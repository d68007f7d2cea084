"""LaMET: h with its band beyond the last point, the quasi-PDF, and f within its window."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.figures.canvas import BLUE, GREY, ORANGE, RED, SERIES, Canvas, band, frame, styled
from partongp.figures.fits import X_LABEL, band_in_x, f_label, marks, weight
from partongp.kinds.lamet.result import Lamet
from partongp.results.labels import kinematics


def _frame_f(axes: Axes, fits: Sequence[Lamet]) -> Any:
    edges = [weight(fit.x) * (fit.mean + sign * fit.std) for fit in fits for sign in (-1, 1)]
    frame(axes, (X_LABEL, f_label(fits[0])), (0, 1), *edges)
    low, high = min(fit.window[0] for fit in fits), max(fit.window[1] for fit in fits)
    return [
        axes.axvspan(*ends, color=GREY, alpha=0.12, linewidth=0) for ends in ((0, low), (high, 1))
    ][-1]


def _draw_h(axes: Axes, fit: Lamet, colour: str, dots: str, dashes: Any = "-") -> tuple[Any, Any]:
    assert fit.curve is not None
    data, (at, mean, std) = fit.data_sets[0], fit.curve
    points = axes.errorbar(
        data.at,
        data.mean,
        data.error,
        fmt="o",
        color=dots,
        markersize=2.5,
        linewidth=0.6,
        capsize=0,
        zorder=5,
    )
    axes.set(xlabel=data.labels[0], ylabel=data.labels[1], xlim=(0, at[-1]))
    axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
    return points, band(axes, at, mean, std, colour, dashes, 0.25)


@styled
def draw_lamet(paths: Sequence[Path], fits: Sequence[Lamet], label: str) -> Figure:
    """A row for each part. One momentum has the tail fit beside it; several are drawn together."""
    parts = list(dict.fromkeys(fit.part for fit in fits))
    canvas, legend = Canvas(len(parts), 3, width=9.6, panel_height=2.3), dict[str, Any]()
    x = np.linspace(0.05, 1.3, 126)
    for row, part in enumerate(parts):
        in_z, in_quasi, in_x = canvas.axes[3 * row : 3 * row + 3]
        own = [fit for fit in fits if fit.part == part]
        finite, edges = [fit for fit in own if fit.quasi], []
        for fit, (colour, dashes) in zip(
            finite, SERIES if len(finite) > 1 else [(ORANGE, "-")], strict=False
        ):
            assert fit.quasi is not None
            points, legend[kinematics(fit.about)] = _draw_h(
                in_z, fit, colour, colour if len(finite) > 1 else BLUE, dashes
            )
            quasi = fit.quasi.at(x)
            band_in_x(in_quasi, x, quasi.mean, quasi.std, colour, dashes, alpha=0.25)
            band_in_x(in_x, fit.x, fit.mean, fit.std, colour, dashes, alpha=0.3 / len(finite))
            edges += [weight(x) * (quasi.mean + sign * quasi.std) for sign in (-1, 1)]
            frame(in_quasi, (X_LABEL, f_label(fit.quasi)), (0, x[-1]), *edges)
            if len(finite) == 1 and fit.tail is not None:
                tail, legend["data"] = fit.tail.at(x), points
                legend["customary tail fit"] = band_in_x(
                    in_quasi, x, tail.mean, tail.std, RED, "--", alpha=0.2
                )
        for fit in (each for each in own if not each.quasi):
            legend[r"$P \to \infty$"] = band_in_x(
                in_x, fit.x, fit.mean, fit.std, "black", alpha=0.15
            )
        legend["no result"] = _frame_f(in_x, own)
        for axes in () if finite else (in_z, in_quasi):
            axes.remove()
    shown = next((fit for fit in fits if fit.quasi), fits[0])
    words = [*marks(shown)[:2], "Bands: 68%; that of f holds truncation and power corrections"]
    return canvas.finish(paths, label, legend, words)
