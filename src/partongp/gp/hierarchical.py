"""A mixture over the components of shapes.py and their scale s, weighted by the evidence.

Every component is linear, with the posterior of solver.py, so nothing is sampled. All components
are decomposed in one batch, and that serves every s and every data vector.
"""

from functools import cached_property

import numpy as np

from partongp.arrays import Array
from partongp.gp.evidence import ladder
from partongp.gp.problem import Problem
from partongp.gp.shapes import Hyperprior, shapes_on

SCALE_RANGE = (1 / 3, 30.0)  # of s, in units of the size of the data
_STEP = 2.0
_VALUES_AT_ONCE = 150_000
_RESOLVED_PHASE = 25  # wavenumber * x_max up to which the shortest range of the prior suffices


class Hierarchical:
    """The methods are those of a Mixture. Indices: n data vector, c component, s scale, j mode."""

    def __init__(self, problem: Problem, data: Array, hyperprior: Hyperprior | None = None) -> None:
        self._problem = problem
        refinement = max(1, int(np.ceil(problem.wavenumber * problem.grid.x[-1] / _RESOLVED_PHASE)))
        if problem.shapes is None:
            self._shapes = shapes_on(problem.grid, hyperprior or Hyperprior(), min(refinement, 8))
        else:
            self._shapes = problem.shapes(min(refinement, 8))
        singular_values = self._decompose(data)

        unit = problem.errors.max() or problem.scale
        rungs, inside = ladder(self._size(data) / unit, SCALE_RANGE, np.log10(_STEP))
        self._scale = unit * rungs
        signal = self._condition(singular_values)
        self._weigh(data, signal, rungs, inside)

    def _decompose(self, data: Array) -> Array:
        """The singular values of W B L for every component, indexed [c, j]."""
        # Many points still see only a few combinations of the nodes; the rest is noise to all.
        left, values, right = np.linalg.svd(self._problem.design, full_matrices=False)
        kept = values > 1e-14 * values[0]
        self._seen_data = left[:, kept]
        self._white = self._problem.noise.whiten(data.T).T @ self._seen_data

        self._factor = self._shapes.factor
        lacking = np.count_nonzero(kept) - self._factor.shape[2]
        if lacking > 0:
            self._factor = np.pad(self._factor, ((0, 0), (0, 0), (0, lacking)))
        design = values[kept, None] * right[kept]
        self._left, singular_values, rotation = np.linalg.svd(design @ self._factor)
        self._rotation = rotation.mT
        self._count = singular_values.shape[1]
        return np.asarray(singular_values)

    def _condition(self, singular_values: Array) -> Array:
        """Set each mode's posterior variance, and return its signal to noise, indexed [c, s, j]."""
        signal = (self._scale[:, None] * singular_values[:, None, :]) ** 2
        components, _, modes = self._factor.shape
        self._variance = np.tile(self._scale[:, None] ** 2, (components, 1, modes))
        self._variance[..., : self._count] /= 1 + signal
        self._response = self._variance[..., : self._count] * singular_values[:, None, :]
        return np.asarray(signal)

    def _weigh(self, data: Array, signal: Array, rungs: Array, inside: Array) -> None:
        """Set the posterior weights, indexed [n, c, s]."""
        tilt = self._shapes.hyperprior.tilt if self._problem.tilt is None else self._problem.tilt
        prior = np.log(self._shapes.weight)[:, None] - tilt * np.log(rungs)
        # In place, since a new array of this size costs as much as its arithmetic.
        log_weight = np.empty((len(data), *prior.shape))
        pulls = np.square(self._white @ self._left)
        np.matmul(pulls, (-0.5 / (1 + signal)).mT, out=log_weight.transpose(1, 0, 2))  # -chi2 / 2
        log_weight += prior - np.log1p(signal).sum(axis=2) / 2
        with np.errstate(divide="ignore"):
            log_weight += np.log(inside)[:, None, :]
        weight = log_weight - log_weight.max(axis=(1, 2), keepdims=True)
        # Below e^-60 a weight counts for nothing, and its products would be slow denormal numbers.
        np.exp(np.maximum(weight, -60, out=weight), out=weight)
        weight /= weight.sum(axis=(1, 2), keepdims=True)
        self._weight: Array = weight
        self._evidence = data, log_weight, inside * rungs**-tilt

    def log_evidence(self) -> Array:
        """ln P of each data vector, but for the term of 2 pi."""
        data, log_weight, prior = self._evidence
        noise = self._problem.noise
        top = log_weight.max(axis=(1, 2))
        seen = top + np.log(
            np.exp(log_weight - top[:, None, None]).sum(axis=(1, 2)) / prior.sum(axis=1)
        )
        unseen = noise.whiten(data.T).T - self._white @ self._seen_data.T
        return np.asarray(seen - (np.vecdot(unseen, unseen) + noise.log_determinant()) / 2)

    def means(self) -> Array:
        """The mean of f for each data vector, at a small share of the cost of `bands`."""
        response = self._weight.transpose(1, 0, 2) @ self._response  # [c, n, j]
        modes = (self._factor @ self._rotation)[:, :, : self._count]
        amplitudes = response * (self._white @ self._left)
        return np.asarray(np.tensordot(amplitudes, modes, axes=([0, 2], [0, 2])))

    def _size(self, data: Array) -> Array:
        """Roughly the integral of |f| that each data vector asks for."""
        problem = self._problem
        points = len(self._problem.errors)
        typical = problem.rows[:points] @ (self._shapes.weight @ self._shapes.factor[:, :, 0])
        errors = problem.errors[problem.errors > 0]
        least = errors.min() if len(errors) else problem.floor**0.5
        signal = np.maximum((np.abs(data[:, :points]) - 2 * problem.errors).max(axis=1), least)
        return np.asarray(signal / np.abs(typical).max())

    def strain(self) -> tuple[float, float]:
        """The weights of the rare components and of the largest scale, for the first vector."""
        weight = self._weight[0]
        return float(weight[self._shapes.is_rare].sum()), float(weight[:, -1].sum())

    def hard_weight(self) -> Array:
        """That of the components with a hard sea, for each data vector."""
        return np.asarray(self._weight[:, self._shapes.is_hard].sum(axis=(1, 2)))

    def sigma(self) -> Array:
        """The average scale s of each data vector."""
        return np.asarray(self._weight.sum(axis=1) @ self._scale)

    def length(self) -> float:
        """The correlation length of the bends, in sqrt x."""
        return self._shapes.hyperprior.bend_length

    def prior_band(self) -> tuple[Array, Array]:
        """The prior's trends at the fitted amplitude, and the spread of the prior around them."""
        trends = self._shapes.factor[:, :, 0]
        weight = self._shapes.weight
        amplitude = np.einsum("cs,csj,cj->", self._weight[0], self._amplitudes(), self._trend())
        mean = weight @ trends
        detail = (self._weight[0] @ self._scale**2) @ self._shapes.detail
        return amplitude * mean, np.sqrt(amplitude**2 * (weight @ (trends - mean) ** 2) + detail)

    def bands(self, rows: Array | None = None) -> tuple[Array, Array]:
        """Mean and standard deviation of rows @ f (default: f), indexed [data vector, row]."""
        modes = (self._factor if rows is None else rows @ self._factor) @ self._rotation
        width = modes.shape[1]
        # The mean of each component and scale as a linear map of the whitened data.
        maps = (self._left[:, None] * self._response[:, :, None]) @ modes[
            :, None, :, : self._count
        ].mT
        maps = np.ascontiguousarray(maps.transpose(2, 0, 1, 3)).reshape(self._count, -1)
        weight = self._weight.reshape(len(self._white), 1, -1)
        variance = weight[:, 0] @ (self._variance @ (modes**2).mT).reshape(-1, width)
        mean = np.empty_like(variance)
        stride = max(1, _VALUES_AT_ONCE // maps.shape[1])
        for start in range(0, len(mean), stride):
            batch = slice(start, start + stride)
            means = (self._white[batch] @ maps).reshape(-1, weight.shape[2], width)
            mean[batch] = (weight[batch] @ means)[:, 0]
            means *= means
            variance[batch] += np.maximum((weight[batch] @ means)[:, 0] - mean[batch] ** 2, 0)
        return mean, np.sqrt(variance)

    def gaussian(self) -> tuple[Array, Array]:
        """Mean and covariance of f for the first data vector."""
        mean, root = self._root
        return mean, root.T @ root

    def gain(self) -> Array:
        """Sigma B^T C^-1, which for any prior is the full derivative, with that of the weights.

        It is held to what the band can contain, so that no share of an error budget is negative.
        """
        root = self._root[1]
        seen = self._seen_data.T @ self._problem.design @ root.T
        values, vectors = np.linalg.eigh(seen @ seen.T)
        limited = (vectors / np.sqrt(np.maximum(values, 1))) @ vectors.T
        return self._problem.noise.transposed(self._seen_data @ limited @ (seen @ root)).T

    @cached_property
    def _root(self) -> tuple[Array, Array]:
        """The mean for the first data vector, and rows whose products are its covariance."""
        weight = self._weight[0]
        (components, scales) = weight.shape
        (_, nodes, modes) = self._factor.shape
        # One buffer, filled in place: a further array of this size costs as much as the algebra.
        root = np.empty((components, modes + scales, nodes))
        within = root[:, :modes]
        between = root[:, modes:]
        np.matmul(self._rotation.mT, self._factor.mT, out=within)
        np.matmul(self._amplitudes(), within[:, : self._count], out=between)
        mean = (weight[:, None] @ between).sum(axis=0)[0]
        between -= mean
        root *= np.sqrt(np.hstack([(weight[:, None] @ self._variance)[:, 0], weight]))[..., None]
        return mean, root.reshape(-1, nodes)

    def _amplitudes(self) -> Array:
        """The posterior mean of each mode for the first data vector, indexed [c, s, j]."""
        return np.asarray(self._response * (self._white[0] @ self._left)[:, None, :])

    def _trend(self) -> Array:
        """The share of the trend in each mode that the data see."""
        return np.asarray(self._rotation[:, 0, : self._count])
