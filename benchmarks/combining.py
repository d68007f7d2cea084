"""Several ensembles: closure on synthetic sets, and the growth of the cost with their number."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import partongp
from benchmarks.timing import Row, at_most, side_by_side
from partongp.studies.synthetic_ensembles import LATTICES, SECOND_MOMENT
from tests.trials.combining import NO_EFFECTS, TIGHT, closure, points


def rows() -> Iterator[Row]:
    cases: dict[str, dict[str, Any]] = {
        "hierarchical": {},
        "hierarchical, effects left out": NO_EFFECTS,
        "evidence": {"method": "evidence"},
        "paper": {"method": "paper"},
    }
    for words, keys in cases.items():
        figures = closure(200, **keys)
        yield {"work": f"closure: {words}"} | {
            key: f"{value:.3g}" for key, value in figures.items()
        }
    for method in ("evidence", "hierarchical"):
        for words, size, keys in (
            ("with effects", 1, {}),
            ("three times the effects", 3, {}),
            ("priors a fifth as wide", 1, TIGHT),
            ("no effects", 0, NO_EFFECTS),
            ("no effects, allowed for", 0, {}),
        ):
            fit = partongp.reconstruct_matched(**points(LATTICES, size), method=method, **keys)
            second = fit.moments([2])
            pull = (second.mean[0] - SECOND_MOMENT) / second.std[0]
            yield {
                "work": f"no noise: {method}, {words}",
                "pull of <x^2>": f"{pull:.2f}",
                "its error": f"{second.std[0] / SECOND_MOMENT:.3f}",
            }
    yield from growth()


def growth() -> Iterator[Row]:
    """Ensembles of 200 points each."""
    lattices = [(0.05 + 0.002 * k, 64, 140 + 17 * (7 * k % 20)) for k in range(20)]
    works = {
        count: partial(
            partongp.reconstruct_matched,
            **points(lattices[:count], 1, 20, 10),
            method="hierarchical",
        )
        for count in (2, 5, 10, 20)
    }
    seconds = dict(zip(works, side_by_side(*works.values(), rounds=3), strict=True))
    for count in (5, 10, 20):
        yield at_most(f"{count} ensembles beside 2", seconds[count], seconds[2], 1.5 * count / 2)
    tracemalloc.start()
    works[20]()
    yield at_most("memory for 20", tracemalloc.get_traced_memory()[1] / 1e6, 1000, 1, "MB")
    tracemalloc.stop()
