"""Power corrections as Gaussian nuisances, integrated out exactly.

    M(nu, z) = leading twist + higher_twist z^2 h(nu) + discretisation (a / z) d(nu)

h and d are independent Gaussian processes with zero mean. They enter linearly, so integrating
them out adds their covariance to that of the data.
"""

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.settings import MatchingSettings, Part
from partongp.units import HBAR_C


def smooth_covariance(nu: Array, part: Part, length: float) -> Array:
    """Of a smooth function with the parity of `part`, 0 at nu = 0, of unit variance far from it."""

    def k(distance: Array) -> Array:
        return np.exp(-((distance / length) ** 2) / 2)

    direct, mirrored = k(nu[:, None] - nu), k(nu[:, None] + nu)
    return direct + mirrored - 2 * np.outer(k(nu), k(nu)) if part == "re" else direct - mirrored


def nuisance_covariance(
    nu: Array, z_fm: Array, part: Part, matching: MatchingSettings, spacing_fm: float | None
) -> Array:
    """What the two terms add to the covariance of the points."""
    twist = matching.higher_twist * (z_fm / HBAR_C) ** 2
    sizes = np.outer(twist, twist)
    if matching.discretisation:
        if spacing_fm is None or not 0 < spacing_fm < np.inf:
            raise InputError("the discretisation term needs a positive spacing_fm. Give it.")
        cutoff = matching.discretisation * spacing_fm / np.where(nu > 0, z_fm, np.inf)
        sizes += np.outer(cutoff, cutoff)
    return sizes * np.outer(nu > 0, nu > 0) * smooth_covariance(nu, part, matching.smoothness)
