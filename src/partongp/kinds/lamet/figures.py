"""LaMET: h with its band beyond the last point, the quasi-PDF, and f within its window."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.figures.canvas import (
    BLUE,
    GREY,
    MARKERS,
    ORANGE,
    RED,
    SERIES,
    Canvas,
    band,
    frame,
    styled,
)
from partongp.figures.drawing import Drawing
from partongp.figures.fits import X_LABEL, band_in_x, f_label, marks, weight
from partongp.figures.results import draw_into, require_no_style
from partongp.kinds.lamet.joint_figures import draw_joint, draw_limits
from partongp.kinds.lamet.result import Lamet
from partongp.kinds.lamet.window import frame_window
from partongp.results.labels import kinematics, part_in_words
from partongp.rounding import with_error
from partongp.units import HBAR_C

_QUASI_X = np.linspace(0.05, 1.3, 126)


def figure(
    fit: Lamet, paths: Sequence[Path], ax: Axes | None, label: str | None, options: dict[str, Any]
) -> Figure:
    """For `plot`."""
    if ax is not None:
        return draw_into(ax, fit, label, **options)
    require_no_style(options)
    return (draw_joint if fit.is_joint else draw_lamet)([fit], paths, label or "")


def figures(fits: Mapping[str, Lamet]) -> list[Drawing]:
    """All momenta together, their joint fit, and then each by itself."""
    joint = [fit for fit in fits.values() if fit.is_joint]
    separate = [fit for fit in fits.values() if not fit.is_joint]
    limits = {fit.part: fit for fit in separate if fit.quasi is None}
    drawings = []
    if separate:
        caption = "The matrix element, the quasi-PDF and the MS-bar distribution at each momentum."
        drawings.append(
            Drawing("matched", caption, partial(draw_lamet, separate), is_headline=True)
        )
    if joint:
        caption = "One fit of all momenta and lattices, with the data and their residuals."
        draw = partial(draw_joint, joint)
        drawings.append(Drawing("matched_joint", caption, draw, is_headline=not separate))
        caption = (
            "From each momentum and lattice alone to infinite momentum and the physical point."
        )
        drawings.append(Drawing("matched_limits", caption, partial(draw_limits, joint, limits)))
    if bare := [fit for fit in separate if fit.mass_fit is not None]:
        caption = "The mass m' of the Wilson line, as the slope of the bare data at rest."
        drawings.append(Drawing("matched_mass", caption, partial(draw_mass_fit, bare[0])))
    for name, fit in fits.items():
        if fit.quasi is not None:
            caption = f"The {part_in_words(fit.part)} at {kinematics(fit.about)}."
            drawings.append(Drawing(name, caption, partial(draw_lamet, [fit]), leads=False))
    return drawings


@styled
def draw_lamet(fits: Sequence[Lamet], paths: Sequence[Path], label: str) -> Figure:
    """A row for each part. One momentum has the tail fit beside it; several are drawn together."""
    parts = list(dict.fromkeys(fit.part for fit in fits))
    canvas = Canvas(len(parts), 3, width=9.6, panel_height=2.3)
    legend: dict[str, Any] = {}
    for row, part in enumerate(parts):
        panels = canvas.axes[3 * row : 3 * row + 3]
        legend |= _draw_part(panels, [fit for fit in fits if fit.part == part])
    shown = _in_band(fits)
    words = [*marks(shown)[:2], "Bands: 68%; that of f holds truncation and power corrections"]
    return canvas.finish(paths, label, legend, words)


def _draw_part(panels: Sequence[Axes], fits: list[Lamet]) -> dict[str, Any]:
    in_z, in_quasi, in_x = panels
    momenta = [fit for fit in fits if fit.quasi is not None]
    legend: dict[str, Any] = {}
    if len(momenta) == 1:
        legend |= _draw_alone(panels, momenta[0])
    elif momenta:
        for k, fit in enumerate(momenta):
            legend[kinematics(fit.about)] = _draw_among_others(panels, fit, k, len(momenta))
    if momenta:
        _frame_quasi(in_quasi, momenta)
    else:
        in_z.remove()
        in_quasi.remove()

    for limit in [fit for fit in fits if fit.quasi is None]:
        legend[r"$P \to \infty$"] = band_in_x(
            in_x, limit.x, limit.mean, limit.std, "black", alpha=0.15
        )
    legend["no result"] = frame_window(in_x, fits, _in_band(fits))
    return legend


def _in_band(fits: Sequence[Lamet]) -> Lamet:
    """The result whose window the figure shows: the limit, or else the highest momentum."""
    return next((fit for fit in fits if fit.quasi is None), fits[0])


def _draw_among_others(panels: Sequence[Axes], fit: Lamet, number: int, count: int) -> Any:
    """Bands would hide each other, so each momentum has a marker, and error bars at its own x."""
    in_z, in_quasi, in_x = panels
    assert fit.curve is not None and fit.quasi is not None
    colour, dashes = SERIES[number % len(SERIES)]
    marker = MARKERS[number % len(MARKERS)]
    style: dict[str, Any] = {"color": colour, "linestyle": dashes, "linewidth": 0.9}
    _draw_points(in_z, fit, colour, marker)
    at, mean, std = fit.curve
    band(in_z, at, mean, std, colour, dashes, 0.12)
    _frame_h(in_z, fit)
    for axes, f, x in ((in_quasi, fit.quasi, _QUASI_X), (in_x, fit, fit.x)):
        axes.plot(x, weight(x) * f.at(x).mean, **style)
        spots = np.interp((np.arange(5) + (number + 0.5) / count) / 5, [0, 1], x[[0, -1]])
        values = f.at(spots)
        bars = weight(spots) * values.mean, weight(spots) * values.std
        handle = axes.errorbar(spots, *bars, fmt=marker, color=colour, lw=0.7, ms=3, capsize=0)
    return handle


def _frame_h(axes: Axes, fit: Lamet) -> None:
    assert fit.curve is not None
    x_label, y_label = fit.data_sets[0].labels
    axes.set(xlabel=x_label, ylabel=y_label, xlim=(0, fit.curve[0, -1]))
    axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)


@styled
def draw_mass_fit(fit: Lamet, paths: Sequence[Path], label: str) -> Figure:
    """The bare data at rest over their perturbative value, with the line whose slope is m'."""
    assert fit.mass_fit is not None and fit.given is not None
    z_fm, logarithm, error, line = fit.mass_fit
    mass = HBAR_C * np.polyfit(z_fm, line, 1)[0]
    canvas = Canvas(columns=1, width=5, left=0.8)
    (axes,) = canvas.axes
    legend: dict[str, Any] = {"data": axes.errorbar(z_fm, logarithm, error, fmt="o", color=BLUE)}
    words = f"$m'$ = {with_error(mass, fit.given.mass_error_gev, '±')} GeV"
    (legend[words],) = axes.plot(z_fm, line, color=ORANGE)
    axes.set(xlabel="$z$ [fm]", ylabel=r"$\ln\,[C_0 \,/\, B(z, 0)]$")
    return canvas.finish(paths, label, legend, marks(fit)[:1])


def _draw_alone(panels: Sequence[Axes], fit: Lamet) -> dict[str, Any]:
    legend = {kinematics(fit.about): _draw_curves(panels, fit, ORANGE)}
    legend["data"] = _draw_points(panels[0], fit, BLUE)
    if fit.tail is not None:
        tail = fit.tail.at(_QUASI_X)
        handle = band_in_x(panels[1], _QUASI_X, tail.mean, tail.std, RED, "--", alpha=0.2)
        legend["customary tail fit"] = handle
    return legend


def _draw_points(axes: Axes, fit: Lamet, colour: str, marker: str = "o") -> Any:
    data = fit.data_sets[0]
    style: dict[str, Any] = {"markersize": 2.5, "linewidth": 0.6, "capsize": 0, "zorder": 5}
    return axes.errorbar(data.at, data.mean, data.error, fmt=marker, color=colour, **style)


def _draw_curves(panels: Sequence[Axes], fit: Lamet, colour: str) -> Any:
    """h, the quasi-PDF and f; returns the handle for the legend."""
    in_z, in_quasi, in_x = panels
    assert fit.curve is not None and fit.quasi is not None
    at, mean, std = fit.curve
    _frame_h(in_z, fit)

    quasi = fit.quasi.at(_QUASI_X)
    band_in_x(in_quasi, _QUASI_X, quasi.mean, quasi.std, colour, alpha=0.25)
    band_in_x(in_x, fit.x, fit.mean, fit.std, colour)
    return band(in_z, at, mean, std, colour, alpha=0.25)


def _frame_quasi(axes: Axes, momenta: Sequence[Lamet]) -> None:
    quasi_pdfs = [fit.quasi for fit in momenta if fit.quasi is not None]
    bands = [quasi.at(_QUASI_X) for quasi in quasi_pdfs]
    edges = [weight(_QUASI_X) * (f.mean + sign * f.std) for f in bands for sign in (-1, 1)]
    frame(axes, (X_LABEL, f_label(quasi_pdfs[0])), (0, _QUASI_X[-1]), *edges)
