"""Any data set beside its fit, from what its layout says."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from partongp.figures.canvas import BLUE, GREY, ORANGE
from partongp.results.observed import Observed

_MOST_NAMED = 12  # series in a legend


def series_style(at: int, count: int) -> dict[str, Any]:
    """The colour and the marker of one of several series."""
    colour = colormaps["viridis"](0.88 * at / (count - 1)) if count > 1 else BLUE
    return {"color": colour, "marker": "osD^v<>p"[at % 8], "markersize": 3, "linestyle": ""}


def draw_observed(beside: Axes, pulls: Axes | None, data: Observed) -> dict[str, Any]:
    """The data with the fitted values, and the residuals; returns the entries of the legend."""
    series = np.array(data.series or ["data"] * data.points)
    names = list(dict.fromkeys(data.series or ["data"]))
    discrete = not np.any(data.at % 1) and data.points < 30  # there is nothing between two moments
    legend = {}
    for number, name in enumerate(names):
        points = np.flatnonzero(series == name)
        points = points[np.argsort(data.at[points])]
        style = series_style(number, len(names))
        at = data.at[points]
        mean = data.mean[points]
        error = data.error[points]
        fitted = data.fitted[points]
        spread = data.fitted_error[points]

        handle = beside.errorbar(at, mean, error, elinewidth=0.6, capsize=0, **style)
        if discrete:
            legend["fit"] = beside.errorbar(
                at + 0.12, fitted, spread, fmt="s", color=ORANGE, markersize=3
            )
        else:
            colour = style["color"] if len(names) > 1 else ORANGE
            beside.fill_between(
                at, fitted - spread, fitted + spread, color=colour, alpha=0.25, linewidth=0
            )
            beside.plot(at, fitted, color=colour, linewidth=0.8)
        if pulls is not None:
            pulls.plot(at, (mean - fitted) / np.where(error > 0, error, np.nan), **style)
        if len(names) <= _MOST_NAMED:
            legend[name] = handle
    beside.set(xlabel=data.labels[0], ylabel=data.labels[1])
    if discrete and data.mean.min() > 0 and data.mean.max() > 20 * data.mean.min():
        beside.set_yscale("log")
    for axes in filter(None, (beside, pulls)):
        if data.logarithmic:
            axes.set_xscale("log")
        elif discrete:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    if pulls is not None:
        frame_pulls(pulls, data.labels[0], data.chi2, data.points)
    return legend


def frame_pulls(pulls: Axes, label: str, chi2: float, points: int) -> None:
    """The band of one error, and the chi-squared."""
    pulls.axhspan(-1, 1, color=GREY, alpha=0.12, linewidth=0)
    top = max(3, *np.abs(pulls.get_ylim()))
    pulls.set(ylim=(-top, 1.3 * top), xlabel=label, ylabel=r"(data $-$ fit) / error")
    words = rf"$\chi^2$ = {chi2:.3g} for {points} points"
    pulls.text(0.5, 0.96, words, transform=pulls.transAxes, ha="center", va="top", size=9)
