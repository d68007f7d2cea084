"""F2p - F2n at NLO from f = u + ubar - d - dbar, as rows on the grid.

    F2p - F2n = (x / 3) (f + A C2 * f), at the scale Q
    C2 = C_F [(1 + u^2) / (1 - u) (ln((1 - u) / u) - 3/4) + (9 + 5u) / 4]_+

The target-mass terms are those of Georgi and Politzer (Phys. Rev. D 14, 1829). With m = M^2 / Q^2,
r = sqrt(1 + 4 m x^2) and xi = 2 x / (1 + r), they turn F into

    x^2 / (xi^2 r^3) F(xi) + int_xi^1 du F(u) / u^2 [6 m x^3 / r^4 + 12 m^2 x^4 (u - xi) / r^5]

Each step is a product of power series in y = ln(1 / x), as in evolution.py.
"""

from functools import cache

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.gp.grid import Grid
from partongp.qcd.evolution import STEP, evolution, exponential, series
from partongp.qcd.operators import C_F
from partongp.qcd.quantity import Quantity


def coefficient(u: Array) -> Array:
    """C2 for u < 1."""
    return np.asarray(C_F * ((1 + u**2) / (1 - u) * (np.log((1 - u) / u) - 0.75) + (9 + 5 * u) / 4))


@cache
def _coefficient_series() -> Array:
    terms = series(coefficient).copy()
    # Three points miss the logarithm in the first step; with y = t^4 many do not.
    for order, power, sign in ((3, 1, -1), (24, 4, 1)):
        roots, weights = gauss_legendre(order)
        t = (roots + 1) / 2
        u = np.exp(-STEP * np.maximum(t**power, 1e-9))
        share = STEP * (coefficient(u) * u * t**power) @ (power * t ** (power - 1) * weights / 2)
        terms[:2] += sign * share * np.array([-1, 1])
    return terms


def structure_rows(
    grid: Grid, quantity: Quantity, x: Array, q2: Array, mass: float, flavours: int | None = None
) -> Array:
    """For f at the scale of `quantity`. `q2` is in GeV^2 and the target's `mass` in GeV."""
    from scipy.fft import irfft, next_fast_len, rfft

    m = mass**2 / q2
    r = np.sqrt(1 + 4 * m * x**2)
    xi = 2 * x / (1 + r)
    shares = np.column_stack(
        [x**2 / (xi**2 * r**3), 6 * m * x**3 / r**4 / xi, 12 * m**2 * x**4 / r**5]
    )
    rows = np.empty((len(x), len(grid.x)))
    for scale in np.unique(q2):
        points = np.flatnonzero(q2 == scale)
        count = int(-np.log(xi[points].min()) / STEP) + 2
        size = 2 * next_fast_len(2 * count)
        growth = np.exp(STEP * np.arange(count))
        way = evolution(quantity, scale**0.5, flavours=flavours)
        hard = way.alpha_s / (2 * np.pi) * _coefficient_series()[:count]
        hard[0] += 1
        evolved = exponential(way.exponent[:count], size)
        massless = irfft(rfft(evolved, size) * rfft(hard, size))[:count]
        # The two integrals over u = xi exp(y), by the trapezoid rule.
        falling = STEP * (np.cumsum(massless * growth) / growth - massless / 2)
        terms = np.array([massless, falling, STEP * (np.cumsum(massless) - massless / 2) - falling])
        for k in points:
            u = xi[k] * growth[xi[k] * growth <= 1]
            rows[k] = grid.sum_row(u, u * (shares[k] @ terms[:, : len(u)]) / 3)
    return rows
