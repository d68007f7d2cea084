"""A band built to hold the truth: a less biased mean, and the paper's covariance widened.

The paper's band misses mostly because its flat prior mean pulls f down at small x. Here the mean
comes from a prior with a falling trend, scaled by the evidence. The covariance is the paper's plus
k^2 times that of this second posterior, with k set by the width that the result may have.
docs/theory/priors.md says how the constants were chosen, and where the method fails.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.evidence import weigh
from partongp.gp.mixture import Mixture, Single
from partongp.gp.priors import Prior
from partongp.gp.problem import Problem

WIDTH_RATIO = 1.72  # the median width beside the paper's, over 0.05 <= x <= 0.8
SIGMA_FACTOR = 2.0  # on the geometric mean of sigma under the evidence
TREND_STRETCH = 4.0  # the trend's correlation length, in units of the setting

_WHERE = np.linspace(0.05, 0.8, 31)


@lru_cache(maxsize=8)
def trend_prior(detail: Prior, trend: Prior) -> Prior:
    """A falling trend that varies slowly, plus short-range detail that is largest at middle x."""
    x = detail.grid.x[:, None]
    rest = np.maximum(1 - x, 0)
    middle = (x + 0.02) ** 1.5 * (rest + 0.15) ** 2.75
    factor = np.hstack([middle * detail.factor, 0.9 * rest**1.5 * trend.factor])
    return Prior(detail.grid, detail.length, 1.35 * rest[:, 0] ** 3 * detail.shape, factor)


@dataclass(frozen=True)
class Calibrated:
    """The mean of `trend`, with the covariance of `paper` plus inflation^2 times that of `trend`.

    The methods are those of a Mixture.
    """

    paper: Mixture
    trend: Mixture
    inflation: Array

    def sigma(self) -> Array:
        """The two widths of the priors at x = 0, in quadrature."""
        return np.asarray(np.hypot(self.paper.sigma(), self.inflation * self.trend.sigma()))

    def length(self) -> float:
        """The correlation length of the second prior."""
        return self.trend.length()

    def prior_band(self) -> tuple[Array, Array]:
        """The mean and the width of the prior, for the first data vector."""
        mean, width = self.trend.prior_band()
        return mean, np.hypot(self.paper.prior_band()[1], self.inflation[0] * width)

    def bands(self, rows: Array | None = None) -> tuple[Array, Array]:
        """Mean and standard deviation of rows @ f (default: f), indexed [data vector, row]."""
        mean, std = self.trend.bands(rows)
        return mean, np.hypot(self.paper.bands(rows)[1], self.inflation[:, None] * std)

    def gaussian(self) -> tuple[Array, Array]:
        """Mean and covariance of f for the first data vector."""
        mean, cov = self.trend.gaussian()
        return mean, self.paper.gaussian()[1] + self.inflation[0] ** 2 * cov

    def gain(self) -> Array:
        """The derivative of the first mean by its data."""
        # With k < 1 the covariance holds only k^2 of the noise that the full gain would carry.
        return float(min(1, self.inflation[0])) * self.trend.gain()


def calibrate(problem: Problem, paper: Mixture) -> Calibrated:
    """The calibrated estimate for the data of the paper's estimate."""
    solver = problem.solver(trend_prior(problem.prior(), problem.prior(TREND_STRETCH)))
    ladder, weights = weigh(problem, paper.data, [solver])
    trend = Single(paper.data, solver, SIGMA_FACTOR * np.exp(weights[0] @ np.log(ladder)))
    rows = problem.grid.interpolation_rows(_WHERE)
    paper_width = paper.bands(rows)[1]
    trend_width = trend.bands(rows)[1]
    # A median moves with the x that it is taken on, so a coarser choice must pass as well.
    allowed = np.minimum(
        _inflation(paper_width, trend_width), _inflation(paper_width[:, ::2], trend_width[:, ::2])
    )
    # Very precise data make the paper's band so narrow that the width must give way.
    return Calibrated(paper, trend, np.maximum(allowed, 1 / SIGMA_FACTOR))


def _inflation(paper_width: Array, trend_width: Array) -> Array:
    """The largest k that keeps hypot(paper, k trend) within WIDTH_RATIO of the paper's width.

    Both the median of the ratios and the ratio of the medians count.
    """

    def allowed_beside(width: Array) -> Array:
        room = np.sqrt(np.maximum((WIDTH_RATIO * width) ** 2 - paper_width**2, 0))
        return np.asarray(np.median(room / trend_width, axis=1))

    typical = np.median(paper_width, axis=1, keepdims=True)
    return np.minimum(allowed_beside(paper_width), allowed_beside(typical))
