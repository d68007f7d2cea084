"""The prior of a valence v = q - qbar and a sea qbar, as components for hierarchical.py.

In each component the two are independent Gaussian processes under one scale s. The valence is one
of shapes.py, with the trend w = x^a (1-x)^b. A soft sea is

    qbar = s r <x>_w [c w' + e w' G0 + d u G],     w' ~ x^a' (1-x)^(b + gap), with <x> = 1

c is a unit normal number, so the sea may have either sign. G0, G and u are the bend, the bump and
the envelope of the valence. A hard sea is a second function like the valence; those components
keep the band honest where the assumption fails, and their weight tests it.
"""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid
from partongp.gp.shapes import (
    RARE,
    Hyperprior,
    Shapes,
    between,
    details,
    gathered_shapes,
    halton,
    low_moment_rows,
    rare_factor,
    usual_factor,
)

_PRIMES = (2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31)
_VALENCE = Hyperprior()
_STEEP = -0.5  # below this a', the first nodes take up the <x> that a spline misses


@dataclass(frozen=True)
class SeaPrior:
    """The constants; `./run benchmarks sea` judges them. Pairs are ranges."""

    soft_count: int = 256
    a: tuple[float, float] = (-1.3, 0.0)
    gap: tuple[float, float] = (1.5, 8.0)
    share: tuple[float, float] = (0.05, 0.38)  # r, in logs
    bend: float = 0.45  # e
    bump: tuple[float, float] = (0.1, 0.3)  # d, in logs
    hard_count: int = 96
    hard_size: tuple[float, float] = (0.05, 2.0)  # beside the valence, in logs
    hard_weight: float = 0.1  # beside that of all soft ones
    # The one sea beside a rare valence: a', the power of 1 - x, and r <x>_w.
    beside_rare: tuple[float, float, float] = (-0.65, 7.0, 0.024)


SEA_PRIOR = SeaPrior()


@lru_cache(maxsize=3)
def sea_shapes(grid: Grid, prior: SeaPrior, seas: tuple[int, int], refinement: int = 1) -> Shapes:
    """For the functions of Re M and Im M end to end, which are v + `seas` times qbar."""
    pairs = [_soft_pair(grid, prior, share) for share in halton(prior.soft_count, _PRIMES)]
    pairs += [_hard_pair(grid, prior, share) for share in halton(prior.hard_count, _PRIMES)]
    a, b, size = prior.beside_rare
    usual_sea = size * _soft_sea(grid, prior, a, b, between(prior.bump, 0.5))
    pairs += [(rare_factor(grid, rare, refinement), usual_sea) for rare in RARE]

    factors = [np.block([[valence, times * sea] for times in seas]) for valence, sea in pairs]
    counts = (prior.soft_count, prior.hard_count, len(RARE))
    group = np.repeat(["soft", "hard", "rare"], counts)
    weight = np.where(group == "soft", 1 / prior.soft_count, prior.hard_weight / prior.hard_count)
    weight[group == "rare"] = [rare.weight for rare in RARE]
    shapes = gathered_shapes(factors, weight, _VALENCE, group == "rare")
    return replace(shapes, is_hard=group == "hard")


def _soft_pair(grid: Grid, prior: SeaPrior, share: Array) -> tuple[Array, Array]:
    valence = _valence(grid, share[[0, 1, 7, 5]])
    a = prior.a[0] + share[3] * (prior.a[1] - prior.a[0])
    b = between(_VALENCE.b, share[1]) + prior.gap[0] + share[4] * (prior.gap[1] - prior.gap[0])
    momentum = low_moment_rows(grid)[1] @ valence[:, 0]
    sea = _soft_sea(grid, prior, a, b, between(prior.bump, share[6]))
    return valence, between(prior.share, share[2]) * momentum * sea


def _hard_pair(grid: Grid, prior: SeaPrior, share: Array) -> tuple[Array, Array]:
    sea = between(prior.hard_size, share[2]) * _valence(grid, share[[3, 4, 8, 6]])
    return _valence(grid, share[[0, 1, 7, 5]]), sea


def _valence(grid: Grid, share: Array) -> Array:
    return usual_factor(grid, _VALENCE, np.append(share, 1))


def _soft_sea(grid: Grid, prior: SeaPrior, a: float, b: float, bump: float) -> Array:
    """The bracket of the formula above. The integral of w' need not exist."""
    from scipy.special import beta

    x = np.maximum(grid.x, grid.x[1] / 3)
    w = x**a * np.maximum(1 - x, 0) ** b / beta(a + 2, b + 1)
    if a < _STEEP and grid.x[1] > 1e-3:
        momentum = low_moment_rows(grid)[1]
        spike = np.maximum(1 - grid.x / grid.x[2], 0) ** 3
        w = w + spike * (1 - momentum @ w) / (momentum @ spike)
    bends, bumps = details(grid, _VALENCE)
    return np.hstack([w[:, None], prior.bend * w[:, None] * bends, bump * bumps])
