"""The prior that continues h beyond its last point.

    h = g(z) (1 + K) Q,      g = exp(-m [sqrt(z^2 + z0^2) - z0])

Q is the transform of a function with the hierarchical prior. The decay g, and an independent error
of each point for what this form lacks, are mixed by their evidence.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid, grid_for
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.problem import Problem
from partongp.kinds.lamet.kernel import Hybrid, interpolation_rows, lambdas
from partongp.observables.fourier import fourier_rows
from partongp.qcd.quantity import Quantity
from partongp.settings import Part, Settings
from partongp.units import HBAR_C

DECAYS = tuple(product((0.1, 0.25, 0.6), (0.4, 1.2)))  # m in GeV, and z0 in fm
# In units of h(0), with their prior weights. Only data that reach far can earn the smaller ones.
MODEL_ERRORS = {0.005: 1.0, 0.0005: 1e-12}
NEGLIGIBLE = 1e-4  # the weight of a model, beside the largest
_MODES_KEPT = 60  # of the covariance of each model


def decay(z_fm: Array, mass: float, onset_fm: float) -> Array:
    """g(z), for the mass m in GeV."""
    return np.exp(-mass * (np.hypot(z_fm, onset_fm) - onset_fm) / HBAR_C)


@lru_cache(maxsize=2)
def waves_on(grid: Grid, part: Part) -> Array:
    """From f on the nodes to its transform on the grid in lambda."""
    return fourier_rows(grid, lambdas(), part)


@dataclass(frozen=True, kw_only=True)
class Continued:
    """h on the grid in lambda: its mean, a root of its covariance, and its slope by the data."""

    mean: Array
    root: Array
    gain: Array
    undamped: Array  # the mean of h / g
    chi2: float
    model_error: float


class ContinuedBands(NamedTuple):
    """For many data vectors, one a row: the means of h and h / g, and the variance of rows @ h."""

    mean: Array
    undamped: Array
    variance: Array


class _Model(NamedTuple):
    """One decay and one model error. `rows` give h from the function on the nodes."""

    rows: Array
    problem: Problem
    model_error: float
    prior_weight: float


class Continuation:
    """For points at the lambdas `at`, with the covariance `cov`. `unit` is h(0)."""

    def __init__(
        self, kernel: Hybrid, quantity: Quantity, at: Array, cov: Array, unit: float, floor: float
    ) -> None:
        assert quantity.part and quantity.mu and quantity.alpha_s is not None
        settings = Settings(method="hierarchical", eigenvalue_floor=floor)
        waves = waves_on(grid_for(settings), quantity.part)
        self._undamped_rows = waves + kernel.times(waves, quantity.mu, quantity.alpha_s)
        self._to_points = interpolation_rows(at)

        self._models = []
        for (mass, onset), (error, weight) in product(DECAYS, MODEL_ERRORS.items()):
            rows = decay(kernel.z_fm, mass, onset)[:, None] * self._undamped_rows
            noise = cov + np.diag((error * unit) ** 2 * (at > 0))
            problem = Problem(self._to_points @ rows, noise, settings, unit, wavenumber=at.max())
            self._models.append(_Model(rows, problem, error * unit, weight))

    def _mixture(self, data: Array) -> tuple[list[Hierarchical], Array]:
        """The fit of each model, and its weight, indexed [model, data vector]."""
        fits = [Hierarchical(model.problem, data) for model in self._models]
        logs = np.array([fit.log_evidence() for fit in fits])
        logs += np.log([model.prior_weight for model in self._models])[:, None]
        weights = np.exp(logs - logs.max(axis=0))
        weights[weights <= NEGLIGIBLE] = 0
        return fits, weights / weights.sum(axis=0)

    def posterior(self, points: Array) -> Continued:
        """h, given its values at the points."""
        fits, weights = self._mixture(points[None])
        kept = np.flatnonzero(weights[:, 0])
        shares = weights[kept, 0]

        functions = []
        means = []
        roots = []
        gains = []
        for k, share in zip(kept, shares, strict=True):
            rows = self._models[k].rows
            function, cov = fits[k].gaussian()
            variances, modes = np.linalg.eigh(cov)
            widths = np.sqrt(share * np.maximum(variances[-_MODES_KEPT:], 0))
            functions.append(function)
            means.append(rows @ function)
            roots.append(rows @ (modes[:, -_MODES_KEPT:] * widths))
            gains.append(share * rows @ fits[k].gain())
        mean = shares @ np.array(means)
        between_models = (np.array(means) - mean).T * np.sqrt(shares)

        best = self._models[weights[:, 0].argmax()]
        return Continued(
            mean=mean,
            root=np.hstack([*roots, between_models]),
            gain=np.sum(gains, axis=0),
            undamped=self._undamped_rows @ (shares @ np.array(functions)),
            chi2=best.problem.chi2(points - self._to_points @ mean)[0],
            model_error=best.model_error,
        )

    def bands(self, data: Array, rows: Array) -> ContinuedBands:
        """The same for each row of `data`, as far as the band of rows @ h needs it."""
        fits, weights = self._mixture(data)
        mean = np.zeros((len(data), len(lambdas())))
        function = np.zeros((len(data), self._undamped_rows.shape[1]))
        square = np.zeros((len(data), len(rows)))
        for model, fit, weight in zip(self._models, fits, weights[:, :, None], strict=True):
            if weight.any():
                weighted = weight * fit.means()
                function += weighted
                mean += weighted @ model.rows.T
                centre, width = fit.bands(rows @ model.rows)
                square += weight * (centre**2 + width**2)
        variance = np.maximum(square - (mean @ rows.T) ** 2, 0)
        return ContinuedBands(mean, function @ self._undamped_rows.T, variance)
