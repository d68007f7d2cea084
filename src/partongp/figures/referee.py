"""What a referee asks of a matched fit: its error budget, its extrapolation, and global fits."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import errors_of
from partongp.figures.canvas import BLUE, GREY, ORANGE, SERIES, Canvas, band, literal, styled
from partongp.figures.fits import X_LABEL, frame_in_x, marks
from partongp.gp.posterior import Distribution, Posterior
from partongp.matching.effects import PHYSICAL_PION_MEV
from partongp.matching.operators import operator_named


def symbol(fit: Distribution, name: str) -> str:
    """A matched result's name as mathematics."""
    assert fit.matching is not None
    return operator_named(fit.matching.operator).latex(name)


@styled
def draw_budget(paths: Sequence[Path], parts: Mapping[str, Posterior], label: str) -> None:
    """The error of f by source."""
    canvas, legend = (
        Canvas(columns=len(parts), panel_height=2.5, legend_rows=3, left=0.7, gap=0.75),
        dict[str, Any](),
    )
    sources = list(dict.fromkeys(source for fit in parts.values() for source in fit.budget))
    styles = dict(
        zip(sources, cycle([*SERIES, *((c, (0, (1, 2.5))) for c, _ in SERIES)]), strict=False)
    )
    for axes, (name, fit) in zip(canvas.axes, parts.items(), strict=True):
        shown = (fit.x >= 0.04) & (fit.x <= 0.96)
        (legend["the band"],) = axes.plot(fit.x[shown], fit.std[shown], color="black", linewidth=2)
        for source, cov in fit.budget.items():
            words = source.replace("truncation_", "beside it: ").replace("_", " ")
            colour, dashes = styles[source]
            (legend[words],) = axes.plot(
                fit.x[shown], errors_of(cov)[shown], color=colour, linestyle=dashes
            )
        limits = fit.std[shown].min() / 30, 2 * fit.std[shown].max()
        axes.set(
            yscale="log",
            xlim=(0, 1),
            ylim=limits,
            xlabel=X_LABEL,
            ylabel=f"error of ${symbol(fit, name)}$",
        )
        axes.minorticks_off()
    canvas.finish(paths, f"Error budget: {label}", legend, marks(fit)[:3])


@styled
def draw_extrapolation(
    paths: Sequence[Path], parts: Mapping[str, Posterior], curves: Mapping[str, Any], label: str
) -> None:
    """A moment against a and against m_pi^2: of each ensemble alone, and at the physical point."""
    canvas, legend = (
        Canvas(len(curves["trends"]), legend_rows=2, left=0.75, gap=0.8),
        dict[str, Any](),
    )
    panels = iter(canvas.axes)
    for name, trends in curves["trends"].items():
        rows = [row for row in curves["members"] if row["distribution"] == name and "alone" in row]
        n, fit = rows[0]["n"], parts[name]
        moment = fit.moments([n])
        for key, power, unit, start, words in (
            ("spacing_fm", 1, 1, 0, "$a$ in fm"),
            ("pion_mass_mev", 2, 1e-6, PHYSICAL_PION_MEV, r"$m_\pi^2$ in GeV$^2$"),
        ):
            axes, (at, trend) = next(panels), np.array(trends[key])
            own, alone, error, expected = np.array(
                [[row[k] for k in (key, "alone", "alone_error", "expected")] for row in rows]
            ).T
            # Ensembles with the same value stand side by side.
            twins = np.array([np.count_nonzero(own[:k] == value) for k, value in enumerate(own)])
            x = unit * (own**power + 0.015 * twins * own.max() ** power)
            bad = np.array([row["alone_fits"] == "badly" for row in rows])
            for some, what, face in ((~bad, "", BLUE), (bad, ", with a bad fit", "white")):
                if some.any():
                    legend[f"each ensemble alone{what}"] = axes.errorbar(
                        x[some], alone[some], error[some], fmt="o", color=BLUE, mfc=face, lw=0.9
                    )
            (legend["the joint fit for that ensemble"],) = axes.plot(
                x, expected, "_", color="black", markersize=9
            )
            (legend["the fit, with the other effects removed"],) = axes.plot(
                unit * at**power, trend, "--", color=GREY
            )
            legend["physical point"] = axes.errorbar(
                unit * start**power, moment.mean, moment.std, fmt="s", color=ORANGE, markersize=5
            )
            axes.set(
                xlabel=words,
                ylabel=rf"$\langle x^{n} \rangle$ of ${symbol(fit, name)}$".replace("^1", ""),
            )
    canvas.finish(paths, f"Extrapolation: {label}", legend, marks(fit)[:3])


@styled
def draw_comparison(
    paths: Sequence[Path],
    fits: Mapping[str, Distribution],
    comparisons: Sequence[Mapping[str, Any]],
    label: str,
) -> None:
    """A panel for each distribution and scale that a global fit is given at."""
    panels = list(dict.fromkeys((each["distribution"], each["scale"]) for each in comparisons))
    columns = min(2, len(panels))
    canvas = Canvas(-(-len(panels) // columns), columns, legend_rows=1 + len(comparisons) // 3)
    legend: dict[str, Any] = {}
    styles = dict(
        zip(
            dict.fromkeys(each["label"] for each in comparisons),
            cycle(SERIES[:1] + SERIES[2:]),
            strict=False,
        )
    )
    for axes, (name, scale) in zip(canvas.axes, panels, strict=False):
        shown = [
            each for each in comparisons if (each["distribution"], each["scale"]) == (name, scale)
        ]
        x, mean, std = (np.array(shown[0][key]) for key in ("x", "mean", "std"))
        legend["this fit"], bands = band(axes, x, mean, std, ORANGE, alpha=0.4), [(mean, std)]
        for each in shown:
            bands.append((np.array(each["f"]), np.array(each["error"])))
            legend[literal(each["label"])] = band(axes, x, *bands[-1], *styles[each["label"]])
        frame_in_x(axes, f"${symbol(fits[name], name)}$ at {scale:g} GeV", x, bands)
    for axes in canvas.axes[len(panels) :]:
        axes.remove()
    canvas.finish(paths, f"Beside global fits: {label}", legend, marks(fits[name]))
