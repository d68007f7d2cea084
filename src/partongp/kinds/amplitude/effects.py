"""What separates the lattice's M from that of phi. Each effect is a Term with a size of its own.

The first word of a term's name is its source in the budget. docs/theory/amplitudes.md lists them.
"""

from collections.abc import Mapping

import numpy as np

from partongp.arrays import Array, Mask
from partongp.gp.sizes import Term, gaussian_modes
from partongp.observables.effects import PHYSICAL_PION_MEV, smooth_modes
from partongp.units import HBAR_C

_WIDTH = 0.8  # of the logarithm of each size
_LENGTH_FM = 0.3  # of the effects that are functions of z
_TYPICAL_SPACING_FM = 0.1


def factors_on_m(where: Mapping[str, Array]) -> list[Term]:
    """The effects that multiply M. Their columns are relative, and the same for both parts."""
    z_fm = where["z_fm"]
    in_z = gaussian_modes(z_fm, _LENGTH_FM)
    terms = [
        Term("renormalisation", in_z, 0.05, 1.0),
        Term("renormalisation of_the_wilson_line", z_fm[:, None], 0.1, 0.5),
    ]
    if "spacing_fm" in where:
        spacing = where["spacing_fm"][:, None]
        coarseness = spacing / _TYPICAL_SPACING_FM
        at_short_distance = spacing / z_fm[:, None] * _indicators(z_fm, spacing)
        terms += [
            Term("discretisation of_z in_a", coarseness * in_z, 0.02, _WIDTH),
            Term("discretisation of_z in_a_squared", coarseness**2 * in_z, 0.03, _WIDTH),
            Term("discretisation at_short_distance", at_short_distance, 0.01, _WIDTH),
        ]
    return terms


def terms_beside_m(
    where: Mapping[str, Array], nu: Array, imaginary: Mask, smoothness: float
) -> list[Term]:
    """The effects that are a factor times a Gaussian process in lambda, one for each part."""
    modes = np.hstack(
        [
            smooth_modes(nu, "re", smoothness) * ~imaginary[:, None],
            smooth_modes(nu, "im", smoothness) * imaginary[:, None],
        ]
    )
    modes = modes[:, np.abs(modes).max(axis=0) > 1e-3]
    momentum = where["momentum_gev"]
    factors = {
        "power_corrections in_1_over_p_squared": (momentum**-2.0, 0.05),
        "power_corrections in_1_over_p": (1 / momentum, 0.02),
        "power_corrections in_z_squared": (where["z_fm"] ** 2, 0.05),
    }
    if "spacing_fm" in where:
        spacing = where["spacing_fm"]
        factors["momentum_cutoff"] = (spacing * momentum / HBAR_C) ** 2, 0.02
        factors["discretisation of_lambda"] = spacing / _TYPICAL_SPACING_FM, 0.01
    if varies_pion_mass(where):
        excess = (where["pion_mass_mev"] ** 2 - PHYSICAL_PION_MEV**2) / 1e6  # in GeV^2
        factors["mass_dependence"] = excess, 0.5
    terms = [
        Term(name, factor[:, None] * modes, median, _WIDTH)
        for name, (factor, median) in factors.items()
    ]

    lattice = [where[key] for key in ("spacing_fm", "pion_mass_mev") if key in where]
    by_curve = _indicators(momentum, *lattice)[:, :, None] * modes[:, None, :]
    return [*terms, Term("excited_states", by_curve.reshape(len(nu), -1), 0.005, _WIDTH)]


def varies_pion_mass(where: Mapping[str, Array]) -> bool:
    """Whether the masses are known, and differ enough to be extrapolated."""
    masses = where.get("pion_mass_mev")
    return masses is not None and bool(np.ptp(masses) > 0.1 * masses.max())


def _indicators(*coordinates: Array) -> Array:
    """A column for each place that these coordinates tell apart, with 1 at its points."""
    _, place = np.unique(np.round(np.column_stack(coordinates), 4), axis=0, return_inverse=True)
    return np.asarray(np.ravel(place)[:, None] == np.arange(place.max() + 1), dtype=float)
