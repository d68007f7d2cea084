"""Known forms for the decay of h at large z, with which synthetic data are made."""

from collections.abc import Callable

import numpy as np

from partongp.arrays import Array
from partongp.kinds.lamet.decay import decay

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
