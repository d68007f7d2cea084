"""A reconstruction in x and in Ioffe time, alone or beside others."""

import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array, errors_of
from partongp.figures.canvas import (
    BLUE,
    GREEN,
    GREY,
    OPTIONS,
    ORANGE,
    RED,
    SERIES,
    Canvas,
    band,
    frame,
    literal,
    styled,
)
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.labels import data_mark, kinematics, part_in_words
from partongp.results.posterior import Posterior

NU_LABEL = r"Ioffe time $\nu$"
X_LABEL = "momentum fraction $x$"


def f_label(fit: Distribution) -> str:
    """The label of the axis of f."""
    symbol = fit.quantity.latex
    if OPTIONS.get().times_x:
        symbol = rf"x\,{symbol}" if symbol.startswith(("f(", "(", r"\tilde")) else rf"x\,({symbol})"
    if fit.quantity.quasi and not fit.quantity.mu:
        return f"quasi-distribution ${symbol}$"
    return f"${symbol}$"


def weight(x: Array) -> Array:
    """What f is multiplied by: x, or 1."""
    return x if OPTIONS.get().times_x else np.ones_like(x)


def band_in_x(axes: Axes, x: Array, mean: Array, std: Array, *style: Any, **more: Any) -> Any:
    """As `band`, for f or x f."""
    return band(axes, x, weight(x) * mean, weight(x) * std, *style, **more)


def shade_prior(axes: Axes, fit: Posterior) -> dict[str, Any]:
    """Grey wherever the prior decides; returns the entry of the legend."""
    low, high = fit.data_range or (fit.x[-1], fit.x[-1])
    spans = [ends for ends in ((0, low), (high, fit.x[-1])) if ends[1] - ends[0] > 1e-3]
    shades = [axes.axvspan(*ends, color=GREY, alpha=0.09, linewidth=0, zorder=0) for ends in spans]
    return {"the prior decides": shades[0]} if shades else {}


def m_label(fit: Posterior) -> str:
    """The label of the axis of M."""
    return rf"$\mathrm{{{fit.part.title()}}}\,M(\nu)$"


def scheme_mark(quantity: Quantity) -> str:
    """Its scheme, as a sentence of the footer."""
    words = quantity.scheme
    return words[0].upper() + words[1:]


def marks(fit: Distribution) -> list[str]:
    """What every figure says of its data and its scheme."""
    method = f"Method: {fit.settings.method}"
    return [data_mark(fit.about), scheme_mark(fit.quantity), method, "Bands: 68%"]


def title(label: str, fit: Distribution) -> str:
    """The ensemble's label, the part and the kinematics."""
    pieces = [label, part_in_words(fit.part), kinematics(fit.about)]
    if isinstance(fit, Posterior) and len(fit.nu) and fit.settings.anchor != -1:
        pieces.append(f"\u03c3 anchored at \u03bd = {fit.nu[fit.anchor_index]:.3g}")
    words = ", ".join(filter(None, pieces))
    return words if label else words[0].upper() + words[1:]


def nu_range(fit: Posterior) -> Array:
    """Ioffe times that show the data and the extrapolation."""
    return np.linspace(0, max(20.0, 2 * fit.nu.max()), 201)


def frame_in_x(axes: Axes, label: str, x: Array, bands: Sequence[tuple[Array, Array]]) -> None:
    """Frame means with their widths. A power law that diverges at 0 may leave the frame there."""
    edges = []
    for mean, std in (weight(x) * np.array(pair) for pair in bands):
        bulk = np.abs(mean) + std
        # So may a band that is all error there, which would waste the frame's lower half.
        shown = (x > 0.035) | ((bulk < 1.5 * bulk[x > 0.035].max()) & (std < 2 * np.abs(mean)))
        edges += [(mean - std)[shown], (mean + 1.3 * std)[shown]]
    frame(axes, (X_LABEL, label), (0, x[-1]), *edges)


def draw_points(axes: Axes, fit: Posterior) -> Any:
    """The data of a fit."""
    errors = errors_of(fit.data_cov)
    return axes.errorbar(
        fit.nu, fit.data_mean, errors, fmt="o", color=BLUE, linewidth=0.9, zorder=5
    )


def draw_posterior(in_x: Axes, in_nu: Axes, fit: Posterior, nu: Array) -> dict[str, Any]:
    """The posterior in both panels, with its data; returns the entries of the legend."""
    modes = fit.fourier(nu)
    errors = errors_of(fit.data_cov)
    handle = band_in_x(in_x, fit.x, fit.mean, fit.std, ORANGE, alpha=0.4)
    band(in_nu, nu, modes.mean, modes.std, ORANGE, alpha=0.4)
    frame_in_x(in_x, f_label(fit), fit.x, [(fit.mean, fit.std)])
    edges = modes.mean - modes.std, modes.mean + modes.std
    bars = fit.data_mean - errors, fit.data_mean + errors
    frame(in_nu, (NU_LABEL, m_label(fit)), (0, nu[-1]), *edges, *bars)
    method = fit.settings.method
    how = rf"$\sigma$ = {fit.sigma:.3g}" if method == "paper" else method
    return {"data": draw_points(in_nu, fit), f"Gaussian process ({how})": handle}


def draw_ansatz(
    panels: Sequence[Axes], ansatz: AnsatzFit, nu_max: float, *, alone: bool = False
) -> dict[str, Any]:
    """A band if the replicas are Gaussian; else quantiles of all of them, behind the posterior."""
    x = np.linspace(0.002, 0.998, 250)
    nu = np.linspace(0, nu_max, 201)
    legend: dict[str, Any] = {}
    gaussian = ansatz.gaussian
    for axes, at, values in zip(
        panels, (x, nu), (weight(x) * ansatz.at(x), ansatz.fourier(nu)), strict=False
    ):
        if gaussian:
            handle = band(axes, at, values.mean(axis=0), values.std(axis=0), RED, "--", alpha=0.25)
            legend = {r"ansatz $N x^\alpha (1-x)^\beta$": handle}
        else:
            least, low, median, high, most = np.percentile(values, [2.5, 16, 50, 84, 97.5], axis=0)
            area = axes.fill_between(at, low, high, color=RED, alpha=0.12, linewidth=0, zorder=0.5)
            (line,) = axes.plot(at, median, "--", color=RED, linewidth=0.9, zorder=1.5)
            edge, _ = axes.plot(at, least, at, most, color=RED, linewidth=0.5, linestyle=":")
            legend = {"ansatz, not Gaussian: median, 68%": (area, line), "ansatz, 95%": edge}
        if alone:
            edges = np.percentile(values[:, at > 0.03], [16, 84], axis=0)
            frame(axes, ("", ""), (0, at[-1]), *edges)
    return legend


@styled
def draw_fit(
    paths: Sequence[Path],
    fit: Posterior,
    ansatz: AnsatzFit | None,
    label: str,
    beside: Distribution | None = None,
    *,
    shade: bool = True,
) -> Figure:
    """A posterior with its data; the ansatz, a second method and the truth if there are any."""
    crowded = ansatz is not None and (shade or beside is not None or bool(fit.about.get("truth")))
    canvas = Canvas(legend_rows=2 if crowded else 1)
    in_x, in_nu = canvas.axes
    nu = nu_range(fit)
    legend = draw_posterior(in_x, in_nu, fit, nu)
    if beside is not None:
        legend[beside.settings.method] = band_in_x(
            in_x, beside.x, beside.mean, beside.std, GREEN, "-."
        )
        frame_in_x(in_x, f_label(fit), fit.x, [(shown.mean, shown.std) for shown in (fit, beside)])
    if ansatz is not None:
        legend |= draw_ansatz(canvas.axes, ansatz, nu[-1])
    if truth := fit.about.get("truth"):
        in_nu.plot(truth["nu"], truth["M"], ":", color="black")
        (legend["truth"],) = in_x.plot(
            truth["x"], weight(np.array(truth["x"])) * truth["f"], ":", color="black"
        )
    if shade:
        legend |= shade_prior(in_x, fit)
    return canvas.finish(paths, title(label, fit), legend, marks(fit))


@styled
def draw_overlay(paths: Sequence[Path], fits: Sequence[tuple[str, Posterior]]) -> None:
    """One slice of up to len(SERIES) ensembles, each with its label."""
    canvas = Canvas(columns=1, panel_height=3, legend_rows=math.ceil(len(fits) / 2))
    (axes,) = canvas.axes
    methods_differ = len({fit.settings.method for _, fit in fits}) > 1
    legend = {}
    for (label, fit), (colour, dashes) in zip(fits, SERIES, strict=False):
        entry = literal(label)
        if fit.about["origin"] != "real":
            entry += f" [{fit.about['origin']}]"
        if methods_differ:
            entry += f" ({fit.settings.method})"
        while entry in legend:
            entry += " "
        legend[entry] = band_in_x(axes, fit.x, fit.mean, fit.std, colour, dashes, alpha=0.2)
    shown = [fit for _, fit in fits]
    edges = [
        (weight(fit.x) * (fit.mean + sign * fit.std))[fit.x > 0.02]
        for fit in shown
        for sign in (-1, 1)
    ]
    frame(axes, (X_LABEL, f_label(shown[0])), (0, max(fit.x[-1] for fit in shown)), *edges)
    words = [word for column in zip(*map(marks, shown), strict=True) for word in column]
    place = kinematics({**shown[0].about, "spacing_fm": None})  # they share it in lattice units
    heading = ", ".join(filter(None, [part_in_words(shown[0].part).capitalize(), place]))
    canvas.finish(paths, f"{heading}, on each ensemble", legend, words)
