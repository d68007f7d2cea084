"""Between lattice units, fm and GeV."""

import math

from partongp.errors import InputError

HBAR_C = 0.1973269804  # GeV fm (CODATA 2018)
NUCLEON_MASS = 0.938  # GeV, the proton's (Particle Data Group)
SAME_LATTICE = 0.015  # spacings or masses that differ by less are one, rounded differently

# For each quantity and unit: the factor to the standard unit, and that unit's name.
_STANDARD: dict[str, dict[str, tuple[float, str]]] = {
    "nu": {"lattice": (1, "")},
    "z": {"lattice": (1, "lattice"), "fm": (1, "fm"), "1/GeV": (HBAR_C, "fm")},
    "p": {"lattice": (1, "lattice"), "1/a": (1, "1/a"), "GeV": (1, "GeV"), "MeV": (1e-3, "GeV")}
    | {"1/fm": (HBAR_C, "GeV")},
    "spacing_fm": {"fm": (1, "fm"), "1/GeV": (HBAR_C, "fm")},
    "sites": {"lattice": (1, "")},
    "pion_mass_mev": {"MeV": (1, "MeV"), "GeV": (1e3, "MeV")},
}


def in_standard_unit(quantity: str, value: float, unit: str | None) -> tuple[float, str | None]:
    """The value in fm, GeV (MeV for the pion) or lattice units, and which of them."""
    if unit is None:
        return value, None
    if unit not in _STANDARD[quantity]:
        known = ", ".join(_STANDARD[quantity])
        raise InputError(f"{quantity} cannot be in {unit}. Give it in one of: {known}.")
    factor, standard = _STANDARD[quantity][unit]
    return value * factor, standard


def momentum_gev(p: float, spacing_fm: float, sites: int) -> float:
    """P = 2 pi p / (sites a), in GeV."""
    return 2 * math.pi * p * HBAR_C / (sites * spacing_fm)
