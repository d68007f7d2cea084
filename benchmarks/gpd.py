"""Closure of the GPD on synthetic data, and its cost."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, side_by_side
from partongp.kinds.gpd.truths import (
    TUNED_ON,
    Truth,
    covariance,
    goloskokov_kroll,
    kinematics,
    moving_profile,
)
from partongp.settings import PARTS
from tests.trials.gpd import closure


def rows() -> Iterator[Row]:
    cases = [(family, False) for family in (*TUNED_ON.values(), moving_profile)] + [
        (goloskokov_kroll, True)
    ]
    far = []
    for family, matched in cases:
        trials = {
            f"{part}, {count}": closure(family, part, count, 12, matched)
            for part, count in product(PARTS, (100, 600))
        }
        coverage = {name: (np.abs(trial[0]) <= 1).mean() for name, trial in trials.items()}
        far += [(np.abs(trial[0]) > 3).mean() for trial in trials.values()]
        row = {
            name: f"{coverage[name]:.0%}, width {np.median(trial[1]):.0%}"
            for name, trial in trials.items()
        }
        met = "yes" if min(coverage.values()) >= 0.63 else "no"
        yield {
            "truth": family.__name__ + ", matched" * matched,
            **row,
            "beyond 3 bands": f"{np.mean(far[-4:]):.1%}",
            "met": met,
        }
    yield at_most("beyond 3 bands, over all", 100 * float(np.mean(far)), 1, 1, "%")
    fits = []
    for count in (600, 6000):
        points = kinematics(count)
        where = points["nu"], points["xi"], points["t"]
        mean = Truth(goloskokov_kroll()).normalised().matrix_elements(*where, "re", points["z_fm"])
        fits.append(
            partial(partongp.reconstruct_gpd, *where, mean, covariance(points), z_fm=points["z_fm"])
        )
    small, large = side_by_side(*fits, rounds=3)
    yield at_most("600 matched points", small, 3, 1)
    yield at_most("6,000; beside 600", large, small, 15)
    for fit, name, most in zip(fits, ("600", "6,000"), (500, 2000), strict=True):
        tracemalloc.start()
        fit()
        yield at_most(
            f"the memory for {name}", tracemalloc.get_traced_memory()[1] / 1e6, most, 1, "MB"
        )
        tracemalloc.stop()
