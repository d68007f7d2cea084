"""Every figure of a folder of matched results."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from partongp.figures.canvas import both_formats
from partongp.figures.matched import draw_matched
from partongp.figures.referee import draw_budget, draw_comparison, draw_extrapolation
from partongp.kinds.gpd.figures import DRAWINGS
from partongp.kinds.gpd.result import Gpd
from partongp.kinds.lamet.figures import draw_lamet
from partongp.kinds.lamet.result import Lamet
from partongp.publish.matched import read_curves
from partongp.results.distribution import Distribution
from partongp.results.posterior import Posterior
from partongp.storage.results import load_folder


def drawings(out: Path, matched: Path, label: str) -> list[Callable[[], object]]:
    """A task for each figure of the results in the folder `matched`, which may be empty."""
    fits, curves = load_folder(Distribution, matched), read_curves(matched)
    parts = {name: fit for name, fit in fits.items() if isinstance(fit, Posterior)}
    budgets = {name: fit for name, fit in fits.items() if fit.part and fit.budget}
    named = partial(both_formats, out)
    tasks: list[Callable[[], object]] = []
    if parts:
        tasks.append(partial(draw_matched, named("matched"), fits, label))
        tasks.append(
            partial(
                draw_matched, [out / "matched_headline.png"], dict(list(parts.items())[:1]), label
            )
        )
    if momenta := [fit for fit in fits.values() if isinstance(fit, Lamet)]:
        tasks.append(
            partial(draw_lamet, [*named("matched"), out / "matched_headline.png"], momenta, label)
        )
        tasks += [
            partial(draw_lamet, named(k), [fit], label)
            for k, fit in fits.items()
            if isinstance(fit, Lamet) and fit.quasi
        ]
    for at, (part, gpd) in enumerate(
        sorted(load_folder(Gpd, matched / "gpd").items(), reverse=True)
    ):
        for kind, draw in DRAWINGS.items():
            first = [out / "matched_headline.png"] * (at == 0 and kind == "functions")
            tasks.append(partial(draw, [*named(f"gpd_{part}_{kind}"), *first], gpd, label))
    if budgets:
        tasks.append(partial(draw_budget, named("matched_budget"), budgets, label))
    if curves.get("comparisons"):
        tasks.append(
            partial(
                draw_comparison, named("matched_comparison"), fits, curves["comparisons"], label
            )
        )
    if curves.get("trends"):
        tasks.append(
            partial(draw_extrapolation, named("matched_extrapolation"), parts, curves, label)
        )
    return [partial(_saved, task) for task in tasks]


def _saved(draw: Callable[[], object]) -> None:
    """The Figure stays behind, since a worker could not send it back."""
    draw()
