"""The figure of any result, for `.plot()`."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from partongp.ansatz.fit import AnsatzFit
from partongp.figures.canvas import ORANGE, SERIES, Canvas, band, styled
from partongp.figures.fits import NU_LABEL, X_LABEL, draw_ansatz, draw_fit, frame_in_x, marks
from partongp.figures.matched import draw_matched
from partongp.gp.posterior import Bands, Distribution, Posterior
from partongp.matching.operators import operator_named


@styled
def figure_of(result: Distribution | Bands | AnsatzFit, paths: Sequence[Path] = ()) -> Figure:
    """It is saved to `paths`, and not shown."""
    if isinstance(result, Posterior) and result.matching is not None:
        name = operator_named(result.matching.operator).names[result.part]
        return draw_matched(paths, {name: result}, result.about.get("label", ""))
    if isinstance(result, Posterior):
        return draw_fit(paths, result, None, result.about.get("label", ""))
    if isinstance(result, AnsatzFit):
        canvas = Canvas()
        legend = draw_ansatz(canvas.axes, result, 2 * result.nu.max(), alone=True)
        canvas.axes[0].set(xlabel=X_LABEL, ylabel="$f(x)$", xlim=(0, 1))
        canvas.axes[1].set(xlabel=NU_LABEL, ylabel=r"$M(\nu)$", xlim=(0, 2 * result.nu.max()))
        return canvas.finish(paths, "The ansatz", legend, [f"{len(result.alpha)} replicas"])
    canvas = Canvas(columns=1, width=5)
    if isinstance(result, Bands):
        shown = list(zip(result.mean, result.std, SERIES, strict=False))
        words = [f"The first {len(shown)} of {len(result.mean)} reconstructions"]
    else:
        shown, words = [(result.mean, result.std, (ORANGE, "-"))], marks(result)
    for mean, std, style in shown:
        band(canvas.axes[0], result.x, mean, std, *style)
    frame_in_x(canvas.axes[0], "$f(x)$", result.x, [(mean, std) for mean, std, _ in shown])
    return canvas.finish(paths, "", {}, words)
