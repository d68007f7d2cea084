"""How far in nu the rule of the two-loop term holds.

At one loop the exact kernel is known, so the same rule is tried there. At two loops the rule is
compared with the one that has two moments fewer, which bounds its error from above.
"""

from collections.abc import Iterator

import numpy as np

from benchmarks.timing import Row
from partongp.arrays import Array
from partongp.qcd.kernel import matched_wave
from partongp.qcd.two_loops import moment_ratios, rule_for
from partongp.settings import MatchingSettings, Part
from partongp.studies.truths import unit_rule
from partongp.units import HBAR_C

Z_FM, SETTINGS = np.array([0.1, 0.3, 0.6]), MatchingSettings()


def rows() -> Iterator[Row]:
    for nu in (5.0, 7.0, 8.0, 9.0, 10.0, 11.0, 12.0, 14.0):
        found = np.max([errors(nu, part) for part in ("re", "im")], axis=0)
        names = ("one loop, nucleon", "one loop, pion", "two loops, nucleon", "two loops, pion")
        yield {"nu": f"{nu:g}"} | {
            name: f"{size:.0e}" for name, size in zip(names, found, strict=True)
        }


def errors(nu: float, part: Part) -> Array:
    """The largest error of M over Z_FM, for 4 (1-x)^3 and for 2 (1-x), at each order."""
    x, weights = unit_rule(80)
    shapes = weights[:, None] * np.column_stack([4 * (1 - x) ** 3, 2 * (1 - x)])
    wave, a = np.cos if part == "re" else np.sin, SETTINGS.alpha_s / (2 * np.pi)
    first, second = moment_ratios(
        2 * np.log(Z_FM * SETTINGS.mu / (2 * HBAR_C)) + 2 * np.euler_gamma, 3
    )

    def by_rule(moments: Array) -> Array:
        nodes, w = rule_for(moments, part)
        return np.asarray(w @ wave(np.outer(nodes, nu * x)))

    exact = matched_wave(np.full(3, nu), Z_FM, part, SETTINGS, x) - wave(nu * x)
    gaps = [a * by_rule(first) - exact, a**2 * (by_rule(second) - by_rule(second[:, :11]))]
    return np.asarray(np.abs(np.array(gaps) @ shapes).max(axis=1).ravel())
