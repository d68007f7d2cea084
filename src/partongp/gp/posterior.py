"""The results of a reconstruction."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, errors_of, finite, gaussian_noise
from partongp.drawing import draw
from partongp.gp.cautions import cautions
from partongp.gp.grid import grid_for
from partongp.gp.operators import fourier_rows, moment_rows, value_rows
from partongp.rounding import with_error
from partongp.settings import MatchingSettings, Part, Settings

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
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

    def __repr__(self) -> str:
        shown = [with_error(*pair) for pair in zip(self.mean[:4], self.std, strict=False)]
        return f"<Gaussian: {', '.join(shown)}{', ...' * (len(self.mean) > 4)}>"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(Gaussian):
    """A Gaussian f(x) on the nodes `x`.

    `matching` is set where f is an MS-bar distribution. `about` holds what a stored result says
    of itself: ensemble, slice, origin of the data, provenance.
    """

    x: Array
    settings: Settings
    matching: MatchingSettings | None = None
    part: Part | None = None  # of the data that gave it; q and qbar come from both
    about: Mapping[str, Any] = field(default_factory=dict)

    def at(self, x: ArrayLike) -> Gaussian:
        """f at any x from 0 to x_max, from the spline through the nodes."""
        return self._through(value_rows(grid_for(self.settings), finite(np.ravel(x), "x", 1)))

    def moments(self, powers: ArrayLike = (0, 1, 2, 3)) -> Gaussian:
        """The Mellin moments int_0^x_max x^n f(x) dx, with their covariance."""
        n = finite(np.ravel(powers), "powers", 1)
        return self._through(moment_rows(grid_for(self.settings), n))

    def evolve(self, mu: float, **options: Any) -> "Distribution":
        """A matched distribution at the scale `mu` in GeV; docs/evolution.md has the options."""
        # By name, as in drawing.py: matching stands above this module.
        evolved: Distribution = import_module("partongp.matching.evolution").evolve(
            self, mu, **options
        )
        return evolved

    def plot(self) -> "Figure":
        """A matplotlib Figure of f(x), and of the data if this is a fit."""
        return draw(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.settings.method}, {first_moment(self)}>"

    def _through(self, rows: Array) -> Gaussian:
        cov = rows @ self.cov @ rows.T
        return Gaussian(rows @ self.mean, (cov + cov.T) / 2)


def first_moment(f: Distribution) -> str:
    """The integral of x f in words. For the gluon f is x g, so this is not its <x>."""
    first, gluon = f.moments([1]), f.matching and f.matching.operator == "gluon"
    return f"{'<x^2>_g' if gluon else '<x>'} = {with_error(first.mean[0], first.std[0])}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Distribution):
    """f(x) given the points (nu, data_mean, data_cov), which include a stated normalization."""

    part: Part = field()
    nu: Array
    data_mean: Array
    data_cov: Array
    z_fm: Array | None = None  # of each point, in a matched fit
    sigma: float
    correlation_length: float
    anchor_index: int
    target: float  # the width that the prescription asks for
    chi2: float  # against the stated errors
    chi2_floored: float | None = None  # with chi2_floor, as the paper quotes it
    prior_mean: Array
    prior_std: Array
    # Of a matched fit:
    lattice: Mapping[str, Array] = field(default_factory=dict)  # spacing, mass and size by point
    fitted: Array | None = None  # M at each point, with the effects
    effects: list[dict[str, Any]] = field(default_factory=list)
    budget: Mapping[str, Array] = field(default_factory=dict)  # the covariance of f by source
    doubts: list[str] = field(default_factory=list)  # warnings that only the fit could see
    cross_cov: Array | None = None  # of the real part's f with this imaginary part's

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
        """The longest range of x in which the data at least halve the prior's width.

        Below x = 1 / nu_max, a hierarchical band narrows only through its trend, so not there.
        """
        resolved = self.x * self.nu.max() >= (self.settings.method == "hierarchical")
        decided = np.concatenate([[0], resolved & (self.std < self.prior_std / 2), [0]])
        edges = np.flatnonzero(np.diff(decided)).reshape(-1, 2) - np.array([0, 1])
        if not len(edges):
            return None
        low, high = max(self.x[edges], key=lambda ends: float(ends[1] - ends[0]))
        return float(low), float(high)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result, in plain words."""
        return list(cautions(self))

    def __repr__(self) -> str:
        fitted = f", {self.part}, chi2 = {self.chi2:.3g} for {self.points} points>"
        return "\nwarning: ".join([super().__repr__()[:-1] + fitted, *self.warnings])


@dataclass(frozen=True, eq=False, repr=False)
class Bands:
    """Many reconstructions without their covariances, one a row."""

    x: Array
    sigma: Array
    mean: Array
    std: Array

    def plot(self) -> "Figure":
        """A matplotlib Figure of the first few bands."""
        return draw(self)

    def __repr__(self) -> str:
        return f"<Bands: {len(self.mean)} reconstructions on {len(self.x)} nodes>"
