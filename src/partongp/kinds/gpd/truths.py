"""Known double distributions g(beta, y, t), and what follows from them by plain quadrature."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.qcd.skewed import skewed_rule
from partongp.settings import MatchingSettings, Part
from partongp.studies.truths import unit_rule

Shape = Callable[[Array, Array, Array], Array]


def _profile(y: Array, power: float) -> Array:
    from scipy.special import beta

    return np.asarray(np.maximum(1 - y**2, 0) ** power / beta(0.5, power + 1))


def goloskokov_kroll(rng: np.random.Generator | None = None) -> Shape:
    """Their valence u - d at 2 GeV (arXiv:1210.6975); with `rng`, varied around it."""
    spread = np.zeros(5) if rng is None else rng.uniform(-1, 1, 5)
    c = np.array([1.52, 2.88, 0]) - (1 + 0.5 * spread[0]) * np.array([0.76, 3.11, -3.99])
    a, slope, b, power = np.array([-0.48, 0.9, 3, 1]) + spread[1:] * [0.08, 0.2, 0.5, 0.4]
    return lambda beta, y, t: (
        beta ** (a - slope * t)
        * (1 - beta) ** b
        * (c[0] + c[1] * beta**0.5 + c[2] * beta)
        * _profile(y, power)
    )


def spectator(rng: np.random.Generator) -> Shape:
    """A quark and a spectator in the nucleon, in which beta, y and t do not factorise."""
    quark = rng.uniform(0.35, 0.5)
    rest = rng.uniform(0.7, 1.0)
    power = rng.uniform(0.7, 1.5)

    def shape(beta: Array, y: Array, t: Array) -> Array:
        area = (1 - beta) ** 2 * np.maximum(1 - y**2, 0)
        energy = (1 - beta) * quark**2 + beta * rest**2 - beta * (1 - beta) * 0.88 - area * t / 4
        return np.asarray((1 - beta) * (quark + beta) * area**power / energy ** (2 * power + 1))

    return shape


def two_humps(rng: np.random.Generator) -> Shape:
    """A profile in alpha that has a dip at its centre."""
    a, b, mass, place, width = rng.uniform([-0.4, 2.5, 0.7, 0.35, 0.2], [0.1, 4, 1.4, 0.6, 0.3])

    def shape(beta: Array, y: Array, t: Array) -> Array:
        humps = sum(np.exp(-(((y - side * place) / width) ** 2) / 2) for side in (1, -1))
        return np.asarray(
            beta ** (a - 0.4 * t) * (1 - beta) ** b / (1 - t / (2 * mass)) ** 2 * humps * (1 - y**2)
        )

    return shape


def bumps(rng: np.random.Generator) -> Shape:
    """A power law with three bumps, each with a place, a profile and a slope in t of its own."""
    a, b = rng.uniform([-0.4, 2], [0.2, 4])
    parameters = rng.uniform([-0.3, 0.1, 0.1, 0.5, 0.3], [0.6, 0.7, 0.2, 4, 1.5], (3, 5))

    def shape(beta: Array, y: Array, t: Array) -> Array:
        base = beta ** (a - 0.6 * t) * (1 - beta) ** b
        added = sum(
            size * np.exp(-(((beta - at) / width) ** 2) / 2 + slope * t) * _profile(y, power)
            for size, at, width, power, slope in parameters
        )
        return np.asarray(base * _profile(y, 1.5) + added * beta**0.5 * (1 - beta) ** 2)

    return shape


def moving_profile(rng: np.random.Generator) -> Shape:
    """A profile that narrows with beta and with -t, on a trend that may change sign."""
    a, b, node, slope = rng.uniform([-0.3, 2, 0.6, 0.8], [0.2, 3.5, 1.5, 1.6])

    def shape(beta: Array, y: Array, t: Array) -> Array:
        trend = beta**a * (1 - beta) ** b * (1 - beta / node) * np.exp(slope * t * (1 - beta) ** 2)
        return np.asarray(trend * (1 - y**2) * np.exp(-(4 * beta - 1.5 * t) * y**2))

    return shape


TUNED_ON = {family.__name__: family for family in (goloskokov_kroll, spectator, two_humps, bumps)}


@dataclass(frozen=True)
class Truth:
    """`shape` over `size`."""

    shape: Shape
    size: float = 1.0

    def normalised(self) -> "Truth":
        """With M = 1 at nu = t = 0."""
        return Truth(self.shape, self.size * self.moment(0, 0, 0))

    def _weighted(self, t: float) -> tuple[Array, Array, Array]:
        (beta, first) = unit_rule(70)
        (y, second) = gauss_legendre(32)
        return (
            beta[:, None],
            y,
            self.shape(beta[:, None], y, np.array(t)) * np.outer(first, second) / self.size,
        )

    def moment(self, n: int, xi: float, t: float) -> float:
        """int (beta + xi alpha)^n g."""
        beta, y, g = self._weighted(t)
        return float(((beta + xi * (1 - beta) * y) ** n * g).sum())

    def at(self, x: Array, xi: float, t: float, part: Part) -> Array:
        """h(x) + h(-x), or their difference, for x > 0."""
        share, weights = unit_rule(80)
        total = np.zeros(len(x))
        for side, sign in ((1, 1), (-1, 1 if part == "re" else -1)):
            top = np.clip(side * x / max(xi, 1e-12), -1, 1)[:, None]
            y = top - (top + 1) * share
            beta = np.clip((side * x[:, None] - xi * y) / (1 - xi * y), 1e-14, 1)
            total += sign * ((top + 1) * self.shape(beta, y, np.array(t)) / (1 - xi * y)) @ weights
        return total / self.size

    def matrix_elements(
        self, nu: Array, xi: Array, t: Array, part: Part, z_fm: Array | None = None
    ) -> Array:
        """M at each point; with `z_fm`, at one loop with the default settings."""
        u = np.ones(1)
        weights = np.ones((len(nu), 1))
        if z_fm is not None:
            u, weights = skewed_rule(nu, xi, z_fm, MatchingSettings())
        matrix_elements = np.zeros(len(nu))
        for skewness, transfer in set(zip(xi.tolist(), t.tolist(), strict=True)):
            points = (xi == skewness) & (t == transfer)
            curve = self._transform(skewness, transfer, part, nu[points].max())
            matrix_elements[points] = (weights[points] * curve(np.outer(nu[points], u))).sum(axis=1)
        return matrix_elements

    def _transform(self, xi: float, t: float, part: Part, nu_max: float) -> np.polynomial.Chebyshev:
        """M at tree level. It is smooth in nu, so a few nodes give it at every u nu."""
        wave = np.cos if part == "re" else np.sin
        beta, y, g = self._weighted(t)
        steps = np.arange(30)
        nodes = nu_max * (1 + np.cos(np.pi * steps / 29)) / 2 + 1e-12 * steps
        over_y = (np.cos(nodes[:, None, None] * (1 - beta) * y * xi) * g).sum(axis=2)
        values = (wave(nodes[:, None] * beta[:, 0]) * over_y).sum(axis=1)
        return np.polynomial.Chebyshev.fit(nodes, values, 24)


def kinematics(count: int) -> dict[str, Array]:
    """About `count` points with nu up to 7.6, xi up to 0.5 and -t up to 1.4 GeV^2, and errors."""
    skews, steps, per_curve = {100: (3, 4, 8), 600: (5, 5, 24)}.get(count, (6, 10, count // 60))
    xi = np.repeat(np.linspace(0, 0.5, skews), steps)
    least = 4 * 0.938**2 * xi**2 / (1 - xi**2)
    t = -(least + (1.4 - least) * np.tile(np.linspace(0, 1, steps), skews) ** 1.5)
    step = np.tile(np.arange(1, per_curve + 1), len(xi)) / per_curve
    xi = xi.repeat(per_curve)
    t = t.repeat(per_curve)
    z_fm = 0.1 + 0.1 * (np.arange(len(xi)) % 3)
    return {
        "nu": 7.6 * step,
        "xi": xi,
        "t": t,
        "z_fm": z_fm,
        "error": 0.005 * 10**step * (1 - 0.28 * t),
    }


def covariance(points: dict[str, Array]) -> Array:
    """Points of one xi and t are strongly correlated, and all others a little."""
    cov = np.abs(points["nu"] - points["nu"][:, None])
    np.exp(cov / -3, out=cov)
    cov *= 0.2 + 0.5 * (
        (points["xi"] == points["xi"][:, None]) & (points["t"] == points["t"][:, None])
    )
    np.fill_diagonal(cov, 1)
    cov *= points["error"]
    cov *= points["error"][:, None]
    return cov
