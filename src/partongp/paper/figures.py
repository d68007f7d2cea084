"""The figures of the paper. Each takes its output paths, then the results of its catalog entry."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, Rectangle

from partongp.ansatz.fit import MARGIN, AnsatzFit
from partongp.ansatz.transform import ALPHA_SHIFT
from partongp.arrays import Array, errors_of
from partongp.figures.canvas import GREEN, GREY, ORANGE, RED, SERIES, Canvas, band, frame, styled
from partongp.figures.fits import (
    NU_LABEL,
    X_LABEL,
    draw_ansatz,
    draw_fit,
    draw_points,
    draw_posterior,
    f_label,
    m_label,
    marks,
    nu_range,
    title,
)
from partongp.paper.claims import PAPER_MODES, valley
from partongp.paper.closure import input_in_nu, input_in_x
from partongp.paper.robustness import Variation
from partongp.results.labels import kinematics
from partongp.results.posterior import Posterior
from partongp.storage.results import Samples

_X = np.linspace(0.002, 0.998, 250)


@styled
def prescription(paths: Sequence[Path], *fits: Posterior) -> None:
    """Figure 1: the target on the widest point of the band, for each branch."""
    canvas = Canvas()
    legend = {}
    for axes, fit in zip(canvas.axes, fits, strict=True):
        nu = nu_range(fit)
        at = fit.anchor_index
        settings = fit.settings
        modes = fit.fourier(nu)
        legend["data"] = draw_points(axes, fit)
        legend["Gaussian process"] = band(axes, nu, modes.mean, modes.std, ORANGE, alpha=0.4)
        widest = np.where(nu >= fit.nu[at], modes.std, 0).argmax()
        legend["target, at the widest point"] = axes.errorbar(
            nu[widest], modes.mean[widest], fit.target, color="black", capsize=4, linestyle=""
        )
        by_error = settings.error_factor * errors_of(fit.data_cov)[at]
        by_signal = settings.signal_factor * abs(fit.data_mean[at])
        error = rf"{settings.error_factor:g}$\,\Delta M$ = {by_error:.3f}"
        signal = rf"{settings.signal_factor:g}$\,|M|$ = {by_signal:.3f}"
        larger, smaller = (error, signal) if by_error >= by_signal else (signal, error)
        words = f"{kinematics(fit.about)}\ntarget: {larger}\n(above {smaller})"
        axes.text(0.96, 0.95, words, transform=axes.transAxes, ha="right", va="top", size=9)
        edges = modes.mean - modes.std, modes.mean + modes.std
        frame(axes, (NU_LABEL, m_label(fit)), (0, nu[-1]), *edges)
    canvas.finish(paths, "The two branches of the prescription", legend, marks(fits[0]))


@styled
def closure_pulls(paths: Sequence[Path], samples: Samples, *fits: Posterior) -> None:
    """Figure 2: each closure posterior in units of the input's spread."""
    canvas = Canvas(columns=1, width=5, panel_height=2.8)
    legend = dict[str, Any]()
    (axes,) = canvas.axes
    (mean, std) = input_in_x(samples, _X)
    for fit, (colour, dashes) in zip(fits, SERIES, strict=False):
        fitted = fit.at(_X)
        legend[rf"$\nu_\mathrm{{max}}$ = {fit.nu.max():g}"] = band(
            axes, _X, (fitted.mean - mean) / std, fitted.std / std, colour, dashes
        )
    for level in (-1, 1):
        axes.axhline(level, color=GREY, linestyle=":")
    legend["input"] = Line2D([], [], color=GREY, linestyle=":")
    label = r"$(f - \mathrm{input\ mean})\ /\ \mathrm{input\ std.\ dev.}$"
    axes.set(xlim=(0, 1), ylim=(-8, 13), xlabel=X_LABEL, ylabel=label)
    canvas.finish(paths, "Closure tests beside their input", legend, marks(fits[0]))


@styled
def closure(paths: Sequence[Path], samples: Samples, fit: Posterior) -> None:
    """Figures 3 to 5."""
    canvas = Canvas()
    in_x, in_nu = canvas.axes
    # The band of these precise data opens up only far beyond the last point.
    nu = np.linspace(0, 15 + 4 * fit.nu.max(), 301)
    legend = draw_posterior(in_x, in_nu, fit, nu)
    modes = input_in_nu(samples, nu)
    legend["input"] = band(in_x, _X, *input_in_x(samples, _X), GREEN, "--")
    band(in_nu, nu, modes.mean, modes.std, GREEN, "--")
    canvas.finish(
        paths, f"Closure test with data up to \u03bd = {fit.nu.max():g}", legend, marks(fit)
    )


def lattice(paths: Sequence[Path], fit: Posterior, ansatz: AnsatzFit) -> None:
    """Figures 6 to 12."""
    draw_fit(paths, fit, ansatz, "", shade=False)


@styled
def flat_valley(paths: Sequence[Path], fit: Posterior, ansatz: AnsatzFit) -> None:
    """Figure 10: the fit, and the ansatz's chi-squared over its exponents."""
    canvas = Canvas(columns=3, width=10, panel_height=2.5, legend_rows=2)
    in_x, in_nu, plane = canvas.axes
    nu = nu_range(fit)
    legend = draw_posterior(in_x, in_nu, fit, nu) | draw_ansatz((in_x, in_nu), ansatz, nu[-1])
    # Even steps in arsinh show both the exponents' lower limits and their far bounds.
    lower = np.array([-ALPHA_SHIFT[fit.part], -1]) + MARGIN
    ends = np.arcsinh([lower, [ansatz.settings.alpha_max, ansatz.settings.beta_max]])
    u, v = np.meshgrid(*np.linspace(ends[0], ends[1], 260).T)
    best, excess = valley(fit, ansatz, np.sinh(u), np.sinh(v))
    levels = {2.3: "#8fbcdc", 11.8: "#cfe2f1", 100.0: "#eef4fa"}
    plane.contourf(
        u,
        v,
        np.log1p(np.maximum(excess, 0)),
        np.log1p([-0.5, *levels]),
        colors=list(levels.values()),
    )
    legend[rf"$\chi^2$ within 2.3, 11.8, 100 of {best:.1f}"] = Patch(color=levels[2.3])
    words = f"all {len(ansatz.alpha)} replicas; {ansatz.at_bound.mean():.0%} at a bound"
    (legend[words],) = plane.plot(
        *np.arcsinh([ansatz.alpha, ansatz.beta]), ".", color=RED, markersize=3, alpha=0.6
    )
    (legend["the paper's modes"],) = plane.plot(
        *np.arcsinh(PAPER_MODES).T,
        "*",
        color="black",
        markersize=8,
        markerfacecolor="white",
        markeredgewidth=0.8,
    )
    plane.add_patch(
        Rectangle(ends[0], *(ends[1] - ends[0]), fill=False, edgecolor=GREY, linestyle=":")
    )
    for axis, ticks in ((plane.xaxis, (-2, 0, 2, 10, 50)), (plane.yaxis, (-1, 0, 2, 10, 50, 200))):
        axis.set_ticks(np.arcsinh(ticks), [f"${tick}$" for tick in ticks])
    xlim, ylim = ends.T + np.array([-0.25, 0.25])
    plane.set(xlim=xlim, ylim=ylim, xlabel=r"$\alpha$ (dotted: our bounds)", ylabel=r"$\beta$")
    canvas.finish(paths, title("", fit), legend, marks(fit))


@styled
def robustness(
    paths: Sequence[Path],
    fits: Mapping[str, Posterior],
    correlations: list[Variation],
    redraws: list[Variation],
) -> None:
    """For Figures 6 to 10: the shift of the mean in bands, and the ratio of the widths."""
    canvas = Canvas(2, len(fits), width=10, panel_height=1.3, gap=0.2, titled=True)
    legend = dict[str, Any]()
    for column, (name, fit) in enumerate(fits.items()):
        panels = canvas.axes[column :: len(fits)]

        def moves(variation: Variation, name: str = name, fit: Posterior = fit) -> Array:
            mean, std = np.array(variation["bands"][name])
            return np.asarray(np.array([mean - fit.mean, std]) / fit.std)

        for row, axes in enumerate(panels):
            if column:
                axes.sharey(canvas.axes[row * len(fits)])
            if spread := [moves(redraw)[row] for redraw in redraws]:
                legend[f"range of {len(redraws)} redraws"] = axes.fill_between(
                    fit.x, np.min(spread, 0), np.max(spread, 0), color=GREY, alpha=0.25, linewidth=0
                )
            for assumed, (colour, dashes) in zip(correlations, SERIES, strict=False):
                (legend[f"{assumed['name']} correlations (assumed)"],) = axes.plot(
                    fit.x, moves(assumed)[row], color=colour, linestyle=dashes
                )
            axes.axhline(row, color=GREY, linewidth=0.5)
            axes.set(xlim=(0, 1), xticks=(0.2, 0.5, 0.8), xlabel="$x$" if row else "")
            if not column:
                axes.set_ylabel(("shift / band", "ratio of widths")[row])
            axes.tick_params(labelleft=not column)
        place = kinematics({**fit.about, "spacing_fm": None})
        anchor = "" if fit.settings.anchor == -1 else ", moved anchor"
        panels[0].set_title(f"Fig. {6 + column}: {fit.part.title()}, {place}{anchor}", size=8.5)
    words = [*marks(fit)[:3], "The correlations are assumed, not measured"]
    canvas.finish(paths, "How far the bands of Figures 6 to 10 move", legend, words)


@styled
def quasi_pdfs(paths: Sequence[Path], *fits: Posterior) -> None:
    """Figure 13."""
    canvas = Canvas(rows=2, columns=1, width=5, panel_height=1.9, legend_rows=2, left=0.72)
    legend = {}
    for axes, start in zip(canvas.axes, (0, 1), strict=True):
        x = np.linspace(start, fits[0].x[-1], 300)
        curves = [fit.at(x) for fit in fits]
        for fit, curve, (colour, dashes) in zip(fits, curves, SERIES, strict=False):
            legend[kinematics(fit.about)] = band(
                axes, x, curve.mean, curve.std, colour, dashes, 0.17
            )
        edges = [curve.mean + sign * curve.std for curve in curves for sign in (-1, 1)]
        frame(axes, (X_LABEL, f_label(fits[0])), (start, x[-1]), *edges)
    canvas.finish(
        paths, "Quasi-PDFs from the real part; below, x > 1 enlarged", legend, marks(fits[0])
    )


DRAWINGS: dict[str, Callable[..., None]] = {
    "prescription": prescription,
    "closure_pulls": closure_pulls,
    "closure": closure,
    "lattice": lattice,
    "flat_valley": flat_valley,
    "quasi_pdfs": quasi_pdfs,
}
