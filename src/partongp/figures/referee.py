"""What a referee asks of a matched fit: its error budget, its extrapolation, and global fits."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes

from partongp.arrays import Array
from partongp.figures.canvas import BLUE, GREY, ORANGE, SERIES, Canvas, band, literal, styled
from partongp.figures.fits import X_LABEL, band_in_x, f_label, frame_in_x, marks, scheme_mark
from partongp.observables.effects import PHYSICAL_PION_MEV
from partongp.results.distribution import Distribution
from partongp.results.gaussian import TRUNCATION
from partongp.results.labels import kinematics
from partongp.results.posterior import Posterior

# Paul Tol's palettes for colour-blind readers. A source has the same colour in every figure.
_SOURCES = {
    "others": "#EE8866",
    "statistics": "#4477AA",
    "few_samples": "#88CCEE",
    "model_error": "#BBCCEE",
    "systematics": "#332288",
    "known_data": "#44AA99",
    "higher_twist": "#228833",
    "discretisation": "#999933",
    "momentum_cutoff": "#CCDDAA",
    "mass_dependence": "#AA3377",
    "finite_volume": "#FFAABB",
    "charge": "#882255",
    "reconstruction": "#EECC66",
    "mass_counterterm": "#44AA99",
    "truncation": "#EE6677",
    "power_corrections": "#228833",
    "truncation_order": "#DDDDDD",
    "truncation_scale": "#AAAAAA",
}
_FOR_FURTHER_SOURCES = ("#77AADD", "#AAAA00", "#663333")  # that one kind alone has
_LEAST_SHARE = 0.02  # of the variance at some x, below which a source is one of the "others"


class _Abscissa(NamedTuple):
    """An axis of the extrapolation: `unit` times a column of members.csv to a `power`."""

    column: str
    power: int
    unit: float
    physical: float
    label: str


_ABSCISSAE = (
    _Abscissa("spacing_fm", power=1, unit=1, physical=0, label="$a$ in fm"),
    _Abscissa(
        "pion_mass_mev",
        power=2,
        unit=1e-6,
        physical=PHYSICAL_PION_MEV,
        label=r"$m_\pi^2$ in GeV$^2$",
    ),
)


@styled
def draw_budget(paths: Sequence[Path], parts: Mapping[str, Distribution], label: str) -> None:
    """Each source's share of the variance of f, stacked. `parts` are results with a budget."""
    columns = min(len(parts), 3)
    rows = math.ceil(len(parts) / columns)
    # Results of one quantity, as from several momenta, are told apart by a title.
    titled = len({fit.quantity.latex for fit in parts.values()}) < len(parts)
    width = max(7, 3.2 * columns)
    canvas = Canvas(
        rows, columns, width=width, panel_height=2.5, legend_rows=2, gap=0.75, titled=titled
    )
    legend: dict[str, Any] = {}
    for axes, fit in zip(canvas.axes, parts.values(), strict=False):
        legend |= _stack_shares(axes, fit)
        if titled:
            place = kinematics(fit.about) or ", ".join(fit.quantity.remarks[-1:])
            axes.set_title(place.replace("P^2", "$P^2$"), size=9)
    for axes in canvas.axes[len(parts) :]:
        axes.remove()
    words = marks(fit)[:3]
    if titled:  # each panel has its own range in x
        words[1] = scheme_mark(replace(fit.quantity, window=None, remarks=()))
    canvas.finish(paths, f"Error budget: {label}", legend, words)


def _stack_shares(axes: Axes, fit: Distribution) -> dict[str, Any]:
    shown = (fit.x >= 0.02) & (fit.x <= 0.98 * max(fit.x[-1], 1))
    x = fit.x[shown]
    variances = {name: np.maximum(cov.diagonal()[shown], 0) for name, cov in fit.budget.items()}
    total = sum(variances.values())
    in_band = [name for name in variances if name not in TRUNCATION]
    small = [name for name in in_band if (variances[name] / total).max() < _LEAST_SHARE]
    if len(small) > 1:
        others = np.sum([variances.pop(name) for name in small], axis=0)
        variances = {"others": others, **variances}

    legend: dict[str, Any] = {}
    edge = np.zeros(len(x))
    spare_colours = cycle(_FOR_FURTHER_SOURCES)
    for name in sorted(variances, key=_place_in_stack):
        if name == TRUNCATION[0]:
            (legend["below: the band"],) = axes.plot(x, edge, color="black", linewidth=1.1)
        top = edge + 100 * variances[name] / total
        words = name.replace("truncation_", "truncation: ").replace("_", " ")
        colour = _SOURCES.get(name) or next(spare_colours)
        legend[words] = axes.fill_between(
            x, edge, top, facecolor=colour, edgecolor=GREY, linewidth=0.2
        )
        edge = top
    ylabel = f"% of the variance of ${fit.quantity.latex}$"
    axes.set(xlim=(x[0], x[-1]), ylim=(0, 100), xlabel=X_LABEL, ylabel=ylabel)
    return legend


def _place_in_stack(source: str) -> tuple[bool, int]:
    """The same in every panel, with what the band leaves out on top."""
    return source in TRUNCATION, list(_SOURCES).index(source) if source in _SOURCES else 0


@styled
def draw_extrapolation(
    paths: Sequence[Path], parts: Mapping[str, Posterior], curves: Mapping[str, Any], label: str
) -> None:
    """A moment against a and against m_pi^2: of each ensemble alone, and at the physical point."""
    canvas = Canvas(len(curves["trends"]), legend_rows=2, left=0.75, gap=0.8)
    panels = iter(canvas.axes)
    legend: dict[str, Any] = {}
    for name, trends in curves["trends"].items():
        members = [
            row for row in curves["members"] if row["distribution"] == name and "alone" in row
        ]
        fit = parts[name]
        n = members[0]["n"]
        moment = fit.moments([n])
        ylabel = rf"$\langle x^{n} \rangle$ of ${fit.quantity.latex}$".replace("^1", "")
        for abscissa in _ABSCISSAE:
            axes = next(panels)
            legend |= _draw_members(axes, members, abscissa)
            at, trend, spread = np.array(trends[abscissa.column])
            x = abscissa.unit * at**abscissa.power
            legend["the fit, with the other effects removed"] = band(
                axes, x, trend, spread, ORANGE, "--", 0.25
            )
            physical = abscissa.unit * abscissa.physical**abscissa.power
            legend["physical point"] = axes.errorbar(
                physical, moment.mean, moment.std, fmt="s", color=ORANGE, markersize=5
            )
            axes.set(xlabel=abscissa.label, ylabel=ylabel)
    canvas.finish(paths, f"Extrapolation: {label}", legend, marks(fit)[:3])


def _draw_members(axes: Axes, members: list[dict[str, Any]], abscissa: _Abscissa) -> dict[str, Any]:
    def column(name: str) -> Array:
        return np.array([member[name] for member in members])

    values = column(abscissa.column)
    # Ensembles with the same value stand side by side.
    twins = np.array([np.count_nonzero(values[:k] == value) for k, value in enumerate(values)])
    x = abscissa.unit * (values**abscissa.power + 0.015 * twins * values.max() ** abscissa.power)
    bad = np.array([member["alone_fits"] == "badly" for member in members])

    legend: dict[str, Any] = {}
    for group, remark, face in ((~bad, "", BLUE), (bad, ", with a bad fit", "white")):
        if group.any():
            alone = column("alone")[group]
            error = column("alone_error")[group]
            legend[f"each ensemble alone{remark}"] = axes.errorbar(
                x[group], alone, error, fmt="o", color=BLUE, mfc=face, lw=0.9
            )
    (dashes,) = axes.plot(x, column("expected"), "_", color="black", markersize=9)
    return legend | {"the joint fit for that ensemble": dashes}


@styled
def draw_comparison(
    paths: Sequence[Path],
    fits: Mapping[str, Distribution],
    comparisons: Sequence[Mapping[str, Any]],
    label: str,
) -> None:
    """A panel for each distribution and scale that a global fit is given at."""
    panels: dict[tuple[str, float], list[Mapping[str, Any]]] = {}
    for comparison in comparisons:
        panels.setdefault((comparison["distribution"], comparison["scale"]), []).append(comparison)
    labels = dict.fromkeys(comparison["label"] for comparison in comparisons)
    styles = dict(zip(labels, cycle(SERIES[:1] + SERIES[2:]), strict=False))  # orange is ours

    columns = min(2, len(panels))
    canvas = Canvas(
        math.ceil(len(panels) / columns), columns, legend_rows=1 + len(comparisons) // 3
    )
    legend: dict[str, Any] = {}
    for axes, ((name, scale), shown) in zip(canvas.axes, panels.items(), strict=False):
        x, mean, std = (np.array(shown[0][key]) for key in ("x", "mean", "std"))
        legend["this fit"] = band_in_x(axes, x, mean, std, ORANGE, alpha=0.4)
        bands = [(mean, std)]
        for theirs in shown:
            their_x, f, error = (np.array(theirs[key]) for key in ("their_x", "f", "error"))
            legend[literal(theirs["label"])] = band_in_x(
                axes, their_x, f, error, *styles[theirs["label"]]
            )
            bands.append((np.interp(x, their_x, f), np.interp(x, their_x, error)))
        frame_in_x(axes, f"{f_label(fits[name])} at {scale:g} GeV", x, bands)
    for axes in canvas.axes[len(panels) :]:
        axes.remove()
    canvas.finish(paths, f"Beside global fits: {label}", legend, marks(fits[name]))
