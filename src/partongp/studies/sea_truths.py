"""Known pairs of a valence q - qbar and a sea qbar, for measuring coverage.

Each family draws unnormalised pairs, one a row. Its sea has a stated share of the valence's <x>.
"""

from collections.abc import Callable

import numpy as np

from partongp.arrays import Array
from partongp.studies import truths
from partongp.studies.truths import Draw, power_law, unit_rule

# The valence, the shape of the sea, and its <x> beside that of the valence.
Pair = tuple[Array, Array, Array]
Family = Callable[[Array, Draw], Pair]


def isovector(x: Array, draw: Draw) -> Pair:
    """u - d of the nucleon, whose small sea may have either sign."""
    return truths.nucleon(x, draw), power_law(x, draw(-0.7, 0.2), draw(6, 11)), draw(-0.08, 0.04)


def up(x: Array, draw: Draw) -> Pair:
    """A nucleon's valence on a sea that rises about as 1 / x."""
    return truths.nucleon(x, draw), power_law(x, draw(-1.25, -0.9), draw(6, 9)), draw(0.08, 0.16)


def pion(x: Array, draw: Draw) -> Pair:
    """A hard valence, and a sea that reaches further in x than the nucleon's."""
    return truths.pion(x, draw), power_law(x, draw(-1.2, -0.7), draw(4, 8)), draw(0.05, 0.2)


def hump(x: Array, draw: Draw) -> Pair:
    """As at a low scale, where both vanish at x = 0 or nearly so."""
    return truths.hump(x, draw), power_law(x, draw(-0.5, 0.3), draw(6, 10)), draw(0.03, 0.15)


def polarized(x: Array, draw: Draw) -> Pair:
    """A valence that vanishes at x = 0, and a sea of either sign."""
    valence = power_law(x, draw(0, 0.6), draw(2.5, 4))
    return valence, power_law(x, draw(-0.3, 0.8), draw(6, 12)), draw(-0.1, 0.12)


def down(x: Array, draw: Draw) -> Pair:
    """A soft valence with a large sea, which has a shoulder."""
    valence = power_law(x, draw(-0.4, 0), draw(3.8, 5)) * (1 + draw(0, 2) * x)
    sea = power_law(x, draw(-1.25, -1), draw(7, 10)) * (1 + draw(0, 6) * x)
    return valence, sea, draw(0.25, 0.4)


def bump(x: Array, draw: Draw) -> Pair:
    """A valence with a bump, on a steep sea."""
    return truths.bump(x, draw), power_law(x, draw(-1.1, -0.5), draw(5, 9)), draw(0.04, 0.2)


def wavy(x: Array, draw: Draw) -> Pair:
    """A wave on the valence, and a sea that falls exponentially."""
    sea = power_law(x, draw(-1, -0.4), 2.0) * np.exp(-draw(5, 10) * x)
    return truths.wavy(x, draw), sea, draw(0.04, 0.2)


def asymmetry(x: Array, draw: Draw) -> Pair:
    """An isovector sea that changes its sign at x from 0.25 to 0.4."""
    sea = power_law(x, draw(-0.4, 0.2), draw(7, 10)) * (1 - x / draw(0.25, 0.4))
    return truths.nucleon(x, draw), sea, -draw(0.02, 0.06)


def kaon(x: Array, draw: Draw) -> Pair:
    """The valence of a heavy quark, which peaks near x = 0.3, on a light sea."""
    valence = power_law(x, draw(0.2, 0.8), draw(1, 2))
    return valence, power_law(x, draw(-1.2, -0.8), draw(5, 8)), draw(0.03, 0.1)


def shoulder(x: Array, draw: Draw) -> Pair:
    """A valence with a second, harder component."""
    hard = draw(0.5, 3) * power_law(x, draw(1.5, 3), draw(2, 3))
    sea = power_law(x, draw(-1.2, -0.8), draw(6, 10)) * (1 + draw(0, 3) * np.sqrt(x))
    return power_law(x, draw(-0.4, 0), draw(4, 6)) + hard, sea, draw(0.05, 0.25)


def flexible(x: Array, draw: Draw) -> Pair:
    """Power laws times random Chebyshev series in sqrt x, as some global fits have them."""

    def series(size: float) -> Array:
        angle = np.arccos(2 * np.sqrt(x) - 1)
        terms = [draw(-size, size) * np.cos(k * angle) / k for k in range(1, 7)]
        return np.asarray(np.exp(np.sum(terms, axis=0)))

    sea = power_law(x, draw(-1.2, -0.7), draw(6, 9)) * series(0.5)
    return power_law(x, draw(-0.4, 0.1), draw(2.5, 4)) * series(0.35), sea, draw(0.05, 0.25)


def crossing(x: Array, draw: Draw) -> Pair:
    """A valence that changes its sign, and a sea of either sign."""
    return truths.crossing(x, draw), power_law(x, draw(-0.5, 0.5), draw(6, 10)), draw(-0.1, 0.1)


def cloud(x: Array, draw: Draw) -> Pair:
    """An isovector sea as from a cloud of pions, with a Gaussian fall near x = 0.2."""
    sea = power_law(x, draw(-0.5, 0), 3.0) * np.exp(-((x / draw(0.15, 0.3)) ** 2))
    return truths.two_component(x, draw), sea, -draw(0.02, 0.08)


def meson(x: Array, draw: Draw) -> Pair:
    """A broad valence that falls as (1 - x)^2, with a dip at its centre."""
    dip = 1 - draw(1, 2.3) * np.sqrt(x * (1 - x)) + draw(1, 2) * x * (1 - x)
    sea = power_law(x, draw(-1.3, -0.9), draw(5, 8))
    return power_law(x, draw(-0.2, 0.3), draw(1.5, 2.3)) * dip, sea, draw(0.08, 0.2)


def _by_name(*families: Family) -> dict[str, Family]:
    return {family.__name__: family for family in families}


# The constants of the sea in gp/sea_shapes.py were chosen on the first group alone.
TUNED_ON = _by_name(isovector, up, pion, hump, polarized)
SET_ASIDE = _by_name(down, bump, wavy, asymmetry, kaon, shoulder, flexible, crossing, cloud, meson)
FAMILIES = TUNED_ON | SET_ASIDE


def members(family: Family, count: int, x: Array, rng: np.random.Generator) -> tuple[Array, Array]:
    """The valence and the sea of `count` members at `x`, one a row, with int q - qbar = 1."""
    nodes, weights = unit_rule(64)

    def draw(low: float, high: float) -> Array:
        return rng.uniform(low, high, (count, 1))

    valence, sea, share = family(np.concatenate([nodes, x]), draw)
    valence = valence / (valence[:, : len(nodes)] @ weights)[:, None]
    momenta = [np.abs(f[:, : len(nodes)]) @ (nodes * weights) for f in (valence, sea)]
    sea = sea * share * (momenta[0] / momenta[1])[:, None]
    return valence[:, len(nodes) :], sea[:, len(nodes) :]
