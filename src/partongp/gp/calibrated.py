"""A band built to hold the truth: a less biased mean, and the paper's covariance widened.

The paper's band misses mostly because its flat prior mean pulls f down at small x. Here the mean
comes from a prior with a falling trend, scaled by the evidence. The covariance is the paper's plus
k^2 times that of this second posterior, with k set by the width that the result may have.
docs/choosing-a-method.md says how the constants were chosen, and where the method fails.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.evidence import weigh
from partongp.gp.mixture import Mixture
from partongp.gp.priors import Prior
from partongp.gp.problem import Problem

WIDTH_RATIO = 1.72  # the median width beside the paper's, over 0.05 <= x <= 0.8
LEAST_INFLATION = 0.6  # k stays above this, even if the band is then wider than that
SIGMA_FACTOR = 1.25
DETAIL_STRETCH, TREND_STRETCH = 0.4, 3.0  # the two correlation lengths, in units of the setting
TREND_MEAN, TREND_WIDTH = 4.0, 5.0  # in units of sigma

_WHERE = np.concatenate([np.linspace(0.05, 0.8, 15), np.geomspace(0.05, 0.8, 15)])


@lru_cache(maxsize=8)
def trend_prior(detail: Prior, trend: Prior) -> Prior:
    """A falling trend that varies slowly, plus short-range detail that is largest at middle x."""
    x = detail.grid.x[:, None]
    falling = (x + 0.02) ** -0.2 * np.maximum(1 - x, 0) ** 1.5
    middle = (x + 0.02) ** 0.3 * np.maximum(1.15 - x, 0.15)
    factor = np.hstack([middle * detail.factor, TREND_WIDTH * falling * trend.factor])
    return Prior(detail.grid, detail.length, TREND_MEAN * falling[:, 0], factor)


@dataclass(frozen=True)
class Calibrated:
    """The mean of `trend`, with the covariance of `paper` plus inflation^2 times that of `trend`.

    The methods are those of a Mixture.
    """

    paper: Mixture
    trend: Mixture
    inflation: Array

    def sigma(self) -> Array:
        return np.asarray(np.hypot(self.paper.sigma(), self.inflation * self.trend.sigma()))

    def length(self) -> float:
        return self.trend.length()

    def prior_band(self) -> tuple[Array, Array]:
        mean, width = self.trend.prior_band()
        return mean, np.hypot(self.paper.prior_band()[1], self.inflation[0] * width)

    def bands(self, rows: Array | None = None) -> tuple[Array, Array]:
        mean, std = self.trend.bands(rows)
        return mean, np.hypot(self.paper.bands(rows)[1], self.inflation[:, None] * std)

    def gaussian(self) -> tuple[Array, Array]:
        mean, cov = self.trend.gaussian()
        return mean, self.paper.gaussian()[1] + self.inflation[0] ** 2 * cov

    def gain(self) -> Array:
        # With k < 1 the covariance holds only k^2 of the noise that the full gain would carry.
        return float(min(1, self.inflation[0])) * self.trend.gain()


def calibrate(problem: Problem, paper: Mixture) -> Calibrated:
    """The calibrated estimate for the data of the paper's estimate."""
    solver = problem.solver(
        trend_prior(problem.prior(DETAIL_STRETCH), problem.prior(TREND_STRETCH))
    )
    ladder, weights = weigh(problem, paper.data, [solver])
    trend = Mixture.single(paper.data, solver, SIGMA_FACTOR * np.exp(weights[0] @ np.log(ladder)))
    rows = problem.grid.interpolation_rows(_WHERE)
    ratio = trend.bands(rows)[1] / paper.bands(rows)[1]
    # Of the medians over even steps in x and in ln x, the larger one counts.
    median = np.median(ratio.reshape(len(ratio), 2, -1), axis=2).max(axis=1)
    inflation = np.maximum(np.sqrt(WIDTH_RATIO**2 - 1) / median, LEAST_INFLATION)
    return Calibrated(paper, trend, inflation)
