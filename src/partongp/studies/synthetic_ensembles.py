"""Synthetic ensembles with a known distribution at the physical point.

Their effects have simple forms of their own, and are not drawn from the prior of effects.py.
"""

import numpy as np

from partongp.arrays import Array
from partongp.settings import MatchingSettings
from partongp.studies.matching_closure import ALPHA, BETA, matched_truth
from partongp.units import HBAR_C

SECOND_MOMENT = (ALPHA + 1) * (ALPHA + 2) / ((ALPHA + BETA + 2) * (ALPHA + BETA + 3))
# The spacing in fm, the sites, and the pion mass in MeV.
LATTICES = (
    *((0.12, 32, 310), (0.12, 48, 140), (0.09, 48, 220)),
    *((0.09, 32, 360), (0.06, 64, 310), (0.06, 96, 140)),
)


def synthetic_ensemble(
    spacing: float,
    sites: int,
    mass: float,
    size: float = 1.0,
    z_steps: int | None = None,
    momenta: int = 5,
) -> dict[str, Array]:
    """The real part up to z = 0.5 fm, with no noise and `size` times the effects."""
    step = max(1, round(sites * spacing / 2.8)) if z_steps is None else 1
    separations = z_steps or int(0.5 / spacing)
    z, p = np.mgrid[1.0 : separations + 1, 1.0 : momenta + 1].reshape(2, -1)
    nu = 2 * np.pi * step * p * z / sites
    z_fm = z * spacing
    momentum = 2 * np.pi * step * p / sites
    rise = nu**2 / (nu**2 + 25)
    effects = (
        -0.08 / z * rise
        + 0.015 * momentum**2 * np.sin(nu / 3) ** 2
        - 0.9 * (mass**2 - 135**2) / 1e6 * (1 - np.cos(nu / 2.5)) / 2
        + 0.006 * (z_fm / HBAR_C) ** 2 * rise
        + 0.5 * np.exp(-mass / 1e3 * sites * spacing / HBAR_C) * rise
    )
    error = 1.5e-3 * nu * np.exp(0.1 * p) * (310 / mass) ** 0.5 * z_fm / 0.5 + 2e-4
    correlation = 0.7 ** np.abs(z - z[:, None]) * 0.3 ** np.abs(p - p[:, None])
    same = {"spacing_fm": spacing, "pion_mass_mev": mass, "size_fm": sites * spacing}
    return {key: np.full(len(nu), float(value)) for key, value in same.items()} | {
        "z": z,
        "p": step * p,
        "nu": nu,
        "z_fm": z_fm,
        "mean": matched_truth(nu, z_fm, MatchingSettings()) + size * effects,
        "cov": correlation * np.outer(error, error),
    }
