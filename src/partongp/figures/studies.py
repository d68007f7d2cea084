"""Figures of the coverage and sensitivity studies."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import rc_context
from matplotlib.colors import ListedColormap
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from partongp.figures.canvas import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Canvas, literal, styled
from partongp.figures.fits import X_LABEL, marks, title
from partongp.results.distribution import Distribution
from partongp.results.labels import SyntheticMark, result_in_words

_METHODS = {
    "paper": (ORANGE, "-"),
    "evidence": (BLUE, "-."),
    "calibrated": (PURPLE, (0, (1, 0.8))),
    "hierarchical": (GREEN, "-"),
    "ansatz": (RED, "--"),
}
_SPOTS = {0.1: (BLUE, "o"), 0.3: (ORANGE, "s"), 0.6: (GREEN, "^")}
_LETTER_WIDTH = 0.058  # inches, on average, in the label of a tick
# An ensemble has dozens of these, for the screen. Print needs TrueType, which is slow to embed,
# and half of the time of drawing goes into ticks. So there are few, and labels get fixed places,
# even empty ones, or matplotlib would measure every tick to place them.
_DIAGNOSTIC: dict[Any, Any] = {
    "pdf.fonttype": 3,
    "savefig.dpi": 130,
    "xtick.top": False,
    "ytick.right": False,
}


@styled
@rc_context(_DIAGNOSTIC)
def draw_coverage(
    paths: Sequence[Path], table: pd.DataFrame, fit: Distribution, label: str
) -> None:
    """Coverage, bias and score against x, from one slice's rows of coverage.csv."""
    canvas = Canvas(columns=3, width=8.4, panel_height=2.1, gap=0.64)
    legend = dict[str, Any]()
    coverage, bias, score = canvas.axes
    beside_paper = table["score_over_paper"].notna().any()
    for method, rows in table.groupby("method", sort=False):
        colour, dashes = _METHODS[str(method)]
        style: dict[str, Any] = {"color": colour, "linestyle": dashes}
        by_x = rows.groupby("x")
        worst = rows.loc[by_x["coverage"].idxmin()]
        x, share, error = (worst[name].to_numpy() for name in ("x", "coverage", "coverage_error"))
        coverage.fill_between(
            x, share - error, share + error, color=colour, alpha=0.25, linewidth=0
        )
        (legend[f"{method} ({rows['sets'].iloc[0]} sets)"],) = coverage.plot(x, share, **style)
        pull = (rows["bias"] / rows["width"]).groupby(rows["x"])
        bias.fill_between(x, pull.min(), pull.max(), color=colour, alpha=0.1, linewidth=0)
        bias.plot(x, pull.median(), **style)
        score.plot(x, by_x["score_over_paper" if beside_paper else "score"].median(), **style)
    legend["68%"] = coverage.axhline(0.683, color=GREY, linewidth=0.7)
    bias.axhline(0, color=GREY, linewidth=0.5)
    coverage.set(ylim=(-0.02, 1.02), yticks=[0, 0.5, 1], ylabel="coverage, worst family")
    bias.set(ylim=(-3, 3), yticks=[-2, 0, 2], ylabel="bias / width, range of families")
    if beside_paper:
        score.set(ylim=(0, 2.5), yticks=[0, 1, 2], ylabel="interval score / paper's")
    else:
        score.set(ylim=(0, None), ylabel="interval score")
    for axes in canvas.axes:
        axes.set(xlim=(0, 0.85), xticks=[0, 0.4, 0.8], xlabel=X_LABEL)
        axes.xaxis.set_label_coords(0.5, -0.12)
        axes.yaxis.set_label_coords(-0.15, 0.5)
    words = [
        SyntheticMark("SYNTHETIC data sets with this fit's errors"),
        marks(fit)[1],
        "A lower score is better",
    ]
    canvas.finish(paths, f"Coverage: {title(label, fit)}", legend, words)


@styled
@rc_context(_DIAGNOSTIC)
def draw_sensitivity(
    paths: Sequence[Path], table: pd.DataFrame, fit: Distribution, label: str
) -> None:
    """A line for each variation, from one slice's rows of sensitivity.csv."""
    canvas = Canvas(panel_height=2.7, left=2.0, gap=0.25)
    groups = table.groupby(["setting", "value"], sort=False)
    level = groups.ngroup()
    names = [
        f"{setting.replace('_', ' ')}: {_short(value)}" + (" (no fit)" if np.isnan(x) else "")
        for setting, value, x in groups["x"].max().reset_index().itertuples(index=False)
    ]
    legend: dict[str, Any] = {r"range over $0.05 \leq x \leq 0.8$": Line2D([], [], color=GREY)}
    panels = (("shift", 0, "shift of the mean / band"), ("width_ratio", 1, "ratio of widths"))
    for axes, (column, neutral, meaning) in zip(canvas.axes, panels, strict=True):
        axes.axvline(neutral, color=GREY, linewidth=0.5)
        axes.hlines(range(len(names)), groups[column].min(), groups[column].max(), color=GREY)
        for x, (colour, marker) in _SPOTS.items():
            at = np.isclose(table["x"], x)
            (legend[f"$x$ = {x}"],) = axes.plot(table[column][at], level[at], marker, color=colour)
        axes.set(xlabel=meaning, ylim=(len(names) - 0.4, -0.6), yticks=[])
        axes.locator_params("x", nbins=4)
        axes.xaxis.set_label_coords(0.5, -0.09)
        axes.yaxis.set_label_coords(0, 0.5)
    canvas.axes[0].set_yticks(range(len(names)), names)
    canvas.finish(paths, f"Sensitivity: {title(label, fit)}", legend, marks(fit)[:3])


def _short(value: str) -> str:
    return value.replace("_", " ") if value[0].isalpha() else f"{float(value):.3g}"


def _row_title(fit: Distribution) -> str:
    return literal(result_in_words(fit.quantity, fit.part, fit.about))


def _with_symbols(title: str) -> str:
    return title.replace("qbar", r"$\bar{\mathrm{q}}$").replace(" - ", " \u2212 ")


@styled
def draw_overview(
    paths: Sequence[Path], table: pd.DataFrame, fits: Mapping[str, Distribution], label: str
) -> None:
    """The coverage of the method in use, for the worst family: a row for each fit."""
    worst = 100 * table.pivot_table("coverage", "slice", "x", aggfunc="min", sort=False)
    worst = worst.sort_index(axis=1)  # the fits of LaMET each have their own window
    titles = [_row_title(fits[name]) for name in worst.index]
    left = 0.3 + _LETTER_WIDTH * max(map(len, titles))
    canvas = Canvas(columns=1, width=left + 5.2, panel_height=max(0.6, 0.2 * len(worst)), left=left)
    (axes,) = canvas.axes
    x = worst.columns.to_numpy(float)
    levels = {"under 30%": "#D55E00", "30 to 63%": "#F5C79B", "63% or more": "#CFE2F1"}
    axes.pcolormesh(
        np.append(x, 2 * x[-1] - x[-2]) - (x[1] - x[0]) / 2,
        np.arange(len(worst) + 1) - 0.5,
        np.ma.masked_where(worst.isna(), np.digitize(worst, [30, 63])),
        cmap=ListedColormap(list(levels.values())),
        vmin=-0.5,
        vmax=2.5,
        edgecolors="white",
        linewidth=0.5,
    )
    for row, column in np.argwhere(worst.to_numpy() < 63):
        axes.text(
            x[column], row, f"{worst.to_numpy()[row, column]:.0f}", ha="center", va="center", size=7
        )
    axes.set_yticks(range(len(worst)), [_with_symbols(text) for text in titles])
    axes.set(xlabel=X_LABEL, ylim=(len(worst) - 0.5, -0.5))
    axes.tick_params(length=0)
    words = [
        SyntheticMark("SYNTHETIC data sets with each fit's errors"),
        "The coverage should be 68%",
        f"Method: {', '.join(table['method'].unique())}",
    ]
    canvas.finish(
        paths,
        f"Coverage of the worst family: {label}",
        {k: Patch(color=v) for k, v in levels.items()},
        words,
    )
