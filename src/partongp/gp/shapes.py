"""The components of the hierarchical prior, each a Gaussian process with zero mean.

    K(x, x') = s^2 [w w' + e^2 w w' k(sqrt x - sqrt x') + d^2 v v' k(x - x')]

w = x^a (1-x)^b is the trend, with unit integral. The second term bends it. The third adds what
no bent power law has, such as a bump or a change of sign. A few rare components are a constant or
a hump, bent hard and at short range, for truths that are nothing like a parton distribution.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, Mask
from partongp.gp.grid import Grid
from partongp.gp.rows import moment_rows

TRENDS = 48
_PRIMES = (2, 3, 5, 7, 11)


class _Rare(NamedTuple):
    a: float
    b: float
    length: float  # of its bends, in x / x_max
    bend: float  # e
    weight: float  # beside all the trends together


RARE = (
    _Rare(a=0.0, b=0.0, length=0.3, bend=1.0, weight=1e-3),
    _Rare(a=0.0, b=0.0, length=0.06, bend=2.0, weight=2e-3),
    _Rare(a=0.0, b=1.0, length=0.08, bend=2.0, weight=2e-3),
    _Rare(a=2.0, b=2.0, length=0.07, bend=1.0, weight=4e-3),
    _Rare(a=2.0, b=5.0, length=0.07, bend=1.0, weight=2e-3),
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
    is_rare: Mask  # of each component
    is_hard: Mask | None = None  # whether its sea is, if it has one


@lru_cache(maxsize=4)
def shapes_on(grid: Grid, hyperprior: Hyperprior, refinement: int = 1) -> Shapes:
    """`refinement` divides the shortest range, for data that resolve fine detail."""
    factors = _usual_factors(grid, hyperprior)
    factors += [rare_factor(grid, rare, refinement) for rare in RARE]
    weight = np.array([1 / TRENDS] * TRENDS + [rare.weight for rare in RARE])
    return gathered_shapes(factors, weight, hyperprior, np.arange(len(factors)) >= TRENDS)


def gathered_shapes(
    factors: list[Array], weight: Array, hyperprior: Hyperprior, is_rare: Mask
) -> Shapes:
    """The components as one array, with weights that add up to 1."""
    modes = max(factor.shape[1] for factor in factors)
    padded = np.zeros((len(factors), len(factors[0]), modes))
    for component, factor in zip(padded, factors, strict=True):
        component[:, : factor.shape[1]] = factor
    return Shapes(
        factor=padded,
        weight=weight / weight.sum(),
        hyperprior=hyperprior,
        detail=(padded[:, :, 1:] ** 2).sum(axis=2),
        is_rare=is_rare,
    )


def _usual_factors(grid: Grid, ranges: Hyperprior) -> list[Array]:
    """Spread evenly over the ranges."""
    return [usual_factor(grid, ranges, share) for share in halton(TRENDS)]


def usual_factor(grid: Grid, ranges: Hyperprior, share: Array) -> Array:
    """The trend, its bends and the bumps, at shares of the ranges of a, b, e, d and the end."""
    bends, bumps = details(grid, ranges)
    a = ranges.a[0] + share[0] * (ranges.a[1] - ranges.a[0])
    b = between(ranges.b, share[1])
    e = between(ranges.bend, share[2])
    d = between(ranges.bump, share[3])
    stop = 1 + (grid.x[-1] - 1) * share[4]  # a quasi-distribution may end anywhere from 1 to x_max
    w = unit_power_law(grid, a, b, stop)[:, None]
    return np.hstack([w, e * w * bends, d * bumps])


@lru_cache(maxsize=4)
def details(grid: Grid, ranges: Hyperprior) -> tuple[Array, Array]:
    """The modes of the bends, and those of the bumps with their envelope v."""
    x_max = grid.x[-1]
    scaled_x = grid.x / x_max
    envelope = unit_power_law(grid, *ranges.bump_shape, x_max)[:, None]
    bumps = envelope * features(scaled_x, ranges.bump_length / x_max)
    return features(np.sqrt(scaled_x), ranges.bend_length / x_max**0.5), bumps


@lru_cache(maxsize=4)
def low_moment_rows(grid: Grid) -> Array:
    """Those of the integral and of <x>."""
    return np.vstack([moment_rows(grid, np.zeros(1)), moment_rows(grid, np.ones(1))])


def rare_factor(grid: Grid, rare: _Rare, refinement: int) -> Array:
    """The trend of a rare component, and its bends."""
    x_max = grid.x[-1]
    length = rare.length / refinement if rare.length < 0.1 else rare.length
    w = unit_power_law(grid, rare.a, rare.b / x_max, x_max)[:, None]
    return np.hstack([w, rare.bend * w * features(grid.x / x_max, length)])


def between(ends: tuple[float, float], share: float) -> float:
    """A share of the way from one end to the other, in the logarithm."""
    return float(ends[0] * (ends[1] / ends[0]) ** share)


def halton(count: int, primes: tuple[int, ...] = _PRIMES) -> Array:
    """Points that fill the unit cube evenly: the digits of 1, 2, 3, ... mirrored in each base."""
    n = np.arange(1, count + 1)[:, None]
    places = np.arange(max(8, count.bit_length()))
    return np.column_stack([(n // b**places % b) @ (1.0 * b) ** -(places + 1.0) for b in primes])


def features(u: Array, length: float) -> Array:
    """Rows of unit length whose products are close to exp(-(u - u')^2 / (2 length^2)) on [0, 1]."""
    centres = np.linspace(-length, 1 + length, int(1.1 / length) + 4)
    bells = np.exp(-(((u[:, None] - centres) / length) ** 2))
    return np.asarray(bells / np.linalg.norm(bells, axis=1, keepdims=True))


def unit_power_law(grid: Grid, a: float, b: float, stop: float) -> Array:
    """x^a (1 - x / stop)^(b stop) on the nodes, with unit integral.

    No spline follows x^a to 0. What it misses of the integral goes into a cubic that ends at the
    third node, which leaves no ripple beyond it.
    """
    from scipy.special import beta

    x = np.maximum(grid.x, grid.x[1] / 3 if a < 0 else 0) / stop
    w = x**a * np.maximum(1 - x, 0) ** (b * stop) / (stop * beta(a + 1, b * stop + 1))
    total = low_moment_rows(grid)[0]
    spike = np.maximum(1 - grid.x / grid.x[2], 0) ** 3
    if a < 0 and grid.x[1] > 1e-3:
        w = w + spike * (1 - total @ w) / (total @ spike)
    return np.asarray(w)
