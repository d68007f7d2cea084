"""Gegenbauer moments, and the evolution that they diagonalise at leading order.

phi = 6 x (1 - x) [1 + sum_n a_n C_n^(3/2)(2 x - 1)]
"""

from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid
from partongp.qcd.operators import C_F

_EVOLVED_ORDERS = 40  # all higher ones evolve as this one does


def polynomial(n: Array | int, x: Array) -> Array:
    """C_n^(3/2)(2 x - 1)."""
    from scipy.special import eval_gegenbauer

    return np.asarray(eval_gegenbauer(np.asarray(n, dtype=int), 1.5, 2 * x - 1))


def gegenbauer_rows(grid: Grid, orders: Array) -> Array:
    """The rows that give each a_n from phi on the nodes. a_0 is its integral."""
    norms = 2 * (2 * orders + 3) / (3 * (orders + 1) * (orders + 2))
    return np.asarray(norms[:, None] * grid.integral_rows(polynomial, orders, 8))


def anomalous_dimensions(largest: int) -> Array:
    """gamma_n from n = 0, with d ln a_n / d ln mu^2 = -gamma_n alpha_s / 2 pi."""
    n = np.arange(largest + 1)
    return np.asarray(C_F * (2 * np.cumsum(1 / (n + 1)) - 1.5 - 1 / ((n + 1) * (n + 2))))


def erbl_matrix(grid: Grid, integral: float) -> Array:
    """The evolution of phi on the nodes, from the integral of alpha_s / 2 pi over ln mu^2."""
    factors = np.exp(-integral * anomalous_dimensions(_EVOLVED_ORDERS))
    terms, rows = _expansion(grid)
    return np.asarray(factors[-1] * np.eye(len(grid.x)) + terms * (factors - factors[-1]) @ rows)


@lru_cache(maxsize=2)
def _expansion(grid: Grid) -> tuple[Array, Array]:
    """The terms on the nodes, corrected so that the spline of each has one moment alone."""
    orders = np.arange(_EVOLVED_ORDERS + 1.0)
    x = grid.x[:, None]
    terms = 6 * x * (1 - x) * polynomial(orders, x)
    rows = gegenbauer_rows(grid, orders)
    return terms @ np.linalg.inv(rows @ terms), rows
