"""Values and moments of a function on the grid, as rows."""

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.errors import InputError
from partongp.gp.grid import Grid


def moment_rows(grid: Grid, powers: Array, between: tuple[float, float] | None = None) -> Array:
    """The integrals of x^n f(x), from 0 to x_max or `between` two x; exact for whole n."""
    if np.any(powers < 0) or np.any(powers > 100) or np.any(powers % 1):
        raise InputError("the power n of a moment must be a whole number from 0 to 100.")
    order = 3 + int(powers.max()) // 2
    if between is None:
        return grid.integral_rows(lambda n, x: x**n, powers, order)
    if not 0 <= between[0] < between[1] <= grid.x[-1] + 1e-9:
        raise InputError(f"a moment needs 0 <= x_min < x_max <= {grid.x[-1]:g}. Correct the range.")
    edges = np.unique(np.clip([0, *grid.x], *between))
    roots, weights = gauss_legendre(order)
    half = np.diff(edges)[:, None] / 2
    x = (edges[:-1, None] + half * (roots + 1)).ravel()
    dx = (half * weights).ravel()
    return np.array([grid.sum_row(x, dx * x**n) for n in powers])


def value_rows(grid: Grid, x: Array) -> Array:
    """f(x) from the spline."""
    if x.min() < 0 or x.max() > grid.x[-1]:
        raise InputError(f"x must lie from 0 to x_max = {grid.x[-1]:g}. Raise x_max for more.")
    return grid.interpolation_rows(x)
