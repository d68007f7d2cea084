"""The components of the hierarchical prior. Each is a Gaussian process with zero mean,

    K(x, x') = s^2 [w w' + e^2 w w' k(sqrt x - sqrt x') + d^2 v v' k(x - x')]

w = x^a (1-x)^b is the trend, with unit integral. The second term bends it. The third adds what
no bent power law has, such as a bump or a change of sign. A few rare components are a constant or
a hump, bent hard and at short range, for truths that are nothing like a parton distribution.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid
from partongp.gp.rows import moment_rows

TRENDS = 48
_PRIMES = (2, 3, 5, 7, 11)
# Each rare component: a and b, its range in x / x_max, e, and its weight beside all trends.
_RARE = (
    (0.0, 0.0, 0.3, 1.0, 1e-3),
    (0.0, 0.0, 0.06, 2.0, 2e-3),
    (0.0, 1.0, 0.08, 2.0, 2e-3),
    (2.0, 2.0, 0.07, 1.0, 4e-3),
    (2.0, 5.0, 0.07, 1.0, 2e-3),
)


@dataclass(frozen=True)
class Hyperprior:
    """The constants, from `./run benchmarks tuning`. Pairs are ranges; all but a are in logs."""

    a: tuple[float, float] = (-0.57, 0.72)
    b: tuple[float, float] = (0.55, 6.2)
    bend: tuple[float, float] = (0.17, 0.26)  # e
    bend_length: float = 0.16  # in sqrt x
    bump: tuple[float, float] = (0.011, 0.19)  # d
    bump_length: float = 0.144  # in x
    bump_shape: tuple[float, float] = (0.7, 1.84)  # the exponents of v, whose integral is 1
    tilt: float = 0.44  # the prior of ln s falls as s^-tilt


@dataclass(frozen=True, eq=False)
class Shapes:
    """K = s^2 factor factor^T, indexed [component, node, mode]. Mode 0 is the trend."""

    factor: Array
    weight: Array
    hyperprior: Hyperprior
    detail: Array  # the variance around the trend, indexed [component, node]


@lru_cache(maxsize=4)
def shapes_on(grid: Grid, hyperprior: Hyperprior, refinement: int = 1) -> Shapes:
    """`refinement` divides the shortest range, for data that resolve fine detail."""
    h, end = hyperprior, grid.x[-1]
    t = grid.x / end
    bumps = _power_law(grid, h.bump_shape[0], h.bump_shape[1], end)[:, None] * _features(
        t, h.bump_length / end
    )
    bends, factors = _features(np.sqrt(t), h.bend_length / end**0.5), []
    for u in halton(TRENDS):
        # A quasi-distribution may end anywhere from 1 to x_max.
        stop = 1 + (end - 1) * u[4]
        w = _power_law(grid, h.a[0] + u[0] * (h.a[1] - h.a[0]), _between(h.b, u[1]), stop)[:, None]
        factors.append([w, _between(h.bend, u[2]) * w * bends, _between(h.bump, u[3]) * bumps])
    for a, b, length, bend, _ in _RARE:
        w = _power_law(grid, a, b / end, end)[:, None]
        factors.append([w, bend * w * _features(t, length / (refinement if length < 0.1 else 1))])
    joined = [np.hstack(each) for each in factors]
    width = max(each.shape[1] for each in joined)
    factor = np.array([np.pad(each, ((0, 0), (0, width - each.shape[1]))) for each in joined])
    weight = np.array([1 / TRENDS] * TRENDS + [share for *_, share in _RARE])
    return Shapes(factor, weight / weight.sum(), h, (factor[:, :, 1:] ** 2).sum(axis=2))


def _between(ends: tuple[float, float], share: float) -> float:
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def halton(count: int, primes: tuple[int, ...] = _PRIMES) -> Array:
    """Points that fill the unit cube evenly: the digits of 1, 2, 3, ... mirrored in each base."""
    n, places = np.arange(1, count + 1)[:, None], np.arange(8)
    return np.column_stack([(n // b**places % b) @ (1.0 * b) ** -(places + 1.0) for b in primes])


def _features(u: Array, length: float) -> Array:
    """Rows of unit length whose products are close to exp(-(u - u')^2 / (2 length^2)) on [0, 1]."""
    centres = np.linspace(-length, 1 + length, int(1.1 / length) + 4)
    bells = np.exp(-(((u[:, None] - centres) / length) ** 2))
    return np.asarray(bells / np.linalg.norm(bells, axis=1, keepdims=True))


def _power_law(grid: Grid, a: float, b: float, stop: float) -> Array:
    """x^a (1 - x / stop)^(b stop) on the nodes, with unit integral.

    No spline follows x^a to 0. What it misses of the integral goes into a cubic that ends at the
    third node, which leaves no ripple beyond it.
    """
    from scipy.special import beta

    x = np.maximum(grid.x, grid.x[1] / 3 if a < 0 else 0) / stop
    w = x**a * np.maximum(1 - x, 0) ** (b * stop) / (stop * beta(a + 1, b * stop + 1))
    total, spike = moment_rows(grid, np.zeros(1))[0], np.maximum(1 - grid.x / grid.x[2], 0) ** 3
    if a < 0 and grid.x[1] > 1e-3:
        w = w + spike * (1 - total @ w) / (total @ spike)
    return np.asarray(w)
