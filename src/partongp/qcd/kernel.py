"""The matched operator: M(nu, z^2) = sum_u w Q(u nu), with Q the MS-bar transform."""

import math

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.errors import InputError
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.operators import operator_named, scale_logarithm
from partongp.qcd.two_loops import LARGEST_NU, moment_ratios, rule_for
from partongp.settings import MatchingSettings, Part


def convolution_rule(
    nu: Array, z_fm: Array, part: Part, matching: MatchingSettings, x_max: float = 1.0
) -> tuple[Array, Array]:
    """The nodes u, of which the first is 1, and the weights w[point, u]."""
    operator = operator_named(matching.operator)
    phase = nu.max() * x_max
    if part not in operator.signs:
        raise InputError(
            f"the operator '{matching.operator}' has no imaginary part. Fit part 're'."
        )
    if matching.loops > operator.loops:
        raise InputError(f"'{matching.operator}' is known here at one loop only. Set loops to 1.")
    if matching.loops == 2 and phase > LARGEST_NU:
        raise InputError(
            f"the two-loop term is known only up to nu = {LARGEST_NU:g}, and the points reach "
            f"{phase:.3g}. Cut them, or set loops to 1."
        )
    a = alpha_s_at(matching, matching.mu) / (2 * np.pi) if matching.loops else 0.0
    roots, weights = gauss_legendre(32 + math.ceil(1.5 * phase))
    # With 1 - u = t^6 the logarithm at u = 1 is mild enough for Gauss-Legendre.
    t = (roots + 1) / 2
    gap = t**6
    du = 3 * t**5 * weights
    # The correction vanishes at nu = 0, where z may be 0 too.
    log = scale_logarithm(np.where(nu > 0, z_fm, 1), matching.mu)
    one_loop = -a * operator.kernel(gap, log[:, None]) * du
    nodes = np.append(1, 1 - gap)
    w = np.column_stack([1 - one_loop.sum(axis=1), one_loop])
    if matching.loops < 2:
        return nodes, w
    further_nodes, two_loops = rule_for(moment_ratios(log, matching.flavours)[1], part)
    return np.append(nodes, further_nodes), np.hstack([w, a**2 * two_loops])


def matched_wave(nu: Array, z_fm: Array, part: Part, matching: MatchingSettings, x: Array) -> Array:
    """K[point, x] in M(nu, z^2) = int K f dx."""
    wave = np.cos if part == "re" else np.sin
    phases = np.outer(nu, x)
    nodes, weights = convolution_rule(nu, z_fm, part, matching, max(1, x.max()))
    return np.asarray(
        sum(w[:, None] * wave(u * phases) for u, w in zip(nodes, weights.T, strict=True))
    )
