"""Known forms for the decay of h at large z, with which synthetic data are made."""

from collections.abc import Callable, Mapping

import numpy as np

from partongp.arrays import Array
from partongp.kinds.lamet.decay import decay
from partongp.observables.effects import PHYSICAL_PION_MEV
from partongp.settings import Part
from partongp.units import HBAR_C


def lattice_effects(where: Mapping[str, Array], part: Part, rng: np.random.Generator) -> Array:
    """What lattices and finite momenta add to h at the points `where`, with random signs and sizes.

    None has the form of the prior: their shapes are fixed curves, and some have other powers.
    """
    nu = where["nu"]
    rises = nu**2 / (6 + nu**2) if part == "re" else nu / (2 + nu)
    shapes = rises, rises * np.exp(-nu / 6) * 2, rises * np.cos(nu / 3), rises * 3 / (2 + nu)
    factors = [0.1 / where["momentum_gev"] ** 2]
    if "spacing_fm" in where:
        spacing = where["spacing_fm"]
        factors += [0.05 * spacing / where["z_fm"], 0.25 * spacing, 2 * spacing**2]
        factors.append(0.02 * (spacing * where["momentum_gev"] / HBAR_C) ** 2)
    if "pion_mass_mev" in where:
        factors.append(0.3 * (where["pion_mass_mev"] - PHYSICAL_PION_MEV) / 1000)
    terms = [rng.normal() * factor * shapes[rng.integers(len(shapes))] for factor in factors]
    return np.asarray(np.sum(terms, axis=0))


# From z in fm, the x of each parton and a strength from 0.5 to 1.5, to the factor on its wave.
Decay = Callable[[Array, Array, float], Array]

# The constants of the prior were chosen on these,
TUNED_ON: dict[str, Decay] = {
    "late exponential": lambda z, x, strength: decay(z, 0.3 * strength, 1.0),
    "early exponential": lambda z, x, strength: decay(z, 0.2 * strength, 0.3),
    "Gaussian": lambda z, x, strength: np.exp(-strength * (z / 1.5) ** 2),
    "peaks in x": lambda z, x, strength: decay(z, 0.15 * strength, 0.6) ** (1 + 8 * x * (1 - x)),
}
# and these had no part in that.
HELD_OUT: dict[str, Decay] = {
    "sech": lambda z, x, strength: 1 / np.cosh(np.minimum(strength * z / 0.9, 300)),
    "dipole": lambda z, x, strength: (1 + strength * (z / 1.6) ** 2) ** -2,
    "rises with x": lambda z, x, strength: decay(z, 0.2 * strength, 0.8) ** (0.5 + 4 * x),
    "falls with x": lambda z, x, strength: np.exp(-strength * (z / 1.4) ** 2 * (2 - 1.8 * x)),
    "dipole in x": lambda z, x, strength: (1 + strength * z**2 * (0.15 + 2 * x * (1 - x))) ** -2,
}
