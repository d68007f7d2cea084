"""The error of the two-loop term that is built from its known moments."""

import numpy as np

from partongp.arrays import Array
from partongp.qcd.kernel import matched_wave
from partongp.qcd.two_loops import moment_ratios, rule_for
from partongp.settings import MatchingSettings, Part
from partongp.studies.truths import unit_rule
from partongp.units import HBAR_C

Z_FM = np.array([0.1, 0.3, 0.6])
SETTINGS = MatchingSettings()


def errors(nu: float, part: Part) -> Array:
    """The largest error of M over Z_FM, for 4 (1-x)^3 and for 2 (1-x), at each order."""
    x, weights = unit_rule(80)
    shapes = weights[:, None] * np.column_stack([4 * (1 - x) ** 3, 2 * (1 - x)])
    wave = np.cos if part == "re" else np.sin
    a = SETTINGS.alpha_s / (2 * np.pi)
    first, second = moment_ratios(
        2 * np.log(Z_FM * SETTINGS.mu / (2 * HBAR_C)) + 2 * np.euler_gamma, 3
    )

    def by_rule(moments: Array) -> Array:
        nodes, w = rule_for(moments, part)
        return np.asarray(w @ wave(np.outer(nodes, nu * x)))

    exact = matched_wave(np.full(3, nu), Z_FM, part, SETTINGS, x) - wave(nu * x)
    gaps = [a * by_rule(first) - exact, a**2 * (by_rule(second) - by_rule(second[:, :11]))]
    return np.asarray(np.abs(np.array(gaps) @ shapes).max(axis=1).ravel())
