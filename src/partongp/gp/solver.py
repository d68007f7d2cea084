"""The posterior of a linear problem, for any sigma and any data, from one decomposition.

With K = sigma^2 L L^T, W C W^T = 1, W B L = U S V^T, R = L V and d = 1 / (sigma^-2 + s^2):

    covariance = R diag(d) R^T
    mean       = sigma g + R diag(d s) U^T W (M - sigma B g)

Nothing is subtracted in the covariance, so it stays positive and accurate when C is singular.
"""

from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

import numpy as np

from partongp.arrays import Array
from partongp.gp.noise import Noise
from partongp.gp.priors import Prior


class FactoredPrior(Protocol):
    """What the solver needs of a prior: its mean at sigma = 1, and L."""

    @property
    def shape(self) -> Array:
        """The mean g at sigma = 1."""

    @property
    def factor(self) -> Array:
        """L, whose products are the covariance at sigma = 1."""


AnyPrior = TypeVar("AnyPrior", bound=FactoredPrior)


class LinearSolver(Generic[AnyPrior]):
    """One whitened operator W B, its noise and a prior. Data vectors are the rows of `data`."""

    def __init__(self, design: Array, noise: Noise, prior: AnyPrior) -> None:
        self.prior = prior
        self._noise = noise
        modes = prior.factor.shape[1]
        self._left, self._seen, right = np.linalg.svd(
            design @ prior.factor, full_matrices=len(design) < modes
        )
        self.rotation = right.T
        self.modes = prior.factor @ self.rotation
        self.precision = np.zeros(modes)  # s^2, and 0 for the modes that the data do not see
        self.precision[: len(self._seen)] = self._seen**2
        self._prior_data = design @ prior.shape

    def mode_variance(self, sigma: Array) -> Array:
        """d along a new last axis."""
        return np.asarray(1 / (sigma[..., None] ** -2.0 + self.precision))

    def means(self, data: Array, sigma: Array, rows: Array | None, stride: int) -> Iterator[Array]:
        """Means of rows @ f (or of f), indexed [data vector, sigma, row], `stride` vectors a time.

        `sigma` is indexed [data vector, sigma]; a single row of it serves all data vectors.
        """
        count = len(self._seen)
        shape = self.prior.shape
        modes = self.modes[:, :count]
        if rows is not None:
            shape = rows @ shape
            modes = rows @ modes
        gain = self.mode_variance(sigma)[..., :count] * self._seen
        pull = self._noise.whiten(data.T).T @ self._left
        offset = sigma[..., None] * (shape - (gain * (self._prior_data @ self._left)) @ modes.T)
        if len(sigma) == 1:  # then one matrix takes a data vector to its means at every sigma
            maps = (gain[0].T[..., None] * modes.T[:, None]).reshape(count, -1)
        for start in range(0, len(data), stride):
            batch = slice(start, start + stride)
            if len(sigma) == 1:
                block = (pull[batch] @ maps).reshape(-1, *offset.shape[1:])
                yield np.add(block, offset, out=block)
            else:
                amplitudes = (gain[batch] * pull[batch, None]).reshape(-1, count)
                yield (amplitudes @ modes.T).reshape(offset[batch].shape) + offset[batch]

    def posterior(self, data: Array, sigma: float) -> tuple[Array, Array]:
        """Mean and covariance for one data vector and one sigma."""
        count = len(self._seen)
        variance = 1 / (sigma**-2.0 + self.precision)
        pull = (self._noise.whiten(data) - sigma * self._prior_data).dot(self._left)
        shift = self.modes[:, :count].dot(variance[:count] * self._seen * pull)
        root = self.modes * np.sqrt(variance)
        return shift + sigma * self.prior.shape, root @ root.T

    def gain(self, variance: Array) -> Array:
        """The derivative of the mean by the data, indexed [node, datum], for one vector d."""
        count = len(self._seen)
        weighted = self._left * (variance[:count] * self._seen)
        return np.asarray(self.modes[:, :count] @ self._noise.transposed(weighted).T)

    def log_evidence(self, data: Array, sigma: Array, noise: float = 1.0) -> Array:
        """ln P(M | sigma) + ln det(2 pi C) / 2, indexed [data vector, sigma].

        `noise` multiplies the covariance of the data.
        """
        white = self._noise.whiten(data.T).T
        pull = white @ self._left
        prior_pull = self._prior_data @ self._left
        variance = noise + (sigma[:, None] * self._seen) ** 2
        weight = 1 / variance
        chi2 = pull**2 @ weight.T - 2 * sigma * ((pull * prior_pull) @ weight.T)
        chi2 += sigma**2 * (weight @ prior_pull**2)
        unseen = white.shape[1] - len(self._seen)
        if unseen:
            # More data than modes: part of the residual lies outside the reach of the prior.
            rest = white - pull @ self._left.T
            prior_rest = self._prior_data - self._left @ prior_pull
            cross = np.outer(rest @ prior_rest, sigma)
            length = (rest**2).sum(axis=1, keepdims=True)
            chi2 += (length - 2 * cross + sigma**2 * (prior_rest @ prior_rest)) / noise
        return np.asarray(-(chi2 + np.log(variance).sum(axis=1) + unseen * np.log(noise)) / 2)


Solver = LinearSolver[Prior]  # of a function on a grid
