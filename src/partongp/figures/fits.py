"""A reconstruction in x and in Ioffe time, alone or beside others."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array, errors_of
from partongp.figures.canvas import BLUE, ORANGE, RED, SERIES, Canvas, band, frame, literal, styled
from partongp.gp.posterior import Distribution, Posterior
from partongp.publish.labels import data_mark, kinematics, scheme

NU_LABEL = r"Ioffe time $\nu$"
X_LABEL = "momentum fraction $x$"
_REPLICAS_DRAWN = 60


def f_label(fit: Posterior) -> str:
    """The label of the axis of f."""
    if fit.about.get("p") is not None:
        return r"quasi-distribution $\tilde f(x, P)$"
    return "$f(x)$"


def m_label(fit: Posterior) -> str:
    """The label of the axis of M."""
    return rf"$\mathrm{{{fit.part.title()}}}\,M(\nu)$"


def marks(fit: Distribution) -> list[str]:
    """What every figure says of its data and its scheme."""
    words = scheme(fit)
    return [data_mark(fit.about), words[0].upper() + words[1:], "Bands: one standard deviation"]


def title(label: str, fit: Posterior) -> str:
    """The ensemble's label, the part and the kinematics."""
    part = "real part" if fit.part == "re" else "imaginary part"
    anchor = f"\u03c3 anchored at \u03bd = {fit.nu[fit.anchor_index]:.3g}" * (
        fit.settings.anchor != -1
    )
    words = ", ".join(filter(None, (label, part, kinematics(fit.about), anchor)))
    return words if label else words[0].upper() + words[1:]


def nu_range(fit: Posterior) -> Array:
    """Ioffe times that show the data and the extrapolation."""
    return np.linspace(0, max(20.0, 2 * fit.nu.max()), 201)


def draw_points(axes: Axes, fit: Posterior) -> Any:
    """The data of a fit."""
    errors = errors_of(fit.data_cov)
    return axes.errorbar(
        fit.nu, fit.data_mean, errors, fmt="o", color=BLUE, linewidth=0.9, zorder=5
    )


def draw_posterior(in_x: Axes, in_nu: Axes, fit: Posterior, nu: Array) -> dict[str, Any]:
    """The posterior in both panels, with its data; returns the entries of the legend."""
    modes, errors = fit.fourier(nu), errors_of(fit.data_cov)
    handle = band(in_x, fit.x, fit.mean, fit.std, ORANGE, alpha=0.4)
    band(in_nu, nu, modes.mean, modes.std, ORANGE, alpha=0.4)
    edges = fit.mean - fit.std, fit.mean + 1.3 * fit.std
    frame(in_x, (X_LABEL, f_label(fit)), (0, fit.x[-1]), *edges)
    edges = modes.mean - modes.std, modes.mean + modes.std
    bars = fit.data_mean - errors, fit.data_mean + errors
    frame(in_nu, (NU_LABEL, m_label(fit)), (0, nu[-1]), *edges, *bars)
    method = fit.settings.method
    how = rf"$\sigma$ = {fit.sigma:.3g}" if method == "paper" else method
    return {"data": draw_points(in_nu, fit), f"Gaussian process ({how})": handle}


def _draw_ansatz(in_x: Axes, in_nu: Axes, ansatz: AnsatzFit, nu: Array) -> dict[str, Any]:
    x = np.linspace(0.002, 0.998, 250)
    panels = ((in_x, x, ansatz.at(x)), (in_nu, nu, ansatz.fourier(nu)))
    if ansatz.gaussian:
        handles = [
            band(axes, at, values.mean(axis=0), values.std(axis=0), RED, "--", alpha=0.25)
            for axes, at, values in panels
        ]
        return {r"ansatz $N x^\alpha (1-x)^\beta$": handles[0]}
    for axes, at, values in panels:
        curves = [np.column_stack([at, curve]) for curve in values[:_REPLICAS_DRAWN]]
        lines = LineCollection(curves, colors=RED, linewidths=0.4, alpha=0.3, zorder=1.5)
        axes.add_collection(lines, autolim=False)
        # Stray replicas may widen the view, but not so far that the posterior is lost in it.
        low, high = axes.get_ylim()
        bottom, top = np.percentile(values, [10, 90], axis=0)
        reach = 0.6 * (high - low)
        axes.set_ylim(
            np.clip(bottom.min(), low - reach, low), np.clip(top.max(), high, high + reach)
        )
    shown = min(_REPLICAS_DRAWN, len(ansatz.alpha))
    label = f"ansatz, not Gaussian: {shown} of {len(ansatz.alpha)} replicas"
    return {label: Line2D([], [], color=RED, linewidth=0.6)}


@styled
def draw_fit(paths: Sequence[Path], fit: Posterior, ansatz: AnsatzFit | None, label: str) -> None:
    """A posterior with its data, the ansatz if there is one, and the truth if it is known."""
    canvas = Canvas()
    in_x, in_nu = canvas.axes
    nu = nu_range(fit)
    legend = draw_posterior(in_x, in_nu, fit, nu)
    if ansatz is not None:
        legend |= _draw_ansatz(in_x, in_nu, ansatz, nu)
    if truth := fit.about.get("truth"):
        in_nu.plot(truth["nu"], truth["M"], ":", color="black")
        (legend["truth"],) = in_x.plot(truth["x"], truth["f"], ":", color="black")
    canvas.finish(paths, title(label, fit), legend, marks(fit))


@styled
def draw_overlay(paths: Sequence[Path], name: str, fits: Sequence[tuple[str, Posterior]]) -> None:
    """One slice of up to len(SERIES) ensembles, each with its label."""
    canvas = Canvas(columns=1, panel_height=3, legend_rows=-(-len(fits) // 2))
    (axes,), legend = canvas.axes, {}
    for (label, fit), (colour, dashes) in zip(fits, SERIES, strict=False):
        origin = "" if fit.about["origin"] == "real" else f" [{fit.about['origin']}]"
        entry = literal(label) + origin
        while entry in legend:
            entry += " "
        legend[entry] = band(axes, fit.x, fit.mean, fit.std, colour, dashes, alpha=0.2)
    shown = [fit for _, fit in fits]
    edges = [fit.mean + sign * fit.std for fit in shown for sign in (-1, 1)]
    frame(axes, (X_LABEL, f_label(shown[0])), (0, max(fit.x[-1] for fit in shown)), *edges)
    words = [data_mark(fit.about) for fit in shown] + marks(shown[0])[1:]
    canvas.finish(paths, f"Slice {name} (lattice units) across ensembles", legend, words)
