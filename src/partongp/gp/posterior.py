"""The results of a reconstruction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, errors_of, finite, gaussian_noise
from partongp.gp.grid import grid_for
from partongp.gp.operators import fourier_rows, moment_rows, value_rows
from partongp.settings import MatchingSettings, Part, Settings

PERTURBATIVE_Z_FM = 0.3  # 1/z is 0.66 GeV here, not far above Lambda_QCD


@dataclass(frozen=True, eq=False)
class Gaussian:
    """A multivariate normal distribution."""

    mean: Array
    cov: Array

    @property
    def std(self) -> Array:
        """The standard deviations: half the width of the band."""
        return errors_of(self.cov)

    def sample(self, count: int, seed: int = 0) -> Array:
        """`count` draws, one a row."""
        return self.mean + gaussian_noise(self.cov, count, np.random.default_rng(seed))


@dataclass(frozen=True, eq=False, kw_only=True)
class Distribution(Gaussian):
    """A Gaussian f(x) on the nodes `x`.

    `matching` is set where f is an MS-bar distribution. `about` holds what a stored result says
    of itself: ensemble, slice, origin of the data, provenance.
    """

    x: Array
    settings: Settings
    matching: MatchingSettings | None = None
    about: Mapping[str, Any] = field(default_factory=dict)

    def at(self, x: ArrayLike) -> Gaussian:
        """f at any x from 0 to x_max, from the spline through the nodes."""
        return self._through(value_rows(grid_for(self.settings), finite(np.ravel(x), "x", 1)))

    def moments(self, powers: ArrayLike = (0, 1, 2, 3)) -> Gaussian:
        """The Mellin moments int_0^x_max x^n f(x) dx, with their covariance."""
        n = finite(np.ravel(powers), "powers", 1)
        return self._through(moment_rows(grid_for(self.settings), n))

    def _through(self, rows: Array) -> Gaussian:
        cov = rows @ self.cov @ rows.T
        return Gaussian(rows @ self.mean, (cov + cov.T) / 2)


@dataclass(frozen=True, eq=False, kw_only=True)
class Posterior(Distribution):
    """f(x) given the points (nu, data_mean, data_cov), which include a stated normalization."""

    part: Part
    nu: Array
    data_mean: Array
    data_cov: Array
    z_fm: Array | None = None  # of each point, in a matched fit
    sigma: float
    correlation_length: float
    anchor_index: int
    target: float  # the width that the prescription asks for
    chi2: float
    prior_mean: Array
    prior_std: Array

    def fourier(self, nu: ArrayLike) -> Gaussian:
        """This part of the Fourier transform of f, at any nu."""
        times = finite(np.ravel(nu), "nu", 1)
        limits.require(np.abs(times).max(), 20 * limits.PHASE, "is the largest nu", "Lower it.")
        return self._through(fourier_rows(grid_for(self.settings), times, self.part))

    @property
    def points(self) -> int:
        """The number of data in the chi-squared, with known values and moments."""
        s = self.settings
        return len(self.nu) + len(s.values) + len(s.moments) + s.vanish_at_one

    @property
    def data_range(self) -> tuple[float, float] | None:
        """The longest range of x in which the data at least halve the prior's width."""
        decided = np.concatenate([[0], self.std < self.prior_std / 2, [0]])
        edges = np.flatnonzero(np.diff(decided)).reshape(-1, 2) - np.array([0, 1])
        if not len(edges):
            return None
        low, high = max(self.x[edges], key=lambda ends: float(ends[1] - ends[0]))
        return float(low), float(high)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result, in plain words."""
        found = []
        # Wilson and Hilferty: the cube root of chi2 / n is nearly normal. 3.1 is p = 0.001.
        spread = 2 / (9 * self.points)
        if (self.chi2 / self.points) ** (1 / 3) > 1 - spread + 3.1 * spread**0.5:
            found.append(
                f"The data fit badly: chi-squared is {self.chi2:.3g} for {self.points} points. "
                "Check the errors, the kind of samples and x_max."
            )
        pull = np.abs(self.mean - self.prior_mean) / self.prior_std
        if pull.max() > 3:
            found.append(
                f"The mean lies {pull.max():.1f} prior widths from the prior at "
                f"x = {self.x[pull.argmax()]:.2f}, so the band is likely too narrow."
                + (" Try the method 'calibrated'." if self.settings.method == "paper" else "")
            )
        if 0 < self.data_cov.diagonal().max() < self.settings.eigenvalue_floor:
            found.append(
                "Every variance lies below eigenvalue_floor, which therefore sets the errors. "
                "Lower it, or rescale the data."
            )
        if self.z_fm is not None and self.z_fm.max() > PERTURBATIVE_Z_FM:
            found.append(
                f"The matched fit reaches z = {self.z_fm.max():.2f} fm; one-loop matching is "
                f"doubtful beyond {PERTURBATIVE_Z_FM} fm. Compare with a smaller z_max."
            )
        return found


@dataclass(frozen=True, eq=False)
class Bands:
    """Many reconstructions without their covariances, one a row."""

    x: Array
    sigma: Array
    mean: Array
    std: Array
