"""Matching in the hybrid scheme, as matrices on a fine grid in lambda = z P.

With a = C_F alpha_s / 2 pi and the ratio scheme's kernel of qcd/operators.py, at fixed P

    (K h)(lambda) = -(alpha_s / 2 pi) int du K(u, l) [h(u lambda) - h(lambda)]
                    + a T ln(z^2 / z_s^2) theta(z - z_s) h(lambda)

The sources are arXiv:2209.01236, eqs. 3 and A13 to A15, and arXiv:2212.14415, eq. 3.43.
"""

from dataclasses import dataclass
from functools import cache, cached_property, lru_cache

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.qcd.operators import C_F, OPERATORS, scale_logarithm
from partongp.settings import Part
from partongp.units import HBAR_C

LAMBDA_END = 200.0


@cache
def lambdas() -> Array:
    """The grid. h is taken as linear between its points, which are closest at short distance."""
    grid = [0.0]
    while grid[-1] < LAMBDA_END:
        grid.append(grid[-1] + 0.015 + 0.4 * grid[-1] / (grid[-1] + 60))
    return np.array(grid)


def interpolation_rows(at: Array) -> Array:
    """From h on the grid to h at any lambda."""
    grid = lambdas()
    rows = np.zeros((len(at), len(lambdas())))
    left = np.clip(np.searchsorted(grid, at) - 1, 0, len(grid) - 2)
    share = (at - grid[left]) / (grid[left + 1] - grid[left])
    rows[np.arange(len(at)), left] = 1 - share
    rows[np.arange(len(at)), left + 1] = share
    return rows


def transform_rows(x: Array, part: Part) -> Array:
    """(2 / pi) int dlambda cos(x lambda) h, or with sin. The integral fades out near 112."""
    from scipy.special import erfc

    grid = lambdas()
    weights = np.gradient(grid) * erfc((grid - 112) / 28) / np.pi
    weights[0] /= 2
    return np.asarray((np.cos if part == "re" else np.sin)(np.outer(x, grid)) * weights)


@lru_cache(maxsize=2)
def _convolutions(operator: str) -> tuple[Array, Array]:
    """int du K(u, l) [h(u lambda) - h(lambda)]: its slope in l, and its value at l = 0."""
    grid = lambdas()
    kernel = OPERATORS[operator].kernel
    logs = np.array([1.0, 0.0])[:, None, None]
    step = np.diff(grid)
    matrices = np.zeros((2, len(grid), len(grid)))
    within = (1 + np.array([-1, 1]) / 3**0.5) / 2
    roots, weights = gauss_legendre(12)
    t = (roots + 1) / 2  # the last cell has a logarithm at u = 1, which t^4 tames
    for k in range(1, len(grid)):
        gaps = 1 - (grid[: k - 1, None] + step[: k - 1, None] * within) / grid[k]
        cells = kernel(gaps, logs) * step[: k - 1, None] / (2 * grid[k])
        matrices[:, k, : k - 1] = cells @ (1 - within)
        matrices[:, k, 1:k] += cells @ within
        last = step[k - 1] / grid[k]
        matrices[:, k, k - 1] += last * kernel(last * t**4, logs[:, 0]) @ (2 * t**7 * weights)
        matrices[:, k, k] = -matrices[:, k, :k].sum(axis=1)
    return matrices[0] - matrices[1], matrices[1]


@dataclass(frozen=True)
class Hybrid:
    """The kernel at the momentum in GeV, for a scheme that switches at `switch_fm`."""

    operator: str
    momentum: float
    switch_fm: float

    @cached_property
    def z_fm(self) -> Array:
        """Of each point of the grid."""
        return lambdas() * HBAR_C / self.momentum

    @cached_property
    def _terms(self) -> tuple[Array, Array]:
        """K / A at mu = 1 GeV, and its slope in ln mu^2."""
        (slope, constant) = _convolutions(self.operator)
        at_rest = OPERATORS[self.operator].at_rest
        assert at_rest is not None
        z = np.maximum(self.z_fm, self.z_fm[1])
        log = scale_logarithm(z, mu=1.0)
        beyond = 2 * C_F * at_rest[0] * np.log(np.maximum(self.z_fm / self.switch_fm, 1))
        return np.diag(beyond) - log[:, None] * slope - constant, -slope

    def times(self, h: Array, mu: float, alpha_s: float) -> Array:
        """K @ h."""
        fixed, slope = self._terms
        return np.asarray(alpha_s / (2 * np.pi) * (fixed @ h + 2 * np.log(mu) * (slope @ h)))

    def after(self, rows: Array, mu: Array | float, alpha_s: Array | float) -> Array:
        """rows @ K, where each row may have its own scale and coupling."""
        fixed, slope = self._terms
        log = np.reshape(2 * np.log(mu), (-1, 1))
        a = np.reshape(alpha_s, (-1, 1)) / (2 * np.pi)
        return np.asarray(a * (rows @ fixed + log * (rows @ slope)))
