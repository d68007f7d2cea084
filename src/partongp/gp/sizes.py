"""A linear Gaussian model whose terms have unknown sizes, which are integrated out.

    residual = sum over terms of size * columns @ (normal numbers) + noise

Each size is log-normal. Fisher's scoring finds their likeliest values, and a fixed rule of a few
points covers the Gaussian about those. So the result is the same in every run.
"""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.data.sources import root_of

MOST_STEPS = 40
_CONVERGED = 5e-3  # a step in the logarithm of a size


class Term(NamedTuple):
    """`width` is that of the logarithm of its size. A term with a width of 0 has a fixed size."""

    name: str
    columns: Array
    median: float
    width: float


def gaussian_modes(at: Array, length: float) -> Array:
    """Columns whose products are exp(-(d / length)^2 / 2), with d the distance of two places."""
    places, place = np.unique(at, return_inverse=True)
    modes = root_of(np.exp(-(((places - places[:, None]) / length) ** 2) / 2))
    return np.asarray(modes[place][:, np.abs(modes).max(axis=0) > 1e-3])


class Sizes:
    """`likeliest` has each size as its distance from the median, in widths."""

    def __init__(
        self,
        terms: Sequence[Term],
        noise_cov: Array,
        residual: Array,
        start: Array | None = None,
        most_steps: int = MOST_STEPS,
    ) -> None:
        self._columns = np.hstack([term.columns for term in terms])
        self._starts = np.cumsum([0, *(term.columns.shape[1] for term in terms[:-1])])
        self._noise_cov = noise_cov
        self._residual = residual
        self._covariances = np.array([term.columns @ term.columns.T for term in terms])
        self._medians = np.array([term.median for term in terms])
        self._widths = np.array([term.width for term in terms])
        self.likeliest = np.zeros(len(terms)) if start is None else start
        self._climb(most_steps)

    def sizes(self, distances: Array) -> Array:
        """From their distances from the medians."""
        return np.asarray(self._medians * np.exp(self._widths * distances))

    def covariance(self, distances: Array) -> Array:
        """Of the residual."""
        of_terms = np.tensordot(self.sizes(distances) ** 2, self._covariances, 1)
        return np.asarray(self._noise_cov + of_terms)

    def rule(self) -> Array:
        """Points of equal weight with the mean and covariance of Laplace's approximation."""
        values, vectors = np.linalg.eigh(self._information)
        return np.asarray(
            self.likeliest + _unit_rule(len(values)) @ (vectors / values**0.5) @ vectors.T
        )

    def _log_posterior(self, distances: Array) -> float:
        from scipy.linalg import solve_triangular

        triangle = np.linalg.cholesky(self.covariance(distances))
        white = solve_triangular(triangle, self._residual, lower=True, check_finite=False)
        return float(
            -(white @ white + distances @ distances) / 2 - np.log(triangle.diagonal()).sum()
        )

    def _slope(self) -> Array:
        """Of the log posterior. Fisher's information at the same place is kept."""
        from scipy.linalg import solve_triangular

        triangle = np.linalg.cholesky(self.covariance(self.likeliest))
        both = np.column_stack([self._residual, self._columns])
        white = solve_triangular(triangle, both, lower=True, check_finite=False)
        products = white.T @ white
        by_distance = self._widths * self.sizes(self.likeliest) ** 2
        between = np.add.reduceat(products[1:, 1:] ** 2, self._starts, axis=0)
        between = np.add.reduceat(between, self._starts, axis=1)
        self._information = 2 * np.outer(by_distance, by_distance) * between + np.eye(len(between))
        excess = np.add.reduceat(products[0, 1:] ** 2 - products.diagonal()[1:], self._starts)
        return np.asarray(by_distance * excess - self.likeliest)

    def _climb(self, most_steps: int) -> None:
        self.log_posterior = self._log_posterior(self.likeliest)
        for _ in range(most_steps):
            slope = self._slope()
            step = np.linalg.solve(self._information, slope)
            step /= max(1.0, np.abs(step).max())
            while np.abs(step).max() > _CONVERGED:
                higher = self._log_posterior(self.likeliest + step)
                if higher > self.log_posterior:
                    break
                step /= 2
            else:
                return
            self.likeliest = self.likeliest + step
            self.log_posterior = higher


@cache
def _unit_rule(dimensions: int) -> Array:
    """Rows of Hadamard's matrix and their negatives, which have zero mean and unit covariance."""
    from scipy.linalg import hadamard

    rows = hadamard(2 ** (dimensions - 1).bit_length())[:, :dimensions]
    return np.vstack([rows, -rows]).astype(float)
