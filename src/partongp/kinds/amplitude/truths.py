"""Known amplitudes and artefacts, with which synthetic data are made."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.kinds.amplitude.gegenbauer import polynomial
from partongp.kinds.amplitude.kernel import Complex
from partongp.units import HBAR_C

Generator = np.random.Generator


def _power(x: Array, low: float, high: float, rng: Generator) -> Array:
    return np.asarray((4 * x * (1 - x)) ** rng.uniform(low, high))


def _series(x: Array, rng: Generator) -> Array:
    terms = rng.uniform(0, 0.3) * polynomial(2, x) + rng.normal(0.02, 0.06) * polynomial(4, x)
    return np.asarray(x * (1 - x) * (1 + terms))


def _bump(x: Array, rng: Generator) -> Array:
    bump = np.exp(-(((np.abs(x - 0.5) - rng.uniform(0, 0.3)) / 0.12) ** 2) / 2)
    return np.asarray(_power(x, 0.5, 1, rng) * (1 + rng.uniform(-0.3, 0.5) * bump))


# Each gives a random phi(x) of any size.
SHAPES: dict[str, Callable[[Array, Generator], Array]] = {
    "near asymptotic": lambda x, rng: _power(x, 0.8, 1.3, rng),
    "broad": lambda x, rng: _power(x, 0.2, 0.6, rng),
    "narrow": lambda x, rng: _power(x, 1.5, 3, rng),
    "Gegenbauer series": _series,
    "two humps": lambda x, rng: x * (1 - x) * (1 + rng.uniform(0.35, 2 / 3) * polynomial(2, x)),
    "skewed": lambda x, rng: _power(x, 0.4, 1.1, rng) * (1 + rng.normal(0, 0.25) * (2 * x - 1)),
    "bump": _bump,
}


class Artefacts(NamedTuple):
    """Curves of which one is drawn for each artefact. Those in lambda are even, and reach about 1.

    `cutoff` gives the two ways in which they grow with a / 0.1 fm, and `decay` the factor on M.
    """

    in_z: Callable[[Array], list[Array]]
    in_lambda: Callable[[Array], list[Array]]
    cutoff: Callable[[Array], list[Array]]
    decay: Callable[[Array], Array]

    def added_to(self, m: Complex, where: Mapping[str, Array], rng: Generator) -> Complex:
        """M as a lattice would give it, with sizes like those that the pion's data show."""
        z_fm = where["z_fm"]
        momentum = where["momentum_gev"]
        nu = z_fm * momentum / HBAR_C

        def one_of(curves: list[Array]) -> Array:
            return np.asarray(rng.normal() * curves[rng.integers(len(curves))])

        factor = 1 + 0.12 * one_of(self.in_z(z_fm))
        beside = [0.1 / momentum**2, 0.04 / momentum]
        if "spacing_fm" in where:
            spacing = where["spacing_fm"]
            for growth in self.cutoff(spacing / 0.1):
                factor += 0.035 * growth * one_of(self.in_z(z_fm))
            factor += rng.normal(0, 0.01) * spacing / z_fm
            beside += [0.03 * (spacing * momentum / HBAR_C) ** 2, 0.15 * spacing]
        m = m * factor * self.decay(z_fm * rng.uniform(0, 1))
        for size in beside:
            odd = one_of(self.in_lambda(nu)) * np.sqrt(1 + 4 / nu**2)
            m = m + size * (one_of(self.in_lambda(nu)) + 0.3j * odd)
        return m


# The constants of the prior were tried on these,
TUNED_ON = Artefacts(
    in_z=lambda z: [z / (0.3 + z), 6 * z * np.exp(-z / 0.4), np.sin(3 * z)],
    in_lambda=lambda nu: [
        nu**2 / (8 + nu**2),
        nu**2 * np.exp(-nu / 2) / 2.2,
        1 - np.cos(nu / 2) * np.exp(-((nu / 8) ** 2)),
    ],
    cutoff=lambda a: [a, a**2],
    decay=lambda z: np.exp(-((z / 1.5) ** 2)),
)
# and these had no part in that.
SET_ASIDE = Artefacts(
    in_z=lambda z: [
        np.tanh(z / 0.25),
        np.log(1 + z / 0.2) / 1.5,
        np.exp(-(((z - 0.5) / 0.3) ** 2)),
    ],
    in_lambda=lambda nu: [
        np.tanh(nu / 3) ** 2,
        1 - np.sinc(nu / (2 * np.pi)),
        1.4 * nu * np.sin(nu / 2) / (2 + nu),
    ],
    cutoff=lambda a: [a**1.5, a**2 * (1 - np.log(a))],
    decay=lambda z: 1 / np.cosh(z / 0.9),
)
