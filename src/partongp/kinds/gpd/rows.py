"""Data as weights on a fixed quadrature in beta and y.

    Re, Im M = int dbeta dy (cos, sin)(beta nu) cos((1 - beta) y nubar) g,     nubar = xi nu

The matching is that of qcd/skewed.py.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.kinds.gpd.prior import profile_modes
from partongp.qcd.skewed import skewed_rule
from partongp.settings import MatchingSettings, Part

_AT_ONCE = 200  # points


def end_rule(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [0, 1] with u = sin^6, which absorbs power laws at both ends."""
    roots, weights = gauss_legendre(count)
    angle = np.pi * (roots + 1) / 4
    return np.sin(angle) ** 6, weights * 1.5 * np.pi * np.sin(angle) ** 5 * np.cos(angle)


@dataclass(frozen=True)
class Quadrature:
    """For nu up to `reach`, and nubar up to `skew`. A kernel is a polynomial in y^2 through `y`."""

    reach: float
    skew: float

    @cached_property
    def _beta(self) -> tuple[Array, Array]:
        return end_rule(36 + math.ceil(1.2 * self.reach))

    @property
    def beta(self) -> Array:
        """The nodes in beta."""
        return self._beta[0]

    @cached_property
    def y(self) -> Array:
        """The nodes in y, of which an even function needs only the positive ones."""
        count = 6 + math.ceil(0.6 * self.skew)
        return np.cos(np.pi * (np.arange(count) + 0.5) / (2 * count))

    def through_y(self, weights: Array, y: Array) -> Array:
        """From a rule on any `y` to the one on our few nodes that agrees on even polynomials."""
        degrees = 2 * np.arange(len(self.y))
        moments = weights @ np.cos(np.outer(np.arccos(y), degrees))
        return np.asarray(
            np.linalg.solve(np.cos(np.outer(degrees, np.arccos(self.y))), moments.T).T
        )

    def with_profile(self, power: float) -> Array:
        """Weights in y for (1 - y^2)^power with unit integral."""
        return _profile_weights(self, float(power))

    @cached_property
    def with_modes(self) -> Array:
        """Weights in y for each P_k / k."""
        y, weights = gauss_legendre(len(self.y) + 6)
        return self.through_y(profile_modes(y).T * weights, y)

    def moments(self, n: Array, xi: Array) -> Array:
        """W[datum, beta, y] of int (beta + xi alpha)^n g."""
        beta = self.beta[:, None]
        n = n[:, None, None]
        shift = xi[:, None, None] * (1 - beta) * self.y
        return np.asarray(((beta + shift) ** n + (beta - shift) ** n) / 2 * self._beta[1][:, None])

    def ioffe_times(
        self,
        nu: Array,
        xi: Array,
        part: Part,
        z_fm: Array | None = None,
        matching: MatchingSettings | None = None,
    ) -> Array:
        """W[datum, beta, y] of M, which is matched if there is a `z_fm`."""
        wave = np.cos if part == "re" else np.sin
        blocks = []
        u = np.ones(1)
        weights = np.ones((len(nu), 1))
        if matching is not None and z_fm is not None:
            u, weights = skewed_rule(nu, xi, z_fm, matching)
        for start in range(0, len(nu), _AT_ONCE):
            batch = slice(start, start + _AT_ONCE)
            phase = nu[batch, None, None] * u  # [datum, beta, u]
            along = wave(phase * self.beta[:, None]) * weights[batch, None, :]
            across = (xi[batch, None, None] * phase * (1 - self.beta[:, None]))[..., None] * self.y
            blocks.append((along[:, :, None, :] @ np.cos(across))[:, :, 0])
        return np.asarray(np.concatenate(blocks) * self._beta[1][:, None])


@lru_cache(maxsize=1024)
def _profile_weights(rule: Quadrature, power: float) -> Array:
    """Each component of the prior has its power, and every fit asks for them all twice."""
    from scipy.special import roots_jacobi

    y, weights = roots_jacobi(len(rule.y) + 1, power, power)
    return rule.through_y(weights / weights.sum(), y)


def ridge_rule(x: Array, xi: float, count: int = 40) -> tuple[Array, Array, Array]:
    """beta, y and weights, each [x, node], of h(x) = int dy g(beta, y) / (1 - xi y).

    There beta = (x - xi y) / (1 - xi y), and y runs from -1 to the lesser of 1 and x / xi.
    """
    top = np.clip(x / xi, -1, 1)[:, None] if xi else np.where(x > 0, 1.0, -1.0)[:, None]
    share, weights = end_rule(count)
    below = (top + 1) * share  # the distance from the top, where beta may vanish
    y = top - below
    beta = (np.maximum(x[:, None] - xi * top, 0) + xi * below) / (1 - xi * y)
    return np.clip(beta, 1e-30, 1), y, (top + 1) * weights / (1 - xi * y)
