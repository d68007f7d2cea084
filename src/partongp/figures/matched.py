"""Figures of a joint MS-bar fit, and of its closure test."""

from collections.abc import Mapping, Sequence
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
    GREY,
    ORANGE,
    PURPLE,
    Canvas,
    band,
    both_formats,
    frame,
    styled,
)
from partongp.figures.fits import NU_LABEL, X_LABEL, frame_in_x, marks
from partongp.figures.referee import draw_budget, draw_comparison, draw_extrapolation, symbol
from partongp.gp.posterior import Distribution, Posterior
from partongp.matching.curves import fitted_curve
from partongp.publish.matched import read_curves
from partongp.storage.results import load_folder

_COLOURS = (ORANGE, PURPLE, GREEN, BLUE)
_CASES = {
    "clean": "no higher twist",
    "twist_ignored": "higher twist, ignored",
    "twist_fitted": "higher twist, allowed for",
}


def draw_folder(out: Path, matched: Path, label: str) -> None:
    """Every figure of the results in the folder `matched`, which may be empty."""
    if not (fits := load_folder(Distribution, matched)):
        return
    parts = {name: fit for name, fit in fits.items() if isinstance(fit, Posterior)}
    curves = read_curves(matched)
    draw_matched(both_formats(out, "matched"), fits, label)
    first = dict(list(parts.items())[:1])
    draw_matched([out / "matched_headline.png"], first, label)
    draw_budget(both_formats(out, "matched_budget"), parts, label)
    if curves["comparisons"]:
        draw_comparison(both_formats(out, "matched_comparison"), fits, curves["comparisons"], label)
    if curves.get("trends"):
        draw_extrapolation(both_formats(out, "matched_extrapolation"), parts, curves, label)


@styled
def draw_matched(paths: Sequence[Path], fits: Mapping[str, Distribution], label: str) -> Figure:
    """For each part f, the fitted M through the points, and their residuals; then q and qbar."""
    parts = [fit for fit in fits.values() if isinstance(fit, Posterior)]
    rows = len(parts) + (len(fits) > len(parts))
    canvas = Canvas(
        rows, 3, width=9.4, panel_height=2.0, legend_rows=2 if _lattices(parts) > 1 else 1
    )
    legend: dict[str, Any] = {}
    for at, (name, fit) in enumerate(fits.items()):
        axes = canvas.axes[3 * at if at < len(parts) else 2 * len(parts) + at]
        band(axes, fit.x, fit.mean, fit.std, _COLOURS[at])
        frame_in_x(axes, f"${symbol(fit, name)}$", fit.x, [(fit.mean, fit.std)])
        if other := fit.about.get("other_order"):
            words = ("tree level", "one loop", "two loops")[other[0]]
            (legend[words],) = axes.plot(fit.x, other[1], "--", color="black", linewidth=0.8)
        if isinstance(fit, Posterior):
            legend |= _draw_data(canvas.axes[3 * at + 1], canvas.axes[3 * at + 2], fit, parts)
    if rows > len(parts):
        canvas.axes[-1].remove()
    reach = max(float(fit.z_fm.max()) for fit in parts if fit.z_fm is not None)
    title = ", ".join(filter(None, (label, f"joint fit up to z = {reach:.2f} fm")))
    return canvas.finish(
        paths,
        title,
        dict(list(legend.items())[: 8 if _lattices(parts) > 1 else 7]),
        marks(parts[0]),
    )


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
    pulls.axhspan(-1, 1, color=GREY, alpha=0.12, linewidth=0)
    reach = (0, 1.04 * fit.nu.max())
    in_nu.set(xlim=reach, xlabel=NU_LABEL, ylabel=rf"$\mathrm{{{fit.part.title()}}}\,M(\nu, z^2)$")
    top = max(3, *np.abs(pulls.get_ylim()))
    pulls.set(xlim=reach, ylim=(-top, 1.3 * top), xlabel=NU_LABEL, ylabel=r"(data $-$ fit) / error")
    words = rf"$\chi^2$ = {fit.chi2:.3g} for {fit.points} points"
    pulls.text(0.5, 0.96, words, transform=pulls.transAxes, ha="center", va="top", size=9)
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
