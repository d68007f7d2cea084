"""One-loop matching for the unpolarized non-singlet reduced distribution (gamma^t operator).

    M(nu, z^2) = Q(nu) - (alpha_s C_F / 2 pi) int_0^1 du [l B(u) + D(u)] Q(u nu)
    l = ln(z^2 mu^2 exp(2 gamma_E + 1) / 4)
    B = [(1 + u^2) / (1 - u)]_+        D = [4 ln(1 - u) / (1 - u) - 2 (1 - u)]_+

Q is the transform of the MS-bar distribution at the scale mu.
"""

import math

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid
from partongp.gp.operators import fourier_rows
from partongp.settings import MatchingSettings, Part
from partongp.units import HBAR_C

C_F = 4 / 3


def scale_logarithm(z_fm: Array, mu: float) -> Array:
    """l, for z in fm and mu in GeV."""
    return np.asarray(2 * np.log(z_fm * mu / (2 * HBAR_C)) + 2 * np.euler_gamma + 1)


def convolution_rule(
    nu: Array, z_fm: Array, phase: float, matching: MatchingSettings
) -> tuple[Array, Array]:
    """Nodes u and weights w[point, u] with M(nu) = Q(nu) + sum_u w (Q(u nu) - Q(nu)).

    `phase` is the largest nu x that occurs.
    """
    roots, weights = np.polynomial.legendre.leggauss(32 + math.ceil(1.5 * phase))
    # With 1 - u = t^6 the logarithm at u = 1 is mild enough for Gauss-Legendre.
    t = (roots + 1) / 2
    gap, du = t**6, 3 * t**5 * weights
    u = 1 - gap
    # The correction vanishes at nu = 0, where z may be 0 too.
    logarithm = scale_logarithm(np.where(nu > 0, z_fm, 1.0), matching.mu)
    kernel = np.outer(logarithm, (1 + u**2) / gap) + 4 * np.log(gap) / gap - 2 * gap
    return u, -matching.alpha_s * C_F / (2 * np.pi) * kernel * du


def matched_rows(
    grid: Grid, nu: Array, z_fm: Array, part: Part, matching: MatchingSettings
) -> Array:
    """Rows that give M(nu, z^2) from the MS-bar distribution on the grid."""
    plain = fourier_rows(grid, nu, part)
    nodes, weights = convolution_rule(nu, z_fm, nu.max() * grid.x[-1], matching)
    correction = np.zeros_like(plain)
    for u, weight in zip(nodes, weights.T, strict=True):
        correction += weight[:, None] * (fourier_rows(grid, u * nu, part) - plain)
    return plain + correction
