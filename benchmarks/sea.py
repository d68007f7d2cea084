"""The fit with a soft sea beside the separate fits, and its cost."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import partongp
from benchmarks.calibration import REFERENCE
from benchmarks.timing import Row, at_most, side_by_side, verdict
from partongp.gp.hierarchical import Hierarchical
from partongp.studies import sea_truths
from tests.trials import sea

LARGEST_SCORE = {"q - qbar": 0.8, "q + qbar": 0.7, "q": 0.95, "qbar": 0.3}
DRAWS = 50


def rows() -> Iterator[Row]:
    halves = {
        "tuned on": sea.synthetic_truths(sea_truths.TUNED_ON, 12),
        "set aside": sea.synthetic_truths(sea_truths.SET_ASIDE),
    }
    if REFERENCE.is_dir():
        for truths, published in zip(halves.values(), sea.published_truths(REFERENCE), strict=True):
            truths |= published
    false_warnings = {}
    for half, truths in halves.items():
        figures, false_warnings[half] = sea.judged(truths, DRAWS)
        for name, row in figures.items():
            holds = row["score"] <= LARGEST_SCORE[name] and row["5th percentile"] >= 0.6
            holds &= row["beyond 3 bands"] < 0.005
            yield {
                "truths": f"{len(truths)}, {half}",
                "distribution": name,
                **{key: f"{row[key]:.2f}" for key in ("score", "width")},
                **{key: f"{row[key]:.0%}" for key in list(row)[2:5]},
                "beyond 3 bands": f"{row['beyond 3 bands']:.2%}",
                "met": verdict(holds=bool(holds), judged=half == "set aside"),
            }
    for name, truths in sea.failing_truths().items():
        figures, warned = sea.judged(truths, DRAWS)
        coverage = figures["qbar"]["coverage"]
        yield {"the sea is": name, "warned": f"{warned:.0%}", "coverage of qbar": f"{coverage:.0%}"}
    yield at_most("false warnings, set aside", 100 * false_warnings["set aside"], 2, 1, "%")
    yield from _costs()


def _costs() -> Iterator[Row]:
    nu = np.linspace(0.3, 8, 25)
    wave = (1 - 0.2j * nu) ** -1.2
    mean = np.concatenate([wave.real, wave.imag])
    parts = ["re"] * 25 + ["im"] * 25
    points = partongp.IoffeTime(np.tile(nu, 2), 0.2, mean, error=0.01, part=parts)
    fit = partial(partongp.fit, points, part="both", sea="soft", normalization=1)
    yield at_most("one fit of 50 points", side_by_side(fit, rounds=5)[0], 0.5, 1)

    _, _, joint, _ = sea.problems("unpolarized", sea.DESIGNS[2])
    at_x = np.tile(joint.frame.grid.interpolation_rows(sea.X), 2)

    def bands(count: int) -> None:
        Hierarchical(joint.problem, np.tile(joint.data, (count, 1))).bands(at_x)

    few, many = side_by_side(partial(bands, 200), partial(bands, 2000), rounds=3)
    yield at_most("2,000 data vectors; beside 200", many, few, 11)
