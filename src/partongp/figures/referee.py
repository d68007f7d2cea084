"""What a referee asks of a matched fit: its error budget, its extrapolation, and global fits."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from pathlib import Path
from typing import Any

import numpy as np

from partongp.figures.canvas import BLUE, GREY, ORANGE, SERIES, Canvas, band, literal, styled
from partongp.figures.fits import X_LABEL, band_in_x, f_label, frame_in_x, marks
from partongp.observables.effects import PHYSICAL_PION_MEV
from partongp.results.distribution import Distribution
from partongp.results.gaussian import TRUNCATION
from partongp.results.labels import kinematics
from partongp.results.posterior import Posterior

# Paul Tol's palettes for colour-blind readers. A source has the same colour in every figure.
_SOURCES = {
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
_LEAST_SHARE = 0.02  # of the variance at some x, below which a source is one of the "others"


@styled
def draw_budget(paths: Sequence[Path], parts: Mapping[str, Any], label: str) -> None:
    """Each source's share of the variance of f, stacked. `parts` are results with a budget."""
    columns = min(len(parts), 3)
    canvas = Canvas(
        -(-len(parts) // columns),
        columns,
        width=max(7, 3.2 * columns),
        panel_height=2.5,
        legend_rows=2,
        gap=0.75,
    )
    legend: dict[str, Any] = {}
    for axes, fit in zip(canvas.axes, parts.values(), strict=False):
        shown = (fit.x >= 0.02) & (fit.x <= 0.98 * max(fit.x[-1], 1))
        shares = {name: np.maximum(cov.diagonal()[shown], 0) for name, cov in fit.budget.items()}
        total = sum(shares.values())
        small = [
            k for k, v in shares.items() if (v / total).max() < _LEAST_SHARE and k not in TRUNCATION
        ]
        if len(small) > 1:
            shares = {"others": sum(shares.pop(name) for name in small), **shares}
        edge, x = np.zeros(shown.sum()), fit.x[shown]
        for name in sorted(shares, key=lambda name: name in TRUNCATION):
            if name == TRUNCATION[0]:
                (legend["below: the band"],) = axes.plot(x, edge, color="black", linewidth=1.1)
            top, colour = edge + 100 * shares[name] / total, _SOURCES.get(name, "white")
            words = name.replace("truncation_", "truncation: ").replace("_", " ")
            legend[words], edge = (
                axes.fill_between(x, edge, top, facecolor=colour, edgecolor=GREY, linewidth=0.2),
                top,
            )
        axes.set(
            xlim=(x[0], x[-1]),
            ylim=(0, 100),
            xlabel=X_LABEL,
            ylabel=f"% of the variance of ${fit.quantity.latex}$",
        )
        if fit.quantity.window:
            axes.text(
                0.04,
                0.04,
                kinematics(fit.about) or r"$P \to \infty$",
                transform=axes.transAxes,
                size=9,
                bbox={"color": "white", "pad": 2},
            )
    for axes in canvas.axes[len(parts) :]:
        axes.remove()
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
            axes, (at, trend, spread) = next(panels), np.array(trends[key])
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
            legend["the fit, with the other effects removed"] = band(
                axes, unit * at**power, trend, spread, ORANGE, "--", 0.25
            )
            legend["physical point"] = axes.errorbar(
                unit * start**power, moment.mean, moment.std, fmt="s", color=ORANGE, markersize=5
            )
            axes.set(
                xlabel=words,
                ylabel=rf"$\langle x^{n} \rangle$ of ${fit.quantity.latex}$".replace("^1", ""),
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
        legend["this fit"], bands = band_in_x(axes, x, mean, std, ORANGE, alpha=0.4), [(mean, std)]
        for each in shown:
            own = [np.array(each[key]) for key in ("their_x", "f", "error")]
            legend[literal(each["label"])] = band_in_x(axes, *own, *styles[each["label"]])
            bands.append((np.interp(x, own[0], own[1]), np.interp(x, own[0], own[2])))
        frame_in_x(axes, f"{f_label(fits[name])} at {scale:g} GeV", x, bands)
    for axes in canvas.axes[len(panels) :]:
        axes.remove()
    canvas.finish(paths, f"Beside global fits: {label}", legend, marks(fits[name]))
