"""The figure of any result, for `.plot()`."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from partongp.ansatz.fit import AnsatzFit
from partongp.errors import InputError
from partongp.figures.canvas import ORANGE, RED, SERIES, Canvas, drawn_with, styled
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
from partongp.kinds.gpd.figures import DRAWINGS
from partongp.kinds.gpd.result import Gpd
from partongp.kinds.lamet.figures import draw_lamet
from partongp.kinds.lamet.result import Lamet
from partongp.results.distribution import Distribution
from partongp.results.labels import data_mark
from partongp.results.posterior import Bands, Posterior
from partongp.settings import FigureOptions

_MARK = "partongp: the origin of the data"


def figure_of(
    result: Any,
    paths: Sequence[Path] = (),
    ax: Axes | None = None,
    label: str | None = None,
    **options: Any,
) -> Figure:
    """It is saved to `paths`, and not shown. With `ax`, further options are those of its line."""
    own = FigureOptions.parse(
        {key: options.pop(key) for key in FigureOptions.model_fields if key in options}
    )
    label = getattr(result, "about", {}).get("label", "") if label is None and ax is None else label
    with drawn_with(own):
        if isinstance(result, Gpd):
            if (
                ax is not None
                or (kind := options.pop("kind", "functions")) not in DRAWINGS
                or options
            ):
                raise InputError(
                    f"a GPD has whole figures, of the kinds {', '.join(DRAWINGS)}. Choose one."
                )
            return DRAWINGS[kind](paths, result, label or "")
        if ax is not None:
            return _into(ax, result, label, **options)
        if options:
            raise InputError(
                f"'{next(iter(options))}' styles a line in your own axes. Pass ax too."
            )
        return _whole(result, paths, label or "")


def _into(
    axes: Axes, fit: Distribution, label: str | None, shade: bool = False, **style: Any
) -> Figure:
    """In the user's style, with the next of their colours. Their labels and limits stay."""
    mean, std = weight(fit.x) * fit.mean, weight(fit.x) * fit.std
    first = not axes.has_data() and axes.get_autoscaley_on()
    (line,) = axes.plot(fit.x, mean, label=label, **style)
    axes.fill_between(
        fit.x, mean - std, mean + std, color=line.get_color(), alpha=0.25, linewidth=0
    )
    # The band at the first nodes is the prior's, and would take the whole frame.
    if first or getattr(axes, "_partongp_limits", None) == axes.get_ylim():
        shown, before = fit.x > 0.035, (0.0, 0.0) if first else axes.get_ylim()
        low, high = float((mean - std)[shown].min()), float((mean + std)[shown].max())
        axes.set_ylim(
            min(before[0], low - 0.05 * (high - low)), max(before[1], high + 0.05 * (high - low))
        )
        vars(axes)["_partongp_limits"] = axes.get_ylim()
    if shade and isinstance(fit, Posterior):
        shade_prior(axes, fit)
    axes.set_xlabel(axes.get_xlabel() or "$x$")
    axes.set_ylabel(axes.get_ylabel() or f_label(fit))
    told = [text for text in axes.texts if text.get_gid() == _MARK]
    if (mark := data_mark(fit.about)) and mark not in [text.get_text() for text in told]:
        place = 0.99, 0.003 + 0.05 * len(told)
        axes.text(
            *place,
            mark,
            transform=axes.transAxes,
            ha="right",
            va="bottom",
            size="x-small",
            color=RED,
            gid=_MARK,
        )
    figure: Figure = axes.figure.figure
    return figure


@styled
def _whole(result: Distribution | Bands | AnsatzFit, paths: Sequence[Path], label: str) -> Figure:
    if isinstance(result, Lamet):
        return draw_lamet(paths, [result], label)
    if isinstance(result, Posterior) and (result.matching is not None or not result.lattice_only):
        return draw_matched(paths, {result.quantity.name: result}, label)
    if isinstance(result, Posterior):
        return draw_fit(paths, result, None, label)
    if isinstance(result, AnsatzFit):
        canvas = Canvas()
        legend = draw_ansatz(canvas.axes, result, 2 * result.nu.max(), alone=True)
        canvas.axes[0].set(xlabel=X_LABEL, ylabel="$f(x)$", xlim=(0, 1))
        canvas.axes[1].set(xlabel=NU_LABEL, ylabel=r"$M(\nu)$", xlim=(0, 2 * result.nu.max()))
        return canvas.finish(
            paths, "The ansatz", legend, [data_mark(result.about), f"{len(result.alpha)} replicas"]
        )
    canvas, name = Canvas(columns=1, width=5), "$f(x)$"
    if isinstance(result, Bands):
        shown = list(zip(result.mean, result.std, SERIES, strict=False))
        words = [f"The first {len(shown)} of {len(result.mean)} reconstructions"]
    else:
        shown, words = [(result.mean, result.std, (ORANGE, "-"))], marks(result)
        name, label = f_label(result), label or result.quantity.words
    for mean, std, style in shown:
        band_in_x(canvas.axes[0], result.x, mean, std, *style)
    frame_in_x(canvas.axes[0], name, result.x, [(mean, std) for mean, std, _ in shown])
    return canvas.finish(paths, label, {}, words)
