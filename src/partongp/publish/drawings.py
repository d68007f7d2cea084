"""Every figure of a folder of matched results: those of its kind, and those of all kinds."""

import json
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from partongp.atomic import write_text
from partongp.figures.canvas import both_formats
from partongp.figures.drawing import Drawing
from partongp.figures.referee import draw_budget, draw_comparison, draw_extrapolation
from partongp.publish.matched import CAPTIONS, HEADLINE, declaration_among, read_curves
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.results.posterior import Posterior
from partongp.storage.results import load_fits


def drawing_tasks(out: Path, matched: Path, label: str) -> list[Callable[[], None]]:
    """A task for each figure of the results in `matched`, which may be empty.

    Their captions are written at once, for the report.
    """
    fits = load_fits(matched)
    if not fits:
        return []
    drawings = all_drawings(fits, read_curves(matched))
    shown = [drawing for drawing in drawings if not drawing.is_headline_only]
    captions = [{"name": d.name, "caption": d.caption, "leads": d.leads} for d in shown]
    write_text(out / CAPTIONS, json.dumps(captions, indent=1))
    return [partial(_save, drawing, out, label) for drawing in drawings]


def all_drawings(fits: Mapping[str, Fit], curves: Mapping[str, Any]) -> list[Drawing]:
    """`curves` has what a combination or a comparison adds to the results."""
    return declaration_among(fits).outputs.figures(fits) + _common(fits, curves)


def _save(drawing: Drawing, out: Path, label: str) -> None:
    """The Figure stays behind, since a worker could not send it back."""
    paths = [] if drawing.is_headline_only else both_formats(out, drawing.name)
    if drawing.is_headline or drawing.is_headline_only:
        paths.append(out / HEADLINE)
    drawing.draw(paths, label)


def _common(fits: Mapping[str, Fit], curves: Mapping[str, Any]) -> list[Drawing]:
    in_x = {name: fit for name, fit in fits.items() if isinstance(fit, Distribution)}
    drawings = []
    if curves.get("trends"):
        parts = {name: fit for name, fit in in_x.items() if isinstance(fit, Posterior)}
        drawings.append(
            Drawing(
                "matched_extrapolation",
                "A moment of each ensemble alone, and at the physical point.",
                lambda paths, label: draw_extrapolation(paths, parts, curves, label),
            )
        )
    if curves.get("comparisons"):
        drawings.append(
            Drawing(
                "matched_comparison",
                "Beside global fits, at their scale.",
                lambda paths, label: draw_comparison(paths, in_x, curves["comparisons"], label),
            )
        )
    if budgets := {name: fit for name, fit in in_x.items() if fit.part and fit.budget}:
        drawings.append(
            Drawing(
                "matched_budget",
                "The share of each source in the variance.",
                lambda paths, label: draw_budget(paths, budgets, label),
            )
        )
    return drawings
