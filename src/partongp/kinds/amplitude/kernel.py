"""From phi(x) to the matrix element of the centred operator, in the ratio scheme.

    M = (1 + K) I,    I(lambda) = int dx exp(-i (x - 1/2) lambda) phi(x)

K is the kernel of qcd/skewed.py at xi = 1/2 (arXiv:2212.14415, eq. 3.46).
"""

from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from partongp.arrays import Array
from partongp.gp.grid import Grid, grid_through
from partongp.kinds.amplitude.gegenbauer import erbl_matrix
from partongp.qcd.operators import Operator, Unknown, quark_operator
from partongp.qcd.skewed import skewed_rule
from partongp.settings import MatchingSettings

Complex = NDArray[np.complex128]
LARGEST_LAMBDA = 60
# Dense at both ends, where phi falls as a small power. A result's first node must be above 0.
_NODES = np.maximum(np.sin(np.linspace(0, np.pi / 2, 81)) ** 2, 1e-12)
_STEP = 0.25  # in lambda, of the table of I
_PHI = Unknown("phi", "distribution amplitude", r"\phi(x)")


@cache
def gamma_z_gamma5() -> Operator:
    """The axial current along the boost."""
    return _operator(a3=4)


@cache
def gamma_t_gamma5() -> Operator:
    """The axial current along time."""
    return _operator(a3=2)


def _operator(a3: float) -> Operator:
    return quark_operator(
        a2=1, a3=a3, signs={"re": 0}, splitting=None, unknown=_PHI, evolves=erbl_matrix
    )


def amplitude_grid() -> Grid:
    """The nodes of phi, which are symmetric about x = 1/2."""
    return grid_through(_NODES)


def matched_rows(nu: Array, z_fm: Array, matching: MatchingSettings, times: int = 1) -> Complex:
    """(1 + K)^times I at each point, as rows on the nodes."""
    lambdas, waves = _waves(int(nu.max() // 10) + 1)
    scales = np.ones(1)
    weights = np.ones((len(nu), 1))
    for _ in range(times):
        at = np.outer(nu, scales).ravel()
        u, rule = skewed_rule(at, np.full_like(at, 0.5), z_fm.repeat(len(scales)), matching)
        weights = (weights.reshape(-1, 1) * rule).reshape(len(nu), -1)
        scales = np.outer(scales, u).ravel()
    sums = [lambdas.sum_row(at * scales, row) for at, row in zip(nu, weights, strict=True)]
    return np.asarray(np.array(sums) @ waves)


@lru_cache(maxsize=4)
def _waves(decades: int) -> tuple[Grid, Complex]:
    """Even steps up to lambda = 10 `decades`, and the rows of I on them."""
    lambdas = np.arange(-4 * _STEP, 10 * decades + 1, _STEP)
    grid = amplitude_grid()
    real = grid.integral_rows(lambda at, x: np.cos((x - 0.5) * at), lambdas, 5)
    imaginary = grid.integral_rows(lambda at, x: -np.sin((x - 0.5) * at), lambdas, 5)
    return Grid(lambdas), real + 1j * imaginary
