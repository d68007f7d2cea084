"""Figures of the joint MS-bar fit and of its closure test."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from partongp.figures.canvas import BLUE, GREEN, ORANGE, PURPLE, Canvas, band, frame, styled
from partongp.figures.fits import NU_LABEL, X_LABEL, draw_points, m_label, marks, nu_range
from partongp.gp.posterior import Distribution, Posterior

_CURVES = {
    "q_minus_qbar": (r"$q - \bar q$", ORANGE, "-"),
    "q_plus_qbar": (r"$q + \bar q$", PURPLE, "--"),
    "q": ("$q$", GREEN, "-."),
    "qbar": (r"$\bar q$", BLUE, ":"),
}
_CASES = {
    "clean": "no higher twist",
    "twist_ignored": "higher twist, ignored",
    "twist_fitted": "higher twist, allowed for",
}


@styled
def draw_matched(paths: Sequence[Path], fits: Mapping[str, Distribution], label: str) -> None:
    """Above, the distributions; below, each part's data beside the MS-bar transform."""
    parts = [fit for fit in fits.values() if isinstance(fit, Posterior)]
    canvas, legend = Canvas(rows=len(parts), panel_height=2.1), dict[str, Any]()
    groups = [("q_minus_qbar", "q_plus_qbar"), ("q", "qbar")][: len(parts)]
    for axes, names in zip(canvas.axes, groups, strict=False):
        shown = {name: fits[name] for name in names if name in fits}
        for name, fit in shown.items():
            words, colour, dashes = _CURVES[name]
            legend[words] = band(axes, fit.x, fit.mean, fit.std, colour, dashes)
        edges = [fit.mean + sign * fit.std for fit in shown.values() for sign in (-1, 1)]
        frame(axes, (X_LABEL, r"$f(x, \mu)$"), (0, parts[0].x[-1]), *edges)
    for axes, fit in zip(canvas.axes[len(parts) :], parts, strict=True):
        nu = nu_range(fit)
        modes = fit.fourier(nu)
        _, colour, dashes = _CURVES["q_minus_qbar" if fit.part == "re" else "q_plus_qbar"]
        band(axes, nu, modes.mean, modes.std, colour, dashes)
        legend["data, each at its own $z$"] = draw_points(axes, fit)
        words = m_label(fit).replace("M(", "Q(") + " and data"
        edges = [modes.mean - modes.std, modes.mean + modes.std, fit.data_mean]
        frame(axes, (NU_LABEL, words), (0, nu[-1]), *edges)
    reach = max(float(fit.z_fm.max()) for fit in parts if fit.z_fm is not None)
    canvas.finish(paths, f"{label}, joint fit up to z = {reach:.2f} fm", legend, marks(parts[0]))


@styled
def draw_matching_closure(paths: Sequence[Path], fits: Mapping[str, Posterior]) -> None:
    """Each case: the distribution above, its distance from the truth below."""
    canvas = Canvas(rows=2, columns=3, width=8.4, panel_height=1.8, gap=0.64)
    legend: dict[str, Any] = {}
    for column, (case, words) in enumerate(_CASES.items()):
        above, below = canvas.axes[column], canvas.axes[column + 3]
        truth = fits[f"{case}_paper"].about["truth"]
        x, f = np.array(truth["x"]), np.array(truth["f"])
        for method, colour, dashes in (("calibrated", GREEN, "--"), ("paper", ORANGE, "-")):
            found = fits[f"{case}_{method}"].at(x)
            legend[method] = band(above, x, found.mean, found.std, colour, dashes)
            band(below, x, found.mean - f, found.std, colour, dashes)
        (legend["truth"],) = above.plot(x, f, ":", color="black")
        frame(above, (X_LABEL, r"$q - \bar q$"), (0, 1), np.array([-0.3, 7]))
        frame(below, (X_LABEL, r"fit $-$ truth"), (0, 1), np.array([-1, 1]))
        above.text(0.95, 0.93, words, transform=above.transAxes, ha="right", va="top", size=9)
    canvas.finish(paths, "Closure test of the joint fit", legend, marks(fits["clean_paper"]))
