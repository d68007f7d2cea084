"""The matching of a matrix element between states of different momentum, with nubar = xi nu.

At one loop, with a = C_F alpha_s / 2 pi, v = 1 - u and Qu = Q(u nu, u nubar) (from eq. 3.4 of
arXiv:2212.14415),

    M = Q - a int du {(2 L u + 4 ln v) / v [cos(v nubar) Qu - Q]
                      + (L A2 - A3) [sin(v nubar) / nubar Qu - v Q]}

A GPD has its skewness xi, and a distribution amplitude has xi = 1/2.
"""

import math

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.operators import C_F, operator_named, scale_logarithm
from partongp.settings import MatchingSettings


def skewed_rule(
    nu: Array, xi: Array, z_fm: Array, matching: MatchingSettings
) -> tuple[Array, Array]:
    """Nodes u and weights w[point, u] with M = sum_u w Q(u nu, u nubar)."""
    constants = operator_named(matching.operator).constants
    assert constants is not None
    a = C_F * alpha_s_at(matching, matching.mu) / (2 * np.pi) if matching.loops else 0.0
    roots, weights = gauss_legendre(20 + math.ceil(nu.max()))
    t = (roots + 1) / 2
    gap = t**4  # which tames the logarithm at u = 1
    du = 2 * t**3 * weights
    log = scale_logarithm(np.where(nu > 0, z_fm, 1), matching.mu)[:, None] + 1
    phase = (xi * nu)[:, None] * gap
    singular = (2 * log * (1 - gap) + 4 * np.log(gap)) / gap
    regular = (log * constants[0] - constants[1]) * gap
    moved = -a * du * (singular * np.cos(phase) + regular * np.sinc(phase / np.pi))
    return np.append(1, 1 - gap), np.column_stack([1 + a * (singular + regular) @ du, moved])
