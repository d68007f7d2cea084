"""An amplitude beside the asymptotic form, the data of each lattice, and how a_2 moves."""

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
    SERIES,
    Canvas,
    band,
    frame,
    literal,
    styled,
)
from partongp.figures.data_sets import frame_pulls
from partongp.figures.drawing import Drawing
from partongp.figures.fits import X_LABEL, band_in_x, f_label, marks, weight
from partongp.figures.results import draw_into, require_no_style
from partongp.kinds.amplitude.records import KNOWN
from partongp.kinds.amplitude.result import EVEN_HALF, Amplitude
from partongp.results.observed import Observed

_X = np.linspace(0, 1, 201)
_ORDERS = np.arange(1, 7)

_VARIED = {"spacing_fm": "lattice spacing $a$ [fm]", "largest_z_fm": "largest $z$ [fm]"}


def figure(
    fit: Amplitude,
    paths: Sequence[Path],
    ax: Axes | None,
    label: str | None,
    options: dict[str, Any],
) -> Figure:
    """For `plot`."""
    if ax is not None:
        return draw_into(ax, fit, label, **options)
    require_no_style(options)
    return draw_amplitude(fit, paths, label or "")


def figures(fits: Mapping[str, Amplitude]) -> list[Drawing]:
    """Of the one result."""
    (fit,) = fits.values()
    drawings = [
        Drawing(
            "matched",
            "The distribution amplitude beside its asymptotic form, and its Gegenbauer moments.",
            partial(draw_amplitude, fit),
            is_headline=True,
        ),
        Drawing(
            "matched_lattices",
            "The data of each lattice with the fit and its artefacts, and the residuals.",
            partial(draw_lattices, fit),
        ),
    ]
    if fit.variations:
        caption = "The second Gegenbauer moment against the lattice spacing and the largest z."
        drawings.append(Drawing("matched_variations", caption, partial(draw_variations, fit)))
    return drawings


@styled
def draw_amplitude(fit: Amplitude, paths: Sequence[Path], label: str) -> Figure:
    """phi, and its lowest Gegenbauer moments."""
    canvas = Canvas()
    in_x, by_order = canvas.axes
    phi = fit.at(_X)
    legend = {"this fit": band_in_x(in_x, _X, phi.mean, phi.std, ORANGE, alpha=0.4)}
    asymptotic = weight(_X) * 6 * _X * (1 - _X)
    (legend["asymptotic, $6x(1-x)$"],) = in_x.plot(_X, asymptotic, "--", color=GREY)
    edges = (weight(_X) * (phi.mean + sign * phi.std) for sign in (-1, 1))
    frame(in_x, (X_LABEL, f_label(fit)), (0, 1), asymptotic, *edges)

    orders = _ORDERS[1::2] if EVEN_HALF in fit.quantity.remarks else _ORDERS
    moments = fit.gegenbauer(orders)
    by_order.errorbar(orders, moments.mean, moments.std, fmt="o", color=ORANGE)
    edges = (moments.mean + sign * moments.std for sign in (-1, 1))
    frame(by_order, ("order $n$", "Gegenbauer moment $a_n$"), (0.5, 6.5), *edges)
    by_order.set_xticks(_ORDERS)
    return canvas.finish(paths, label, legend, marks(fit))


@styled
def draw_lattices(fit: Amplitude, paths: Sequence[Path], label: str) -> Figure:
    """A row for each lattice: each part that was measured, and the residuals of both."""
    lattices = [record for record in fit.data_sets if record.kind != KNOWN]
    parts = sorted({name[:2] for record in lattices for name in record.series}, reverse=True)
    columns = len(parts) + 1
    canvas = Canvas(len(lattices), columns, width=3.2 * columns, panel_height=1.9, legend_rows=0)
    for row, record in enumerate(lattices):
        *panels, residuals = canvas.axes[row * columns : (row + 1) * columns]
        _draw_lattice(dict(zip(parts, panels, strict=True)), residuals, record)
    words = [*marks(fit)[:1], "For the centred operator", "Open residuals: Im M"]
    return canvas.finish(paths, label, {}, words[:columns])


def _draw_lattice(panels: Mapping[str, Axes], residuals: Axes, record: Observed) -> None:
    momenta = sorted({name[3:] for name in record.series})
    for name in dict.fromkeys(record.series):
        part, momentum = name.split(" ", 1)
        rows = np.flatnonzero(np.array(record.series) == name)
        rows = rows[record.at[rows].argsort()]
        k = momenta.index(momentum)
        colour, _ = SERIES[k % len(SERIES)]
        style: dict[str, Any] = {"marker": MARKERS[k % len(MARKERS)], "ms": 2.5, "ls": ""}
        at, mean, error, fitted = (
            v[rows] for v in (record.at, record.mean, record.error, record.fitted)
        )
        axes = panels[part]
        axes.errorbar(at, mean, error, color=colour, lw=0.6, capsize=0, label=momentum, **style)
        band(axes, at, fitted, record.fitted_error[rows], colour, alpha=0.2)[1].set_linewidth(0.6)
        pulls = (mean - fitted) / np.where(error > 0, error, np.inf)
        residuals.plot(at, pulls, color=colour, mfc=colour if part == "re" else "none", **style)
    for part, axes in panels.items():
        axes.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        axes.set(xlabel=record.labels[0], ylabel=rf"$\mathrm{{{part.title()}}}\,M$")
    panels["re"].legend(
        title=literal(record.name, 24), fontsize=7, title_fontsize=7, loc="upper right"
    )
    frame_pulls(residuals, record.labels[0], record.chi2, record.points)


@styled
def draw_variations(fit: Amplitude, paths: Sequence[Path], label: str) -> Figure:
    """a_2 of each lattice alone, and from the points up to some z, beside the whole fit."""
    varied = [key for key in _VARIED if key in fit.variations]
    canvas = Canvas(columns=len(varied))
    _, value, error = fit.headline()
    legend: dict[str, Any] = {}
    for axes, key in zip(canvas.axes, varied, strict=True):
        place, moment, moment_error, *_ = fit.variations[key].T
        ends = np.array([0, 1.1 * place.max()])
        legend["all data, in the continuum"] = band(
            axes, ends, value + 0 * ends, error + 0 * ends, ORANGE
        )
        legend["one lattice as it is, or the points up to $z$"] = axes.errorbar(
            place, moment, moment_error, fmt="o", color=BLUE
        )
        axes.set(xlabel=_VARIED[key], ylabel="$a_2$", xlim=ends)
    return canvas.finish(paths, label, legend, marks(fit))
