"""Figures of a joint MS-bar fit, and of its closure test."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.arrays import errors_of
from partongp.figures.canvas import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    Canvas,
    band,
    frame,
    styled,
)
from partongp.figures.data_sets import draw_observed, frame_pulls, series_style
from partongp.figures.fits import (
    NU_LABEL,
    X_LABEL,
    band_in_x,
    f_label,
    frame_in_x,
    marks,
    shade_prior,
    weight,
)
from partongp.observables.ioffe_time import IoffeTime
from partongp.results.curves import fitted_curve
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.results.posterior import Posterior

_COLOURS = (ORANGE, PURPLE, GREEN, BLUE)
_ORDERS = ("tree level", "one loop", "two loops")
_LATTICE_FORMS = {
    "spacing_fm": "$a$ = {:.3g} fm",
    "pion_mass_mev": "{:.0f} MeV",
    "size_fm": "$L$ = {:.1f} fm",
}
_CASES = {
    "clean": "no higher twist",
    "twist_ignored": "higher twist, ignored",
    "twist_fitted": "higher twist, allowed for",
}


@styled
def draw_matched(paths: Sequence[Path], fits: Mapping[str, Distribution], label: str) -> Figure:
    """For each part f, then each kind of data beside the fit and its residuals; then q and qbar."""
    parts = [fit for fit in fits.values() if isinstance(fit, Posterior)]
    lattice_parts = [fit for fit in parts if fit.z_fm is not None]
    data_rows = [(fit, data) for fit in parts for data in _shown_sets(fit)]
    has_many_series = any(data and len(set(data.series)) > 6 for _, data in data_rows)
    crowded = has_many_series or _lattice_count(lattice_parts) > 1
    rows = len(data_rows) + 1 if len(fits) > len(parts) else len(data_rows)
    canvas = Canvas(rows, 3, width=9.4, panel_height=2.0, legend_rows=2 if crowded else 1)

    # Each part's f stands in its first row, and q and qbar in a last row of their own.
    fit_of_row = [fit for fit, _ in data_rows]
    panels = [canvas.axes[3 * fit_of_row.index(fit)] for fit in parts]
    panels += canvas.axes[3 * len(data_rows) :]
    legend: dict[str, Any] = {}
    for axes, fit, colour in zip(panels, fits.values(), cycle(_COLOURS), strict=False):
        legend |= _draw_distribution(axes, fit, colour)
    for row, (fit, data) in enumerate(data_rows):
        beside, pulls = canvas.axes[3 * row + 1 : 3 * row + 3]
        if data is None:
            legend |= _draw_ioffe_times(beside, pulls, fit, lattice_parts)
        else:
            legend |= draw_observed(beside, pulls, data)
    for axes in canvas.axes:
        if not axes.has_data():
            axes.remove()

    title = [label]
    if lattice_parts and (z_fm := lattice_parts[0].z_fm) is not None:
        title.append(f"joint fit up to z = {z_fm.max():.2f} fm")
    entries = list(legend.items())[: 14 if crowded else 8]
    return canvas.finish(paths, ", ".join(filter(None, title)), dict(entries), marks(parts[0]))


def _draw_distribution(axes: Axes, fit: Distribution, colour: str) -> dict[str, Any]:
    band_in_x(axes, fit.x, fit.mean, fit.std, colour)
    frame_in_x(axes, f_label(fit), fit.x, [(fit.mean, fit.std)])
    legend: dict[str, Any] = {}
    if "other_order" in fit.about:
        loops, mean = fit.about["other_order"]
        (line,) = axes.plot(fit.x, weight(fit.x) * mean, "--", color="black", linewidth=0.8)
        legend[_ORDERS[loops]] = line
    if isinstance(fit, Posterior):
        legend |= shade_prior(axes, fit)
    return legend


def _shown_sets(fit: Posterior) -> Sequence[Observed | None]:
    """None stands for all matched Ioffe times, which are drawn with their curves."""
    measured = [data for data in fit.data_sets if data.error.any()]
    if fit.z_fm is None:
        return measured[:4] or [fit.data_sets[0]]
    others = [data for data in measured if data.kind != IoffeTime.kind]
    return [None, *others[:3]]


def _series(fit: Posterior) -> list[tuple[float, ...]]:
    """For each point: its spacing, pion mass and size as far as known, and last its z."""
    assert fit.z_fm is not None
    return list(
        zip(*(column.tolist() for column in (*fit.lattice.values(), fit.z_fm)), strict=True)
    )


def _lattice_count(parts: list[Posterior]) -> int:
    return len({series[:-1] for fit in parts for series in _series(fit)})


def _draw_ioffe_times(
    in_nu: Axes, pulls: Axes, fit: Posterior, parts: list[Posterior]
) -> dict[str, Any]:
    """One colour for each z; with several lattices, for each of those."""
    if _lattice_count(parts) > 1:
        coloured_by = slice(None, -1)
        form = ", ".join(_LATTICE_FORMS[name] for name in fit.lattice)
    else:
        coloured_by = slice(-1, None)
        form = "$z$ = {:.2f} fm"
    keys = sorted({series[coloured_by] for part in parts for series in _series(part)})
    series_of_point = _series(fit)
    errors = errors_of(fit.data_cov)

    legend = {}
    for series in sorted(set(series_of_point)):
        points = np.flatnonzero([other == series for other in series_of_point] & (fit.nu > 0))
        if not len(points):
            continue
        key = series[coloured_by]
        style = series_style(keys.index(key), max(len(keys), 2))
        nu = np.linspace(0, fit.nu[points].max(), 30)
        in_nu.plot(nu, fitted_curve(fit, int(points[0]), nu), color=style["color"], linewidth=0.8)
        in_nu.errorbar(
            fit.nu[points], fit.data_mean[points], errors[points], linewidth=0.7, capsize=0, **style
        )
        if fit.fitted is not None:
            pull = (fit.data_mean - fit.fitted) / np.where(errors > 0, errors, np.nan)
            (legend[form.format(*key)],) = pulls.plot(fit.nu[points], pull[points], **style)

    reach = (0, 1.04 * fit.nu.max())
    in_nu.set(xlim=reach, xlabel=NU_LABEL, ylabel=rf"$\mathrm{{{fit.part.title()}}}\,M(\nu, z^2)$")
    others = [data for data in fit.data_sets if data.kind != IoffeTime.kind]
    chi2 = fit.chi2 - sum(data.chi2 for data in others)
    frame_pulls(pulls, NU_LABEL, chi2, fit.points - sum(data.points for data in others))
    pulls.set(xlim=reach)
    return legend


@styled
def draw_matching_closure(paths: Sequence[Path], fits: Mapping[str, Posterior]) -> None:
    """Each case: the distribution above, its distance from the truth below."""
    canvas = Canvas(rows=2, columns=3, width=8.4, panel_height=1.8, gap=0.64)
    legend: dict[str, Any] = {}
    for column, (case, words) in enumerate(_CASES.items()):
        above = canvas.axes[column]
        below = canvas.axes[column + 3]
        truth = fits[f"{case}_paper"].about["truth"]
        x = np.array(truth["x"])
        f = np.array(truth["f"])
        for method, colour, dashes in (("paper", ORANGE, "-"), ("hierarchical", GREEN, "--")):
            fitted = fits[f"{case}_{method}"].at(x)
            legend[method] = band(above, x, fitted.mean, fitted.std, colour, dashes)
            band(below, x, fitted.mean - f, fitted.std, colour, dashes)
        (legend["truth"],) = above.plot(x, f, ":", color="black")
        frame(above, (X_LABEL, r"$q - \bar q$"), (0, 1), np.array([-0.3, 7]))
        frame(below, (X_LABEL, r"fit $-$ truth"), (0, 1), np.array([-1, 1]))
        above.text(0.95, 0.93, words, transform=above.transAxes, ha="right", va="top", size=9)
    words_below = [word for word in marks(fits["clean_paper"]) if not word.startswith("Method")]
    canvas.finish(paths, "Closure test of the joint fit", legend, words_below)
