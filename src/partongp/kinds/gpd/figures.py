"""A GPD: H against x, the data beside the fit, the form factors, and the transverse plane."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.figures.canvas import BLUE, GREY, ORANGE, SERIES, Canvas, band, frame, styled
from partongp.figures.data_sets import frame_pulls, series_style
from partongp.figures.drawing import Drawing
from partongp.figures.fits import X_LABEL, band_in_x, frame_in_x, weight
from partongp.figures.results import draw_into, require_no_style
from partongp.kinds.gpd.fitted import FittedGpd
from partongp.kinds.gpd.result import Gpd, forward_remark
from partongp.results.distribution import Distribution
from partongp.results.labels import data_mark, part_in_words

_T_LABEL = "$-t$ in GeV$^2$"
_X = np.linspace(0.03, 0.99, 97)
_PANELS = 3
_CURVES = 5  # values of t in one panel of data


class _Data(NamedTuple):
    """All the data of a fit, in the order of its `coordinates`."""

    mean: Array
    error: Array
    fitted: Array
    fitted_error: Array

    @classmethod
    def of(cls, gpd: Gpd) -> "_Data":
        return cls(
            *(np.hstack([getattr(data, name) for data in gpd.data_sets]) for name in cls._fields)
        )


def figure(
    gpd: Gpd, paths: Sequence[Path], ax: Axes | None, label: str | None, options: dict[str, Any]
) -> Figure:
    """For `plot`: H at one `xi` and `t`, or else a whole figure of some `kind`."""
    if "kind" in options or (ax is None and not options.keys() & {"xi", "t"}):
        kind = options.pop("kind", "functions")
        if ax is not None or options or kind not in _FIGURES:
            raise InputError(
                f"a GPD has whole figures of the kinds {', '.join(_FIGURES)}, which take neither "
                "ax nor xi and t. Choose one, or leave out 'kind'."
            )
        return _FIGURES[kind].draw(gpd, paths, label or "")

    xi = options.pop("xi", 0.0)
    t = options.pop("t", 0.0)
    curve = _curve(gpd, xi, t)
    if ax is None:
        require_no_style(options)
        return _draw_curve(gpd, curve, paths, label or "", rf"$\xi$ = {xi:g}, $t$ = {t:g} GeV$^2$")
    ax.set_ylabel(ax.get_ylabel() or _function_label(gpd))
    return draw_into(ax, curve, label, **options)


def figures(fits: Mapping[str, Any]) -> list[Drawing]:
    """Four for each part."""
    drawings: list[Drawing] = []
    for gpd in [fit for fit in fits.values() if isinstance(fit, Gpd)]:
        for kind, (draw, caption) in _FIGURES.items():
            name = f"gpd_{gpd.part}_{kind}"
            words = f"{gpd.amplitude} from the {part_in_words(gpd.part)}: {caption}."
            drawings.append(Drawing(name, words, partial(draw, gpd), is_headline=not drawings))
    return drawings


def _finish(
    canvas: Canvas, paths: Sequence[Path], gpd: Gpd, label: str, legend: dict[str, Any], *more: str
) -> Figure:
    # A GPD's quantity is that of its forward limit, and these figures show more.
    remarks = [text for text in gpd.quantity.remarks if text != forward_remark(gpd.amplitude)]
    scheme = replace(gpd.quantity, remarks=tuple(remarks)).scheme
    what = f"{gpd.amplitude} from the {part_in_words(gpd.part)}"
    title = f"{label}, {what}" if label else what
    words = [data_mark(gpd.about), scheme[0].upper() + scheme[1:], *more]
    return canvas.finish(paths, title, legend, words)


def _symbol(gpd: Gpd) -> str:
    """With the sign of its combination under x -> -x, as the literature writes it."""
    name = gpd.amplitude if gpd.amplitude.isascii() and gpd.amplitude.isalpha() else "F"
    if gpd.part is None or gpd.quantity.formula:
        return "F"
    return f"{name}^{{({'-' if gpd.part == 're' else '+'})}}"


def _function_label(gpd: Gpd) -> str:
    factor = r"x\," if weight(_X)[0] < 1 else ""
    return rf"${factor}{_symbol(gpd)}(x, \xi, t)$"


def _curve(gpd: Gpd, xi: float, t: float) -> Distribution:
    values = gpd.at(_X, xi, t)
    quantity = replace(gpd.quantity, formula=gpd.amplitude)
    return Distribution(
        values.mean, values.cov, quantity=quantity, x=_X, settings=gpd.settings, about=gpd.about
    )


@styled
def _draw_curve(
    gpd: Gpd, curve: Distribution, paths: Sequence[Path], label: str, place: str
) -> Figure:
    canvas = Canvas(columns=1, width=5)
    legend = {place: band_in_x(canvas.axes[0], curve.x, curve.mean, curve.std, ORANGE)}
    frame_in_x(canvas.axes[0], _function_label(gpd), curve.x, [(curve.mean, curve.std)])
    return _finish(canvas, paths, gpd, label, legend, "Bands: 68%")


@styled
def draw_functions(gpd: Gpd, paths: Sequence[Path], label: str) -> Figure:
    """A panel for each of up to three xi of the data, with up to three t that they have there."""
    skewnesses = _some(np.unique(gpd.coordinates["xi"].round(3)), _PANELS)
    canvas = Canvas(columns=len(skewnesses), width=max(6, 3.2 * len(skewnesses)), panel_height=2.5)
    for axes, xi in zip(canvas.axes, skewnesses, strict=True):
        _draw_at_transfers(axes, gpd, xi)
    legend = {r"$x = \xi$": Line2D([], [], color=GREY, marker="o", linestyle="")}

    words = ["Bands: 68%"]
    if gpd.quantity.formula:
        words.insert(0, f"Shown is {gpd.quantity.formula}")
    elif gpd.part is not None:
        sign = "+" if gpd.part == "re" else "-"
        words.insert(0, f"Shown is {gpd.amplitude}(x) {sign} {gpd.amplitude}(-x)")
    return _finish(canvas, paths, gpd, label, legend if skewnesses.any() else {}, *words)


def _draw_at_transfers(axes: Axes, gpd: Gpd, xi: float) -> None:
    where = gpd.coordinates
    transfers = np.unique(where["t"][where["xi"].round(3) == xi].round(3))[::-1]
    legend = {}
    edges = []
    for t, (colour, dashes) in zip(_some(transfers, _PANELS), SERIES, strict=False):
        values = gpd.at(_X, xi, t)
        handle = band_in_x(axes, _X, values.mean, values.std, colour, dashes, alpha=0.2)
        legend[f"$-t$ = {abs(t):.2f} GeV$^2$"] = handle
        edges += [(weight(_X) * (values.mean + sign * values.std))[_X > 0.06] for sign in (-1, 1)]
        if xi:
            axes.plot(xi, np.interp(xi, _X, weight(_X) * values.mean), "o", color=colour)
    frame(axes, (X_LABEL, _function_label(gpd)), (0, 1), *edges)
    axes.legend(legend.values(), legend, title=rf"$\xi$ = {xi:g}", fontsize=7, loc="upper right")


@styled
def draw_data(gpd: Gpd, paths: Sequence[Path], label: str) -> Figure:
    """M against nu for some xi and t, and the residuals of all data."""
    if not isinstance(gpd, FittedGpd):
        raise InputError("arithmetic on GPDs has no data of its own. Draw those of each term.")
    data = _Data.of(gpd)
    where = gpd.coordinates
    matrix_elements = np.isnan(where["n"])
    skewnesses = _some(np.unique(where["xi"][matrix_elements].round(3)), _PANELS)
    panels = len(skewnesses) + 1
    canvas = Canvas(columns=panels, width=max(4.5, 2.8 * panels), panel_height=2.4)
    for axes, xi in zip(canvas.axes, skewnesses, strict=False):
        _draw_at_skewness(axes, gpd, np.flatnonzero(matrix_elements & (where["xi"].round(3) == xi)))
        axes.set_title(rf"$\xi$ = {xi:g}", pad=3)

    pulls = (data.mean - data.fitted) / np.where(data.error > 0, data.error, np.nan)
    canvas.axes[-1].plot(-where["t"], pulls, ".", color=BLUE, markersize=2.5)
    frame_pulls(canvas.axes[-1], _T_LABEL, gpd.chi2, gpd.points)
    return _finish(canvas, paths, gpd, label, {}, "Bands: 68%")


def _draw_at_skewness(axes: Axes, gpd: Gpd, rows: Any) -> None:
    data = _Data.of(gpd)
    nu = gpd.coordinates["nu"]
    t = gpd.coordinates["t"].round(3)
    transfers = _some(np.unique(t[rows])[::-1], _CURVES)
    for number, transfer in enumerate(transfers):
        shown = rows[t[rows] == transfer]
        shown = shown[np.argsort(nu[shown])]
        style = series_style(number, max(2, len(transfers)))
        bars: dict[str, Any] = {"elinewidth": 0.5, "capsize": 0, "label": f"{abs(transfer):.2f}"}
        axes.errorbar(nu[shown], data.mean[shown], data.error[shown], **bars, **style)
        band(
            axes,
            nu[shown],
            data.fitted[shown],
            data.fitted_error[shown],
            style["color"],
            alpha=0.25,
        )

    x_label, y_label = gpd.data_sets[0].labels
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.set_ylim(top=axes.get_ylim()[1] + 0.3 * np.ptp(axes.get_ylim()))
    tight: dict[str, Any] = {"columnspacing": 0.3, "handletextpad": 0, "borderpad": 0.1}
    axes.legend(title=_T_LABEL, ncols=3, fontsize=7, title_fontsize=8, loc="upper right", **tight)


def _some(values: Array, most: int) -> Array:
    """Up to `most` of them, evenly spread."""
    if not len(values):
        return values
    places = np.unique(np.linspace(0, len(values) - 1, most).round().astype(int))
    return np.asarray(values[places])


@styled
def draw_form_factors(gpd: Gpd, paths: Sequence[Path], label: str) -> Figure:
    """The lowest coefficients of the moments of this part, and each that the data hold."""
    powers = gpd.coordinates["n"]
    lowest = 1 if gpd.part == "im" else 0
    measured = {(int(n), 0) for n in powers[~np.isnan(powers)]}
    orders = sorted(measured | {(lowest, 0), (lowest + 2, 0), (lowest + 2, 2)})[:4]
    canvas = Canvas(
        columns=len(orders), width=3.2 * len(orders), panel_height=2.4, left=0.72, gap=0.75
    )
    legend: dict[str, Any] = {}
    for axes, (n, k) in zip(canvas.axes, orders, strict=True):
        legend |= _draw_form_factor(axes, gpd, n, k)
    return _finish(canvas, paths, gpd, label, legend, "Bands: 68%")


def _draw_form_factor(axes: Axes, gpd: Gpd, n: int, k: int) -> dict[str, Any]:
    minus_t = np.linspace(0, 1.25 * (gpd.largest_t or 1), 40)
    values = gpd.form_factor(n, -minus_t, k)
    legend: dict[str, Any] = {
        "fit": band(axes, minus_t, values.mean, values.std, ORANGE, alpha=0.4)
    }
    if isinstance(gpd, FittedGpd) and k == 0:
        data = _Data.of(gpd)
        where = gpd.coordinates
        rows = (where["n"] == n) & (where["xi"] == 0) & (data.error > 0)
        if rows.any():
            legend["data"] = axes.errorbar(
                -where["t"][rows], data.mean[rows], data.error[rows], fmt="o", color=BLUE, lw=0.8
            )

    name = rf"$\xi^{k}$ term of $\int x^{n} {_symbol(gpd)} dx$" if k else rf"$A_{{{n + 1}0}}(t)$"
    edges = values.mean - values.std, values.mean + values.std
    frame(axes, (_T_LABEL, name), (0, minus_t[-1]), *edges)
    start = 0 if k and not gpd.largest_xi else gpd.largest_t
    legend["the prior decides"] = axes.axvspan(
        start, minus_t[-1], color=GREY, alpha=0.1, linewidth=0
    )
    return legend


@styled
def draw_density(gpd: Gpd, paths: Sequence[Path], label: str) -> Figure:
    """Maps of the transverse plane at three x, and their profiles with the band."""
    canvas = Canvas(columns=4, width=11.2, panel_height=2.1, gap=0.68)
    profiles = canvas.axes[-1]
    spots = (0.15, 0.3, 0.6)
    b_fm = np.linspace(0, 1.45, 45)
    density = gpd.density(np.repeat(spots, len(b_fm)), np.tile(b_fm, len(spots)))
    means = density.mean.reshape(len(spots), -1)
    stds = density.std.reshape(len(spots), -1)

    legend = {}
    for k, x in enumerate(spots):
        _draw_plane(canvas.axes[k], b_fm, means[k], x)
        legend[f"$x$ = {x}"] = band(profiles, b_fm, means[k], stds[k], *SERIES[k], 0.2)
    frame(
        profiles, ("$b$ in fm", r"$\rho(x, b)$ in fm$^{-2}$"), (0, 1.2), means - stds, means + stds
    )

    shares = ", ".join(f"{share:.0%}" for share in gpd.beyond_data(spots, 0))
    beyond = f"Share of each peak from beyond the data in t: {shares}"
    return _finish(canvas, paths, gpd, label, legend, "Each map is scaled to its peak", beyond)


def _draw_plane(axes: Axes, b_fm: Array, profile: Array, x: float) -> None:
    side = np.linspace(-1, 1, 121)
    plane = (
        np.interp(np.hypot(side, side[:, None]), b_fm, profile) / profile[np.abs(profile).argmax()]
    )
    axes.imshow(plane, extent=(-1, 1, -1, 1), cmap="magma", vmin=0, vmax=1, aspect="auto")
    lines = axes.contour(side, side, plane, [0.1, 0.5], colors="white", linewidths=0.5)
    axes.clabel(lines, fmt=lambda level: f"{level:.0%}", fontsize=7)
    axes.text(0.05, 0.95, f"$x$ = {x}", color="white", transform=axes.transAxes, va="top")
    ticks = (-1, -0.5, 0, 0.5, 1)
    axes.set(xlabel="$b_x$ in fm", ylabel="$b_y$ in fm", xticks=ticks, yticks=ticks)


class _WholeFigure(NamedTuple):
    draw: Callable[[Gpd, Sequence[Path], str], Figure]
    caption: str


_FIGURES = {
    "functions": _WholeFigure(
        draw_functions, "against x, at values of xi and t that the data have"
    ),
    "data": _WholeFigure(draw_data, "the data beside the fit, and their residuals"),
    "form_factors": _WholeFigure(
        draw_form_factors, "its moments in x, the generalised form factors, against t"
    ),
    "density": _WholeFigure(
        draw_density, "the density of quarks in the transverse plane, at three x"
    ),
}
