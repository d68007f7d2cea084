"""Observables as rows of a linear operator on the grid."""

import math
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.grid import Grid
from partongp.settings import Part, Settings

# Up to this nu * x_max, a polynomial through this many nodes is the wave to rounding error.
_SLOW_PHASE, _SLOW_NODES = 30, 44


def fourier_rows(grid: Grid, nu: Array, part: Part) -> Array:
    """Re M(nu) = int_0^x_max cos(nu x) f(x) dx, and Im M likewise with sin, to rounding error."""
    wave = np.cos if part == "re" else np.sin
    fastest = np.abs(nu).max()
    if (rule := wave_rule(grid, fastest)) is not None:
        return np.asarray(wave(nu[:, None] * rule[0]) @ rule[1])
    order = 7 + math.ceil(0.6 * fastest * grid.widest_step)
    return grid.integral_rows(lambda label, x: wave(label * x), nu, order)


def wave_rule(grid: Grid, nu_max: float) -> tuple[Array, Array] | None:
    """Nodes and rows that integrate f times any sum of waves up to nu_max, if those are slow."""
    return _slow_rule(grid) if nu_max * grid.x[-1] <= _SLOW_PHASE else None


@lru_cache(maxsize=8)
def _slow_rule(grid: Grid) -> tuple[Array, Array]:
    """Chebyshev nodes, and for each the row that integrates its Lagrange polynomial times f."""
    half, degrees = grid.x[-1] / 2, np.arange(float(_SLOW_NODES))
    angles = np.pi * (degrees + 0.5) / _SLOW_NODES
    integrals = grid.integral_rows(
        lambda k, x: np.cos(k * np.arccos(x / half - 1)), degrees, _SLOW_NODES // 2 + 2
    )
    integrals[0] /= 2
    weights = np.cos(np.outer(angles, degrees)) @ integrals * 2 / _SLOW_NODES
    return half * (1 + np.cos(angles)), weights


def moment_rows(grid: Grid, powers: Array) -> Array:
    """The Mellin moments int_0^x_max x^n f(x) dx, exact for whole n."""
    if np.any(powers < 0) or np.any(powers > 100) or np.any(powers % 1):
        raise InputError("the power n of a moment must be a whole number from 0 to 100.")
    return grid.integral_rows(lambda n, x: x**n, powers, 3 + int(powers.max()) // 2)


def value_rows(grid: Grid, x: Array) -> Array:
    """f(x) from the spline."""
    if x.min() < 0 or x.max() > grid.x[-1]:
        raise InputError(f"x must lie from 0 to x_max = {grid.x[-1]:g}. Raise x_max for more.")
    return grid.interpolation_rows(x)


def known_rows(grid: Grid, settings: Settings) -> tuple[Array, Array, Array]:
    """Rows, values and errors of what the settings add to the data: f(1) = 0, values, moments."""
    values = [(known.x, known.value, known.error) for known in settings.values]
    if settings.vanish_at_one:
        values.append((1.0, 0.0, 0.0))
    moments = [(float(known.n), known.value, known.error) for known in settings.moments]
    rows = [np.empty((0, len(grid.x)))]
    if not values + moments:
        return rows[0], np.empty(0), np.empty(0)
    for operator, known in ((value_rows, values), (moment_rows, moments)):
        if known:
            rows.append(operator(grid, np.array(known)[:, 0]))
    table = np.reshape(values + moments, (-1, 3))
    return np.concatenate(rows), table[:, 1], table[:, 2]
