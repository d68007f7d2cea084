"""A GPD: H against x, the data beside the fit, the form factors, and the transverse plane."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from partongp.figures.canvas import BLUE, GREY, ORANGE, SERIES, Canvas, band, frame, styled
from partongp.figures.data_sets import frame_pulls, series_style
from partongp.figures.fits import X_LABEL, band_in_x, weight
from partongp.kinds.gpd.result import Gpd
from partongp.results.labels import data_mark

_T_LABEL = "$-t$ in GeV$^2$"
_PANELS, _CURVES = 3, 5


def _finish(
    canvas: Canvas, paths: Sequence[Path], fit: Gpd, label: str, legend: dict[str, Any], *more: str
) -> Figure:
    scheme = fit.quantity.scheme.replace(f", forward limit of {fit.amplitude}", "")
    title = ", ".join(
        filter(
            None,
            (label, f"{fit.amplitude} from the {'real' if fit.part == 're' else 'imaginary'} part"),
        )
    )
    return canvas.finish(
        paths, title, legend, [data_mark(fit.about), scheme[0].upper() + scheme[1:], *more]
    )


def _symbol(fit: Gpd) -> str:
    name = fit.amplitude if fit.amplitude.isascii() and fit.amplitude.isalpha() else "F"
    return f"{name}^{{({'-' if fit.part == 're' else '+'})}}"


@styled
def draw_functions(paths: Sequence[Path], fit: Gpd, label: str) -> Figure:
    """A panel for each of three t, with each xi that a nucleon can have there."""
    canvas, legend = Canvas(columns=_PANELS, width=9.6, panel_height=2.5), dict[str, Any]()
    x, top = np.linspace(0.03, 0.99, 97), max(fit.largest_xi, 0.0) or 0.3
    for axes, t in zip(canvas.axes, -(fit.largest_t or 1) * np.array([0.25, 0.55, 1]), strict=True):
        edges = []
        for xi, (colour, dashes) in zip(
            np.linspace(0, top, 4).round(2) if fit.largest_xi else (0.0, top), SERIES, strict=False
        ):
            if xi <= fit.largest_xi + 0.005 and -t < 0.9 * min(
                -fit.coordinates["t"][fit.coordinates["xi"] >= xi - 0.005]
            ):
                # the data do not have so small a -t at this xi, and perhaps no process has
                continue
            found = fit.at(x, min(xi, fit.largest_xi or xi), t)
            words = rf"$\xi$ = {xi:g}" + ", from the prior" * bool(xi and not fit.largest_xi)
            legend[words] = band_in_x(axes, x, found.mean, found.std, colour, dashes, alpha=0.2)
            edges += [(weight(x) * (found.mean + sign * found.std))[x > 0.06] for sign in (-1, 1)]
            if xi:
                axes.plot(xi, np.interp(xi, x, weight(x) * found.mean), "o", color=colour)
        factor = r"x\," * bool(weight(x)[0] < 1)
        frame(axes, (X_LABEL, rf"${factor}{_symbol(fit)}(x, \xi, t)$"), (0, 1), np.zeros(1), *edges)
        axes.text(
            0.95, 0.93, f"$t = {t:.2f}$ GeV$^2$", transform=axes.transAxes, ha="right", va="top"
        )
    legend[r"$x = \xi$"] = Line2D([], [], color=GREY, marker="o", linestyle="")
    sign = "+" if fit.part == "re" else "-"
    return _finish(
        canvas,
        paths,
        fit,
        label,
        legend,
        f"Shown is {fit.amplitude}(x) {sign} {fit.amplitude}(-x)",
        "Bands: 68%",
    )


@styled
def draw_data(paths: Sequence[Path], fit: Gpd, label: str) -> Figure:
    """M against nu for some xi and t, and the residuals of all data."""
    data, where = fit.data_sets[0], fit.coordinates
    waves = np.isnan(where["n"])
    skews = _some(np.unique(where["xi"][waves].round(3)), _PANELS)
    canvas = Canvas(
        columns=len(skews) + 1, width=max(4.5, 2.8 * (len(skews) + 1)), panel_height=2.4
    )
    for axes, xi in zip(canvas.axes, skews, strict=False):
        same = waves & (where["xi"].round(3) == xi)
        ts = _some(np.unique(where["t"][same].round(3))[::-1], _CURVES)
        for number, t in enumerate(ts):
            own = np.flatnonzero(same & (where["t"].round(3) == t))
            own, style = own[np.argsort(data.at[own])], series_style(number, max(2, len(ts)))
            axes.errorbar(
                data.at[own],
                data.mean[own],
                data.error[own],
                elinewidth=0.5,
                capsize=0,
                label=f"{abs(t):.2f}",
                **style,
            )
            band(
                axes,
                data.at[own],
                data.fitted[own],
                data.fitted_error[own],
                style["color"],
                alpha=0.25,
            )
        axes.set(xlabel=data.labels[0], ylabel=data.labels[1])
        axes.set_title(rf"$\xi$ = {xi:g}", pad=3)
        axes.set_ylim(top=axes.get_ylim()[1] + 0.3 * np.ptp(axes.get_ylim()))
        axes.legend(
            title=_T_LABEL,
            ncols=3,
            fontsize=7,
            title_fontsize=8,
            loc="upper right",
            columnspacing=0.3,
            handletextpad=0,
            borderpad=0.1,
        )
    pulls = (data.mean - data.fitted) / np.where(data.error > 0, data.error, np.nan)
    canvas.axes[-1].plot(-where["t"], pulls, ".", color=BLUE, markersize=2.5)
    frame_pulls(canvas.axes[-1], _T_LABEL, fit.chi2, fit.points)
    return _finish(canvas, paths, fit, label, {}, "Bands: 68%")


def _some(values: Any, most: int) -> Any:
    return (
        values[np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))]
        if len(values)
        else values
    )


@styled
def draw_form_factors(paths: Sequence[Path], fit: Gpd, label: str) -> Figure:
    """The lowest coefficients of the moments of this part, and each that the data hold."""
    where, data = fit.coordinates, fit.data_sets[0]
    first = int(fit.part == "im")
    held = {(int(n), 0) for n in where["n"][~np.isnan(where["n"])]}
    orders = sorted(held | {(first, 0), (first + 2, 0), (first + 2, 2)})[:4]
    canvas, legend = (
        Canvas(columns=len(orders), width=3.2 * len(orders), panel_height=2.4, left=0.72, gap=0.75),
        dict[str, Any](),
    )
    t = np.linspace(0, 1.25 * (fit.largest_t or 1), 40)
    for axes, (n, k) in zip(canvas.axes, orders, strict=True):
        found = fit.form_factor(n, -t, k)
        legend["fit"] = band(axes, t, found.mean, found.std, ORANGE, alpha=0.4)
        own = (where["n"] == n) & (where["xi"] == 0) & (k == 0) & (data.error > 0)
        if own.any():
            legend["data"] = axes.errorbar(
                -where["t"][own],
                data.mean[own],
                data.error[own],
                fmt="o",
                color=BLUE,
                linewidth=0.8,
            )
        name = (
            rf"$\xi^{k}$ term of $\int x^{n} {_symbol(fit)} dx$" if k else rf"$A_{{{n + 1}0}}(t)$"
        )
        frame(axes, (_T_LABEL, name), (0, t[-1]), found.mean - found.std, found.mean + found.std)
        start = 0 if k and not fit.largest_xi else fit.largest_t
        legend["the prior decides"] = axes.axvspan(start, t[-1], color=GREY, alpha=0.1, linewidth=0)
    return _finish(canvas, paths, fit, label, legend, "Bands: 68%")


@styled
def draw_density(paths: Sequence[Path], fit: Gpd, label: str) -> Figure:
    """Maps of the transverse plane at three x, and their profiles with the band."""
    canvas, legend = Canvas(columns=4, width=11.2, panel_height=2.1, gap=0.68), dict[str, Any]()
    b, side, spots = np.linspace(0, 1.45, 45), np.linspace(-1, 1, 121), (0.15, 0.3, 0.6)
    found = fit.density(np.repeat(spots, len(b)), np.tile(b, len(spots)))
    means, stds, shares = (
        found.mean.reshape(3, -1),
        found.std.reshape(3, -1),
        fit.beyond_data(spots, 0),
    )
    for axes, x, mean, std, (colour, dashes) in zip(
        canvas.axes, spots, means, stds, SERIES, strict=False
    ):
        plane = np.interp(np.hypot(side, side[:, None]), b, mean) / mean[np.abs(mean).argmax()]
        axes.imshow(plane, extent=(-1, 1, -1, 1), cmap="magma", vmin=0, vmax=1, aspect="auto")
        lines = axes.contour(side, side, plane, [0.1, 0.5], colors="white", linewidths=0.5)
        axes.clabel(lines, fmt=lambda level: f"{level:.0%}", fontsize=7)
        axes.text(0.05, 0.95, f"$x$ = {x}", color="white", transform=axes.transAxes, va="top")
        axes.set(
            xlabel="$b_x$ in fm",
            ylabel="$b_y$ in fm",
            xticks=(-1, -0.5, 0, 0.5, 1),
            yticks=(-1, -0.5, 0, 0.5, 1),
        )
        legend[f"$x$ = {x}"] = band(canvas.axes[-1], b, mean, std, colour, dashes, 0.2)
    frame(
        canvas.axes[-1],
        ("$b$ in fm", r"$\rho(x, b)$ in fm$^{-2}$"),
        (0, 1.2),
        means - stds,
        means + stds,
    )
    beyond = ", ".join(f"{share:.0%}" for share in shares)
    return _finish(
        canvas,
        paths,
        fit,
        label,
        legend,
        "Each map is scaled to its peak",
        f"Share of each peak from beyond the data in t: {beyond}",
    )


DRAWINGS: dict[str, Callable[[Sequence[Path], Gpd, str], Figure]] = {
    "functions": draw_functions,
    "data": draw_data,
    "form_factors": draw_form_factors,
    "density": draw_density,
}
