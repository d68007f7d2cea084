"""The figure of any result, for `.plot()`, and the figures that a kind has by default."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.ansatz.fit import AnsatzFit
from partongp.errors import InputError
from partongp.figures.canvas import ORANGE, RED, SERIES, Canvas, drawn_with, styled
from partongp.figures.drawing import Drawing
from partongp.figures.fits import (
    NU_LABEL,
    X_LABEL,
    band_in_x,
    draw_ansatz,
    draw_fit,
    f_label,
    frame_in_x,
    marks,
    shade_prior,
    weight,
)
from partongp.figures.matched import draw_matched
from partongp.figures.sea import sea_drawings
from partongp.results.distribution import Distribution
from partongp.results.labels import data_mark
from partongp.results.posterior import Bands, Posterior
from partongp.settings import FigureOptions

_MARK = "partongp: the origin of the data"
_FRAMED_FROM = 0.035  # in x; the band at the first nodes is the prior's, and would fill the frame


def figure_of(
    result: Any,
    paths: Sequence[Path] = (),
    ax: Axes | None = None,
    label: str | None = None,
    **options: Any,
) -> Figure:
    """It is saved to `paths`, and not shown. With `ax`, further options are those of its line."""
    stated = {key: options.pop(key) for key in FigureOptions.model_fields if key in options}
    if label is None and ax is None:
        label = getattr(result, "about", {}).get("label", "")
    with drawn_with(FigureOptions.parse(stated)):
        if isinstance(result, AnsatzFit | Bands):
            require_no_style(options)
            return (
                _draw_ansatz(paths, result)
                if isinstance(result, AnsatzFit)
                else _draw_bands(paths, result)
            )
        figure: Figure = result.declaration.outputs.figure(result, paths, ax, label, options)
        return figure


def distribution_figure(
    fit: Distribution,
    paths: Sequence[Path],
    ax: Axes | None,
    label: str | None,
    options: dict[str, Any],
) -> Figure:
    """f(x), with its data if it holds them."""
    if ax is not None:
        return draw_into(ax, fit, label, **options)
    require_no_style(options)
    if not isinstance(fit, Posterior):
        return _draw_distribution(paths, fit, label or fit.quantity.words)
    if fit.matching is None and fit.lattice_only:
        return draw_fit(paths, fit, None, label or "")
    return draw_matched(paths, {fit.quantity.name: fit}, label or "")


def matched_figures(fits: Mapping[str, Distribution]) -> list[Drawing]:
    """All parts with their data; and the first alone, to stand for the ensemble."""
    first = dict(list(fits.items())[:1])
    return [
        *sea_drawings(fits),
        Drawing(
            "matched",
            "The distribution, and the data beside the fit.",
            lambda paths, label: draw_matched(paths, fits, label),
        ),
        Drawing(
            "", "", lambda paths, label: draw_matched(paths, first, label), is_headline_only=True
        ),
    ]


def require_no_style(options: Mapping[str, Any]) -> None:
    """Refuse the options of a line for a whole figure."""
    if options:
        raise InputError(f"'{next(iter(options))}' styles a line in your own axes. Pass ax too.")


def draw_into(
    axes: Axes, fit: Distribution, label: str | None, *, shade: bool = False, **style: Any
) -> Figure:
    """In the user's style, with the next of their colours. Their labels and limits stay."""
    mean = weight(fit.x) * fit.mean
    std = weight(fit.x) * fit.std
    is_first = not axes.has_data() and axes.get_autoscaley_on()
    (line,) = axes.plot(fit.x, mean, label=label, **style)
    axes.fill_between(
        fit.x, mean - std, mean + std, color=line.get_color(), alpha=0.25, linewidth=0
    )

    if is_first or getattr(axes, "_partongp_limits", None) == axes.get_ylim():
        bottom, top = (0.0, 0.0) if is_first else axes.get_ylim()
        low = float((mean - std)[fit.x > _FRAMED_FROM].min())
        high = float((mean + std)[fit.x > _FRAMED_FROM].max())
        margin = 0.05 * (high - low)
        axes.set_ylim(min(bottom, low - margin), max(top, high + margin))
        vars(axes)["_partongp_limits"] = axes.get_ylim()
    if shade and isinstance(fit, Posterior):
        shade_prior(axes, fit)
    axes.set_xlabel(axes.get_xlabel() or "$x$")
    axes.set_ylabel(axes.get_ylabel() or f_label(fit))
    _mark_origin(axes, data_mark(fit.about))
    figure: Figure = axes.figure.figure
    return figure


def _mark_origin(axes: Axes, mark: str) -> None:
    earlier = [text.get_text() for text in axes.texts if text.get_gid() == _MARK]
    if mark and mark not in earlier:
        style: dict[str, Any] = {"ha": "right", "va": "bottom", "size": "x-small", "color": RED}
        axes.text(
            0.99, 0.003 + 0.05 * len(earlier), mark, transform=axes.transAxes, gid=_MARK, **style
        )


@styled
def _draw_distribution(paths: Sequence[Path], fit: Distribution, label: str) -> Figure:
    canvas = Canvas(columns=1, width=5)
    band_in_x(canvas.axes[0], fit.x, fit.mean, fit.std, ORANGE)
    frame_in_x(canvas.axes[0], f_label(fit), fit.x, [(fit.mean, fit.std)])
    return canvas.finish(paths, label, {}, marks(fit))


@styled
def _draw_bands(paths: Sequence[Path], bands: Bands) -> Figure:
    canvas = Canvas(columns=1, width=5)
    shown = list(zip(bands.mean, bands.std, strict=True))[: len(SERIES)]
    for (mean, std), style in zip(shown, SERIES, strict=False):
        band_in_x(canvas.axes[0], bands.x, mean, std, *style)
    frame_in_x(canvas.axes[0], "$f(x)$", bands.x, shown)
    words = f"The first {len(shown)} of {len(bands.mean)} reconstructions"
    return canvas.finish(paths, "", {}, [words])


@styled
def _draw_ansatz(paths: Sequence[Path], ansatz: AnsatzFit) -> Figure:
    canvas = Canvas()
    nu_max = 2 * ansatz.nu.max()
    legend = draw_ansatz(canvas.axes, ansatz, nu_max, alone=True)
    canvas.axes[0].set(xlabel=X_LABEL, ylabel="$f(x)$", xlim=(0, 1))
    canvas.axes[1].set(xlabel=NU_LABEL, ylabel=r"$M(\nu)$", xlim=(0, nu_max))
    words = [data_mark(ansatz.about), f"{len(ansatz.alpha)} replicas"]
    return canvas.finish(paths, "The ansatz", legend, words)
