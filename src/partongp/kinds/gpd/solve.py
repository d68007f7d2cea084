"""The posterior of every component of the prior, by the solver of gp/.

The data see only some hundred combinations of g on the quadrature, however many points there are.
They are whitened and brought down to those once, so the cost of a component does not grow with
them.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, is_correlated
from partongp.errors import InputError
from partongp.gp.noise import Noise
from partongp.gp.solver import LinearSolver
from partongp.kinds.gpd.prior import SCALE_WEIGHTS, SCALES, parameters
from partongp.kinds.gpd.problem import GpdProblem
from partongp.kinds.gpd.response import Projections

_RANK = 1e-7  # of the kernel's singular values, beside the largest
_NEGLIGIBLE = 1e-6  # weight of a component
_UNSEEN = 1e-4  # the variance of the fit along a direction of the data, beside that of their noise


@dataclass(frozen=True, kw_only=True)
class Components:
    """For each component that matters: its parameters, weight, and Gaussian of the coefficients.

    `responses` holds the change of each mean with each probe, indexed [component, probe,
    coefficient].
    """

    parameters: Array
    weights: Array
    means: Array
    roots: Array
    responses: Array
    largest_scale: float  # the weight of the ladder's last rung


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """The fit at each datum. `directions` and `slopes` are what a Response needs.

    `slopes` takes a shift of the data to its whitened size along each direction.
    """

    mean: Array
    error: Array
    white_residual: Array
    directions: Array
    slopes: Array


class _UnitNormal(NamedTuple):
    """The prior of the coefficients."""

    shape: Array
    factor: Array


class _Whitening:
    """W with W (C + F F^T) W^T = 1, for effects F. `cov` is overwritten by its Cholesky factor.

    That is far quicker than the eigenvalues of gp/noise.py for thousands of points.
    """

    def __init__(self, cov: Array, floor: float, effects: Array) -> None:
        from scipy.linalg import LinAlgError, cholesky

        variances = cov.diagonal() * (1 + 1e-9) + floor
        self._errors = np.sqrt(variances)[:, None]
        self._lower = None
        if is_correlated(cov):
            np.fill_diagonal(cov, variances)
            try:
                self._lower = cholesky(cov.T, lower=True, overwrite_a=True, check_finite=False)
            except LinAlgError:
                raise InputError(
                    "the covariance is singular or negative. Write it with more digits, or set "
                    "'shrinkage: 0.5' (--shrinkage 0.5)."
                ) from None
        self._effect_modes = effects
        self._lost = np.empty(0)
        if effects.size:
            self._effect_modes, sizes, _ = np.linalg.svd(
                self._solved(effects, "N"), full_matrices=False
            )
            self._lost = 1 - (1 + sizes**2) ** -0.5

    def whiten(self, columns: Array) -> Array:
        """W @ columns."""
        return self._beside_effects(self._solved(columns, "N"))

    def log_determinant(self) -> float:
        """That of C + F F^T."""
        roots = self._errors if self._lower is None else self._lower.diagonal()
        return float(2 * (np.log(roots).sum() - np.log1p(-self._lost).sum()))

    def transposed(self, columns: Array) -> Array:
        """W^T @ columns."""
        return self._solved(self._beside_effects(columns), "T")

    def _solved(self, columns: Array, transposition: str) -> Array:
        from scipy.linalg import solve_triangular

        if self._lower is None:
            return columns / self._errors
        solved = solve_triangular(
            self._lower, columns, transposition, lower=True, check_finite=False
        )
        return np.asarray(solved)

    def _beside_effects(self, white: Array) -> Array:
        if not self._lost.size:
            return white
        return np.asarray(
            white - (self._effect_modes * self._lost) @ (self._effect_modes.T @ white)
        )


def interpolation_in_t(t: Array) -> tuple[Array, Array]:
    """A few t, and the weights [datum, t] that interpolate from them."""
    distinct, which = np.unique(t, return_inverse=True)
    count = 9 + int(3 * np.log1p(-distinct[0]))
    if len(distinct) <= count:
        return distinct, np.eye(len(distinct))[which]
    end = np.log1p(-distinct[0])
    degrees = np.arange(count)
    angles = np.pi * degrees / (count - 1)
    at = np.arccos(np.clip(2 * np.log1p(-t) / end - 1, -1, 1))
    weights = np.linalg.solve(np.cos(np.outer(degrees, angles)), np.cos(np.outer(degrees, at))).T
    return -np.expm1(end * (1 + np.cos(angles)) / 2), weights


def _projections(problem: GpdProblem) -> tuple[Projections, Array]:
    """The numbers that the data see, and the map from them to the data."""
    count, *nodes = problem.kernel.shape
    # Sizing each node by the largest g there makes the cut one of relative accuracy.
    sizes = np.repeat(problem.rule.beta**-0.6, nodes[1])
    sized_kernel = problem.kernel.reshape(count, -1) * sizes
    left, values, right = np.linalg.svd(sized_kernel, full_matrices=False)
    rank = np.count_nonzero(values > _RANK * values[0])
    basis = (right[:rank] / sizes).reshape(rank, *nodes)

    t, to_points = interpolation_in_t(problem.where.t)
    to_data = to_points[:, :, None] * (left[:, :rank] * values[:rank])[:, None, :]
    to_data = to_data.reshape(count, -1)
    if problem.fits_d_term:
        of_d_term = to_points[:, :, None] * problem.d_term_kernel[:, None, :]
        to_data = np.hstack([to_data, of_d_term.reshape(count, -1)])
    return Projections(problem.rule, problem.modes, basis, t, problem.fits_d_term), to_data


class Decomposition:
    """A problem under each component of the prior, for the data vectors in the rows of `data`."""

    def __init__(self, problem: GpdProblem, data: Array, components: int | None = None) -> None:
        """A rough answer needs only the first few `components`."""
        self.projections, self._to_data = _projections(problem)
        effects = np.hstack([np.empty((data.shape[1], 0)), *problem.effects.values()])
        self._whitening = _Whitening(problem.covariance(), problem.floor, effects)
        self._white = self._whitening.whiten(np.column_stack([self._to_data, data.T]))

        seen = self._to_data.shape[1]
        reduced = np.asarray(np.linalg.qr(self._white, mode="r"))[:seen]  # the rest is noise to all
        self._design = reduced[:, :seen]
        self._data = reduced[:, seen:].T
        self._scales = problem.unit * SCALES

        noise = Noise(np.eye(len(self._design)), 0)
        self._parameters = parameters()[:components]
        self._solvers = []
        for component in self._parameters:
            rows = self._design @ self.projections.rows(component)
            prior = _UnitNormal(np.zeros(rows.shape[1]), np.eye(rows.shape[1]))
            self._solvers.append(LinearSolver(rows, noise, prior))

    def _weights(self, data: Array) -> Array:
        """Indexed [component, data vector, scale]."""
        logs = np.array([solver.log_evidence(data, self._scales) for solver in self._solvers])
        logs += np.log(SCALE_WEIGHTS)
        weights = np.exp(logs - logs.max(axis=(0, 2), keepdims=True))
        return np.asarray(weights / weights.sum(axis=(0, 2), keepdims=True))

    def log_evidence(self) -> float:
        """ln P of the first data vector, but for terms that depend only on the number of data."""
        from scipy.special import logsumexp

        logs = [solver.log_evidence(self._data[:1], self._scales) for solver in self._solvers]
        white = self._white[:, self._to_data.shape[1]]
        unseen = white @ white - self._data[0] @ self._data[0]
        seen = logsumexp(np.array(logs) + np.log(SCALE_WEIGHTS))
        return float(seen - (unseen + self._whitening.log_determinant()) / 2)

    def components(self) -> Components:
        """The posterior for the first data vector. The others are probes: shifts of the data."""
        weights = self._weights(self._data[:1])[:, 0]
        kept = np.flatnonzero(weights.sum(axis=1) > _NEGLIGIBLE)
        means = []
        roots = []
        for k in kept:
            solver = self._solvers[k]
            by_scale = weights[k] / weights[k].sum()
            # indexed [data vector, scale, coefficient]
            (at_scales,) = solver.means(self._data, self._scales[None], None, len(self._data))
            means.append(by_scale @ at_scales)
            within = solver.modes * np.sqrt(by_scale @ solver.mode_variance(self._scales))
            between = (at_scales[0] - means[-1][0]).T * np.sqrt(by_scale)
            roots.append(np.transpose(np.linalg.qr(np.hstack([within, between]).T, mode="r")))
        return Components(
            parameters=self._parameters[kept],
            weights=weights[kept].sum(axis=1) / weights[kept].sum(),
            means=np.array(means)[:, 0],
            roots=np.array(roots),
            responses=np.array(means)[:, 1:],
            largest_scale=float(weights[:, -1].sum()),
        )

    def fitted_data(self, components: Components) -> Prediction:
        """What that posterior predicts for the data."""
        means = []
        cov = np.zeros((self._design.shape[1],) * 2)
        for k, component in enumerate(components.parameters):
            rows = self.projections.rows(component)
            means.append(rows @ components.means[k])
            root = rows @ components.roots[k]
            cov += components.weights[k] * root @ root.T
        mean = components.weights @ np.array(means)
        between = (np.array(means) - mean).T * np.sqrt(components.weights)
        cov += between @ between.T

        variances, vectors = np.linalg.eigh(self._design @ cov @ self._design.T)
        seen = variances > _UNSEEN
        directions = vectors[:, seen].T @ self._design
        white_model = self._white[:, : len(mean)]
        in_data = white_model @ cov @ directions.T / variances[seen]
        return Prediction(
            mean=self._to_data @ mean,
            error=np.sqrt(np.abs(np.vecdot(self._to_data @ cov, self._to_data))),
            white_residual=self._white[:, len(mean)] - white_model @ mean,
            # A mixture can vary by more than the noise, but no share of its band may exceed it.
            directions=directions / np.sqrt(np.maximum(variances[seen], 1))[:, None],
            slopes=self._whitening.transposed(in_data).T,
        )

    def bands(self, rows_of: Callable[[Array], Array]) -> tuple[Array, Array]:
        """For each data vector, the mean and the width of what `rows_of` each component give."""
        weights = self._weights(self._data)
        means = []
        squares = []
        for component, solver, weight in zip(self._parameters, self._solvers, weights, strict=True):
            if weight.max() > _NEGLIGIBLE:
                rows = rows_of(component)
                (centres,) = solver.means(self._data, self._scales[None], rows, len(self._data))
                variances = solver.mode_variance(self._scales) @ ((rows @ solver.modes) ** 2).T
                means.append(np.einsum("ns,nsx->nx", weight, centres))
                squares.append(np.einsum("ns,nsx->nx", weight, centres**2 + variances))
        mean = np.sum(means, axis=0)
        return mean, np.sqrt(np.maximum(np.sum(squares, axis=0) - mean**2, 0))
