"""The joint fit of LaMET: every curve beside it, and the way to the physical point."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from partongp.arrays import Array
from partongp.figures.canvas import GREY, MARKERS, RED, SERIES, Canvas, styled
from partongp.figures.data_sets import frame_pulls
from partongp.figures.fits import band_in_x, marks
from partongp.kinds.lamet.result import Lamet
from partongp.kinds.lamet.window import frame_window
from partongp.observables.effects import PHYSICAL_PION_MEV

# For each condition: the label of its axis, its coordinate there, and that of the physical point.
_AXES: dict[str, tuple[str, Callable[[Array], Array], float]] = {
    "momentum_gev": (r"$1 / P^2$ [GeV$^{-2}$]", lambda momentum: momentum**-2.0, 0.0),
    "spacing_fm": ("$a$ [fm]", lambda spacing: spacing, 0.0),
    "pion_mass_mev": (
        r"$m_\pi^2$ [GeV$^2$]",
        lambda mass: (mass / 1e3) ** 2,
        (PHYSICAL_PION_MEV / 1e3) ** 2,
    ),
}


@styled
def draw_joint(fits: Sequence[Lamet], paths: Sequence[Path], label: str) -> Figure:
    """A row for each part: f, the points of all curves with the fit, and their residuals."""
    canvas = Canvas(len(fits), 3, width=9.6, panel_height=2.3)
    legend: dict[str, Any] = {}
    for row, fit in enumerate(fits):
        in_x, in_z, residuals = canvas.axes[3 * row : 3 * row + 3]
        legend["one fit of all"] = band_in_x(in_x, fit.x, fit.mean, fit.std, RED, alpha=0.25)
        legend["no result"] = frame_window(in_x, [fit], fit)
        legend |= _draw_curves(in_z, residuals, fit)
    words = [*marks(fits[0])[:2], "Errors include that of the model"]
    return canvas.finish(paths, label, legend, words)


def _draw_curves(in_z: Axes, residuals: Axes, fit: Lamet) -> dict[str, Any]:
    """Each lattice has a colour, and its momenta differ in their markers."""
    legend: dict[str, Any] = {}
    curves = fit.data_sets[::-1]  # from the highest momentum down, as in the other figures
    lattices = [data.series[0] for data in curves]
    distinct = list(dict.fromkeys(lattices))
    for k, (data, lattice) in enumerate(zip(curves, lattices, strict=True)):
        colour, _ = SERIES[(distinct.index(lattice) if len(distinct) > 1 else k) % len(SERIES)]
        marker = MARKERS[lattices[:k].count(lattice) % len(MARKERS)]
        style: dict[str, Any] = {"marker": marker, "markersize": 2.5, "color": colour, "ls": ""}
        points = in_z.errorbar(data.at, data.mean, data.error, linewidth=0.6, capsize=0, **style)
        in_z.plot(data.at, data.fitted, color=colour, linewidth=0.5)
        errors = np.where(data.error > 0, data.error, np.inf)
        residuals.plot(data.at, (data.mean - data.fitted) / errors, **style)
        legend.setdefault(lattice if len(distinct) > 1 else data.name, points)
    x_label, y_label = fit.data_sets[0].labels
    in_z.set(xlabel=x_label, ylabel=y_label)
    frame_pulls(residuals, x_label, fit.chi2, fit.points)
    return legend


@styled
def draw_limits(
    fits: Sequence[Lamet], lines: Mapping[Any, Lamet], paths: Sequence[Path], label: str
) -> Figure:
    """f at a few x from each curve alone, against all that varies, and the limit as a band.

    `lines` has the limit of a straight line in 1 / P^2, for each part that has one.
    """
    varied = [key for key in _AXES if len(set(np.nan_to_num(fits[0].alone[key]))) > 1]
    varied = varied or ["momentum_gev"]
    canvas = Canvas(len(fits), len(varied), width=max(6.0, 3.2 * len(varied)))
    legend: dict[str, Any] = {}
    for row, fit in enumerate(fits):
        for column, key in enumerate(varied):
            legend |= _draw_limit(canvas.axes[row * len(varied) + column], fit, key)
        if fit.part in lines:
            _draw_lines(canvas.axes[row * len(varied)], fit, lines[fit.part])
            cross = Line2D([], [], color=GREY, marker="X", markersize=4, linestyle="--", lw=0.7)
            legend[r"limit of $f + c / P^2$"] = cross
    words = [*marks(fits[0])[:1], "Points: each curve alone. Stars: one fit of all"]
    return canvas.finish(paths, label, legend, words)


def _draw_lines(axes: Axes, joint: Lamet, limit: Lamet) -> None:
    """Each line starts at its limit, and has the slope that suits the points best."""
    at = joint.alone["momentum_gev"] ** -2.0
    for k, (x, (colour, _)) in enumerate(zip(joint.alone["x"], SERIES, strict=False)):
        if limit.window[0] <= x <= limit.window[1]:
            value = limit.at(x)
            slope = at @ (joint.alone["mean"][:, k] - value.mean) / (at @ at)
            ends = np.array([0, at.max()])
            axes.plot(ends, value.mean + slope * ends, "--", color=colour, linewidth=0.7)
            style: dict[str, Any] = {"fmt": "X", "color": colour, "lw": 0.7, "ms": 4, "capsize": 0}
            axes.errorbar(0.025 * at.max(), value.mean, value.std, **style)


def _draw_limit(axes: Axes, fit: Lamet, key: str) -> dict[str, Any]:
    x_label, coordinate, physical = _AXES[key]
    at = coordinate(fit.alone[key])
    legend = {}
    for k, (x, (colour, _)) in enumerate(zip(fit.alone["x"], SERIES, strict=False)):
        limit = fit.at(x)
        value = limit.mean[0]
        beside = at + 0.012 * (k - 1) * np.nanmax(at)  # so that the error bars stand apart
        style: dict[str, Any] = {"color": colour, "linewidth": 0.6, "capsize": 0}
        legend[f"$x = {x:g}$"] = axes.errorbar(
            beside, fit.alone["mean"][:, k], fit.alone["std"][:, k], fmt=MARKERS[k], ms=3, **style
        )
        axes.axhspan(value - limit.std[0], value + limit.std[0], color=colour, alpha=0.15, lw=0)
        axes.plot(
            physical, value, "*", color=colour, markersize=9, markeredgecolor="black", mew=0.4
        )
    axes.set(xlabel=x_label, ylabel=f"${fit.quantity.latex}$")
    return legend
