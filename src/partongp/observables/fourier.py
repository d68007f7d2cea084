"""Rows of the Fourier transform, plain and matched."""

import math
from functools import lru_cache

import numpy as np

from partongp.arrays import Array, largest
from partongp.gp.grid import Grid
from partongp.qcd.kernel import convolution_rule, matched_wave
from partongp.settings import MatchingSettings, Part

# Up to this nu * x_max, a polynomial through this many nodes is the wave to rounding error.
_SLOW_PHASE = 30
_SLOW_NODES = 44


def fourier_rows(grid: Grid, nu: Array, part: Part) -> Array:
    """Re M(nu) = int_0^x_max cos(nu x) f(x) dx, and Im M likewise with sin, to rounding error."""
    wave = np.cos if part == "re" else np.sin
    fastest = largest(np.abs(nu))
    if (rule := wave_rule(grid, fastest)) is not None:
        return np.asarray(wave(nu[:, None] * rule[0]).dot(rule[1]))
    order = 7 + math.ceil(0.6 * fastest * grid.widest_step)
    return grid.integral_rows(lambda label, x: wave(label * x), nu, order)


def wave_rule(grid: Grid, nu_max: float) -> tuple[Array, Array] | None:
    """Nodes and rows that integrate f times any sum of waves up to nu_max, if those are slow."""
    return _slow_rule(grid) if nu_max * grid.x[-1] <= _SLOW_PHASE else None


@lru_cache(maxsize=8)
def _slow_rule(grid: Grid) -> tuple[Array, Array]:
    """Chebyshev nodes, and for each the row that integrates its Lagrange polynomial times f."""
    half = grid.x[-1] / 2
    degrees = np.arange(float(_SLOW_NODES))
    angles = np.pi * (degrees + 0.5) / _SLOW_NODES
    integrals = grid.integral_rows(
        lambda k, x: np.cos(k * np.arccos(x / half - 1)), degrees, _SLOW_NODES // 2 + 2
    )
    integrals[0] /= 2
    weights = np.cos(np.outer(angles, degrees)) @ integrals * 2 / _SLOW_NODES
    return half * (1 + np.cos(angles)), weights


def matched_rows(
    grid: Grid, nu: Array, z_fm: Array, part: Part, matching: MatchingSettings
) -> Array:
    """Rows that give M(nu, z^2) from the MS-bar distribution on the grid."""
    if (rule := wave_rule(grid, nu.max())) is not None:
        return np.asarray(matched_wave(nu, z_fm, part, matching, rule[0]) @ rule[1])
    nodes, weights = convolution_rule(nu, z_fm, part, matching, grid.x[-1])
    terms = zip(nodes, weights.T, strict=True)
    return np.asarray(sum(w[:, None] * fourier_rows(grid, u * nu, part) for u, w in terms))
