"""Figures of a joint MS-bar fit, and of its closure test."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib import colormaps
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
from partongp.figures.data_sets import draw_observed, frame_pulls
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
from partongp.results.curves import fitted_curve
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.results.posterior import Posterior

_COLOURS = (ORANGE, PURPLE, GREEN, BLUE)
_CASES = {
    "clean": "no higher twist",
    "twist_ignored": "higher twist, ignored",
    "twist_fitted": "higher twist, allowed for",
}


@styled
def draw_matched(paths: Sequence[Path], fits: Mapping[str, Distribution], label: str) -> Figure:
    """For each part f, then each kind of data beside the fit and its residuals; then q and qbar."""
    parts = [fit for fit in fits.values() if isinstance(fit, Posterior)]
    panels = [(fit, each) for fit in parts for each in _shown_sets(fit)]
    rows, lattices = (
        len(panels) + (len(fits) > len(parts)),
        [fit for fit in parts if fit.z_fm is not None],
    )
    crowded = _lattices(lattices) > 1 or any(
        each and len(set(each.series)) > 6 for _, each in panels
    )
    canvas = Canvas(rows, 3, width=9.4, panel_height=2.0, legend_rows=1 + crowded)
    legend: dict[str, Any] = {}
    firsts = [3 * next(k for k, (own, _) in enumerate(panels) if own is fit) for fit in parts]
    places = [*firsts, 3 * len(panels), 3 * len(panels) + 1]
    for at, fit, colour in zip(places, fits.values(), cycle(_COLOURS), strict=False):
        axes = canvas.axes[at]
        band_in_x(axes, fit.x, fit.mean, fit.std, colour)
        frame_in_x(axes, f_label(fit), fit.x, [(fit.mean, fit.std)])
        if other := fit.about.get("other_order"):
            words = ("tree level", "one loop", "two loops")[other[0]]
            (legend[words],) = axes.plot(
                fit.x, weight(fit.x) * other[1], "--", color="black", linewidth=0.8
            )
        legend |= shade_prior(axes, fit) if isinstance(fit, Posterior) else {}
    for row, (fit, each) in enumerate(panels):
        beside, pulls = canvas.axes[3 * row + 1 : 3 * row + 3]
        legend |= (
            draw_observed(beside, pulls, each) if each else _draw_data(beside, pulls, fit, lattices)
        )
    for axes in canvas.axes:
        if not axes.has_data():
            axes.remove()
    reach = [
        f"joint fit up to z = {fit.z_fm.max():.2f} fm"
        for fit in lattices[:1]
        if fit.z_fm is not None
    ]
    title = ", ".join(filter(None, (label, *reach)))
    return canvas.finish(
        paths, title, dict(list(legend.items())[: 14 if crowded else 8]), marks(parts[0])
    )


def _shown_sets(fit: Posterior) -> Sequence[Observed | None]:
    """None stands for all matched Ioffe times, which are drawn with their curves."""
    if fit.z_fm is None:
        return [each for each in fit.data_sets if each.error.any()][:4] or [fit.data_sets[0]]
    return [
        None,
        *[each for each in fit.data_sets if each.kind != "Ioffe times" and each.error.any()][:3],
    ]


def _series(fit: Posterior) -> list[tuple[float, ...]]:
    """For each point: its spacing, pion mass and size as far as known, and last its z."""
    assert fit.z_fm is not None
    return list(zip(*(each.tolist() for each in (*fit.lattice.values(), fit.z_fm)), strict=True))


def _lattices(parts: list[Posterior]) -> int:
    return len({each[:-1] for fit in parts for each in _series(fit)})


def _draw_data(in_nu: Axes, pulls: Axes, fit: Posterior, parts: list[Posterior]) -> dict[str, Any]:
    """One colour for each z; with several lattices, for each of those."""
    several, series, errors = _lattices(parts) > 1, _series(fit), errors_of(fit.data_cov)
    keys = sorted({each[:-1] if several else each[-1:] for part in parts for each in _series(part)})
    legend = {}
    for own in sorted(set(series)):
        points = np.flatnonzero([each == own for each in series] & (fit.nu > 0))
        if not len(points):
            continue
        key = own[:-1] if several else own[-1:]
        colour = colormaps["viridis"](0.88 * keys.index(key) / max(len(keys) - 1, 1))
        style: dict[str, Any] = {
            "color": colour,
            "marker": "osD^v<>p"[keys.index(key) % 8],
            "markersize": 3,
        }
        nu = np.linspace(0, fit.nu[points].max(), 30)
        in_nu.plot(nu, fitted_curve(fit, int(points[0]), nu), color=colour, linewidth=0.8)
        in_nu.errorbar(
            fit.nu[points],
            fit.data_mean[points],
            errors[points],
            linestyle="",
            linewidth=0.7,
            capsize=0,
            **style,
        )
        if fit.fitted is not None:
            pull = (fit.data_mean - fit.fitted)[points] / np.where(errors > 0, errors, np.nan)[
                points
            ]
            (legend[_words(fit, key, several)],) = pulls.plot(
                fit.nu[points], pull, linestyle="", **style
            )
    reach = (0, 1.04 * fit.nu.max())
    in_nu.set(xlim=reach, xlabel=NU_LABEL, ylabel=rf"$\mathrm{{{fit.part.title()}}}\,M(\nu, z^2)$")
    others = [each for each in fit.data_sets if each.kind != "Ioffe times"]
    frame_pulls(
        pulls,
        NU_LABEL,
        fit.chi2 - sum(each.chi2 for each in others),
        fit.points - sum(each.points for each in others),
    )
    pulls.set(xlim=reach)
    return legend


def _words(fit: Posterior, key: tuple[float, ...], several: bool) -> str:
    forms = {
        "spacing_fm": "$a$ = {:.3g} fm",
        "pion_mass_mev": "{:.0f} MeV",
        "size_fm": "$L$ = {:.1f} fm",
    }
    return ", ".join(
        [forms[name] for name in fit.lattice] if several else ["$z$ = {:.2f} fm"]
    ).format(*key)


@styled
def draw_matching_closure(paths: Sequence[Path], fits: Mapping[str, Posterior]) -> None:
    """Each case: the distribution above, its distance from the truth below."""
    canvas = Canvas(rows=2, columns=3, width=8.4, panel_height=1.8, gap=0.64)
    legend: dict[str, Any] = {}
    for column, (case, words) in enumerate(_CASES.items()):
        above, below = canvas.axes[column], canvas.axes[column + 3]
        truth = fits[f"{case}_paper"].about["truth"]
        x, f = np.array(truth["x"]), np.array(truth["f"])
        for method, colour, dashes in (("paper", ORANGE, "-"), ("hierarchical", GREEN, "--")):
            found = fits[f"{case}_{method}"].at(x)
            legend[method] = band(above, x, found.mean, found.std, colour, dashes)
            band(below, x, found.mean - f, found.std, colour, dashes)
        (legend["truth"],) = above.plot(x, f, ":", color="black")
        frame(above, (X_LABEL, r"$q - \bar q$"), (0, 1), np.array([-0.3, 7]))
        frame(below, (X_LABEL, r"fit $-$ truth"), (0, 1), np.array([-1, 1]))
        above.text(0.95, 0.93, words, transform=above.transAxes, ha="right", va="top", size=9)
    words_below = [word for word in marks(fits["clean_paper"]) if not word.startswith("Method")]
    canvas.finish(paths, "Closure test of the joint fit", legend, words_below)
