"""Families of known distributions on [0, 1], for measuring coverage.

Each family draws unnormalised shapes, one a row. For the imaginary part a sea is added,
since q + qbar lies above q - qbar at small x.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.settings import Part

Draw = Callable[[float, float], Array]  # a column of uniform numbers between two limits


def power_law(x: Array, alpha: Array | float, beta: Array | float) -> Array:
    """x^alpha (1 - x)^beta."""
    return np.exp(alpha * np.log(x) + beta * np.log(np.maximum(1 - x, 1e-300)))


def nucleon(x: Array, draw: Draw) -> Array:
    """x^a (1-x)^b (1 + c sqrt(x) + d x) with a near -0.2 and b near 3."""
    polynomial = 1 + draw(-0.5, 0.5) * np.sqrt(x) + draw(0, 2) * x
    return power_law(x, draw(-0.4, 0), draw(2.5, 4)) * polynomial


def pion(x: Array, draw: Draw) -> Array:
    """x^a (1-x)^b (1 + c x^2), with the hard fall-off b from 0.8 to 2."""
    return power_law(x, draw(-0.5, 0), draw(0.8, 2)) * (1 + draw(0, 1) * x**2)


def gluon(x: Array, draw: Draw) -> Array:
    """x g(x) = x^a (1-x)^b (1 + c x), with the soft fall-off b from 4 to 7."""
    return power_law(x, draw(-0.2, 0.2), draw(4, 7)) * (1 + draw(0, 2) * x)


def bump(x: Array, draw: Draw) -> Array:
    """A nucleon-like power law with a Gaussian of width 0.08 to 0.15 at x from 0.3 to 0.6."""
    peak = np.exp(-(((x - draw(0.3, 0.6)) / draw(0.08, 0.15)) ** 2) / 2)
    return power_law(x, draw(-0.3, 0), draw(2.5, 3.5)) + draw(0.05, 0.25) * peak * 4 * x * (1 - x)


def hump(x: Array, draw: Draw) -> Array:
    """x^a (1-x)^b with a from 0.2 to 1.2: it vanishes at x = 0, as at a low scale."""
    return power_law(x, draw(0.2, 1.2), draw(1.5, 5))


def two_component(x: Array, draw: Draw) -> Array:
    """A valence hump that vanishes at x = 0, on top of a steep sea."""
    valence = draw(4, 10) * power_law(x, draw(0.7, 1.5), draw(2.5, 4))
    return valence + draw(0.1, 0.4) * power_law(x, draw(-0.5, -0.2), draw(6, 9))


def wavy(x: Array, draw: Draw) -> Array:
    """A power law times a wave of 10 to 25 per cent, with one to two periods."""
    wave = draw(0.1, 0.25) * np.sin(2 * np.pi * (draw(1, 2) * x + draw(0, 1)))
    return power_law(x, draw(-0.3, 0.1), draw(2, 3.5)) * (1 + wave)


def crossing(x: Array, draw: Draw) -> Array:
    """A power law that changes sign at x from 0.45 to 0.7, as a polarised distribution may."""
    return power_law(x, draw(-0.2, 0.3), draw(1.5, 3)) * (1 - x / draw(0.45, 0.7))


FAMILIES = {
    family.__name__: family
    for family in (nucleon, pion, gluon, bump, hump, two_component, wavy, crossing)
}
# The constants of `calibrated` were chosen on these; those of `hierarchical` on all eight.
TUNED_ON = ("nucleon", "pion", "gluon", "bump", "hump")


@lru_cache(maxsize=8)
def unit_rule(points: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1] with x = sin^4, which absorbs power laws at both ends."""
    roots, weights = gauss_legendre(points)
    angle = np.pi * (roots + 1) / 4
    return np.sin(angle) ** 4, weights * np.pi * np.sin(angle) ** 3 * np.cos(angle)


@dataclass(frozen=True)
class Truths:
    """Distributions at some x and their transforms at some nu, one truth a row."""

    values: Array
    transforms: Array


def members(family: str, count: int, x: Array, part: Part, rng: np.random.Generator) -> Array:
    """`count` members of a family at `x`, one a row, with int q - qbar = 1."""
    nodes, weights = unit_rule(64)

    def draw(low: float, high: float) -> Array:
        return rng.uniform(low, high, (count, 1))

    both = FAMILIES[family](np.concatenate([nodes, x]), draw)
    f = both[:, len(nodes) :] / (both[:, : len(nodes)] @ weights)[:, None]
    return np.asarray(f + draw(0, 0.1) * power_law(x, -0.7, 7.0) if part == "im" else f)


def draw_truths(
    family: str,
    count: int,
    x: Array,
    nu: Array,
    part: Part,
    rng: np.random.Generator,
    kernel: Callable[[Array], Array] | None = None,
) -> Truths:
    """Members with their data. `kernel` gives K[point, x] in M = int K f, if not the plain wave."""
    nodes, weights = unit_rule(48 + int(nu.max()))
    f = members(family, count, np.concatenate([nodes, x]), part, rng)
    wave = np.cos if part == "re" else np.sin
    seen = wave(np.outer(nu, nodes)) if kernel is None else kernel(nodes)
    return Truths(f[:, len(nodes) :], f[:, : len(nodes)] @ (weights * seen).T)
