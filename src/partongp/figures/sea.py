"""q and qbar with a soft sea, beside those of the separate fits."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from partongp.figures.canvas import BLUE, ORANGE, Canvas, styled
from partongp.figures.drawing import Drawing
from partongp.figures.fits import band_in_x, f_label, frame_in_x, marks
from partongp.qcd.quantity import SOFT_SEA
from partongp.results.distribution import Distribution

_FRAMED_FROM = 0.08  # in x; below it the prior decides the sea, and its band would fill the frame


def sea_drawings(fits: Mapping[str, Distribution]) -> list[Drawing]:
    """One, if the results keep the bands of the separate fits."""
    halves = [fit for fit in fits.values() if fit.part is None and "free_sea" in fit.about]
    if not halves:
        return []
    caption = "Quarks and antiquarks from one fit with a soft sea, and from the separate fits."
    verdict = halves[0].about["sea"]
    caption += f" A hard sea keeps the weight {verdict['hard_weight']:.2f}."
    if (ratio := verdict["log_evidence_ratio"]) is not None:
        caption += (
            f" The logarithm of the evidence exceeds that of the separate fits by {ratio:.1f}."
        )
    return [Drawing("matched_sea", caption, partial(_draw, halves))]


@styled
def _draw(halves: Sequence[Distribution], paths: Sequence[Path], label: str) -> Figure:
    canvas = Canvas(columns=len(halves))
    legend = {}
    for axes, fit in zip(canvas.axes, halves, strict=True):
        separate, separate_std = np.array(fit.about["free_sea"])
        legend["separate fits"] = band_in_x(
            axes, fit.x, separate, separate_std, BLUE, "--", alpha=0.18
        )
        legend["soft sea"] = band_in_x(axes, fit.x, fit.mean, fit.std, ORANGE, alpha=0.45)
        framed = fit.x >= _FRAMED_FROM
        bands = [(separate[framed], separate_std[framed]), (fit.mean[framed], fit.std[framed])]
        frame_in_x(axes, f_label(fit), fit.x[framed], bands)
    remarks = tuple(text for text in halves[0].quantity.remarks if text != SOFT_SEA)
    unassuming = replace(halves[0], quantity=replace(halves[0].quantity, remarks=remarks))
    return canvas.finish(paths, label, legend, marks(unassuming))
