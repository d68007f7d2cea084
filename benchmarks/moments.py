"""Closure of the fits to moments, beside the customary fit of two exponents."""

from collections.abc import Iterator
from functools import partial

import numpy as np

import partongp
from benchmarks.calibration import REFERENCE
from benchmarks.timing import Row, at_most, side_by_side, verdict
from tests.trials.calibration import global_fits
from tests.trials.moments import ALL_X, POWERS, cells, families


def rows() -> Iterator[Row]:
    truths = {"8 families": families(100)}
    if REFERENCE.is_dir():
        rng = np.random.default_rng(0)
        published = global_fits(REFERENCE).values()
        truths["9 global fits"] = np.array([family(ALL_X, "re", rng)[:100] for family in published])
    for name, f in truths.items():
        for ratios, usual in ((False, False), (False, True), (True, False), (True, True)):
            coverage, width = cells(f[:, :30] if usual else f, ratios, usual)
            needed = name == "8 families" and not usual
            yield {
                "truths": name,
                "data": "ratios, n = 2 to 5" if ratios else "n = 0 to 3",
                "fit": "two exponents" if usual else "hierarchical",
                "coverage": f"{coverage.mean():.0%}",
                "5th percentile": f"{np.percentile(coverage, 5):.0%}",
                "width at x = 0.3": f"{np.median(width[:, 5]):.0%}",
                "met": verdict(holds=bool(np.percentile(coverage, 5) >= 0.6), judged=needed),
            }
    data = partongp.Moments(POWERS[:4], [1, 0.2, 0.07, 0.03], error=[0, 0.004, 0.003, 0.002])
    yield at_most(
        "one fit of moments", side_by_side(partial(partongp.fit, data), rounds=9)[0], 1, 1
    )
