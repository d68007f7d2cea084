"""Coverage of each method on random slices that played no part in choosing its constants."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

import partongp
from benchmarks.kinematics import random_slices
from benchmarks.timing import Row
from partongp.publish.summary import LEAST_COVERAGE
from partongp.settings import METHODS
from partongp.studies.coverage import coverage
from partongp.workflow.config import Studies


def rows(count: int = 60, seed: int = 2) -> Iterator[Row]:
    """For each family: the lowest and the median coverage, and the slices that fall short."""
    found = []
    for at, (part, nu, cov) in enumerate(random_slices(count, seed)):
        # These means only set the size of the truths, which is that of a nucleon's.
        wave = 1 / (1 - 0.25j * nu)
        fit = partongp.reconstruct(nu, wave.real if part == "re" else wave.imag, cov, part)
        found += [row | {"slice": at} for row in coverage(fit, None, Studies(), at)]
    for family, table in pd.DataFrame(found).groupby("family", sort=False):
        row = {"family": f"{family}{'' if table['tuned_on'].all() else ' (held out)'}"}
        for method in METHODS:
            own = table[table["method"] == method]
            lowest = own.groupby("slice")["coverage"].min()
            short = np.count_nonzero(lowest < LEAST_COVERAGE)
            row[method] = f"{lowest.min():.0%}, {own['coverage'].median():.0%}, {short}"
        ratio = own.groupby("slice")["width_over_paper"].median()
        yield row | {"width of calibrated": f"{ratio.min():.2f} to {ratio.max():.2f}"}
