"""Non-singlet splitting functions in df / d ln mu^2 = (A P0 + A^2 P1) * f, with A = alpha_s / 2 pi.

P0 and the P1 of the real part's distribution act as plus distributions, and so keep its integral.
The imaginary part's has `exchange` twice on top. That holds for helicity too, whose two parts swap
both their meaning and their kernels.

P1 is that of Curci, Furmanski and Petronzio, Nucl. Phys. B175 (1980) 27. The tests hold it to the
Les Houches benchmark of evolution, and to the program hoppet.
"""

import numpy as np

from partongp.arrays import Array
from partongp.qcd.operators import C_A, C_F


def _p(u: Array) -> Array:
    return np.asarray(2 / (1 - u) - 1 - u)


def leading(u: Array) -> Array:
    """P0 for u < 1."""
    return C_F * _p(u)


def leading_transversity(u: Array) -> Array:
    """The same for transversity, whose integral also falls at the rate TENSOR_CHARGE_RATE."""
    return np.asarray(C_F * 2 * u / (1 - u))


TENSOR_CHARGE_RATE = -C_F / 2


def exchange(u: Array) -> Array:
    """The quark's turning into an antiquark, at second order."""
    from scipy.special import spence

    log = np.log(u)
    s2 = -2 * spence(1 + u) + log**2 / 2 - 2 * log * np.log1p(u) - np.pi**2 / 6
    return np.asarray(C_F * (C_F - C_A / 2) * (2 * _p(-u) * s2 + 2 * (1 + u) * log + 4 * (1 - u)))


def subleading(u: Array, flavours: int) -> Array:
    """The real part's P1 for u < 1."""
    log = np.log(u)
    gap = 1 - u
    p = _p(u)
    abelian = -(2 * np.log(gap) + 3 / 2) * log * p - (3 + 7 * u) * log / 2 - (1 + u) * log**2 / 2
    cusp = log**2 / 2 + 11 * log / 6 + 67 / 18 - np.pi**2 / 6
    colour = cusp * p + (1 + u) * log + 20 * gap / 3
    loops = (2 * log / 3 + 10 / 9) * p + 4 * gap / 3
    direct = C_F * (C_F * (abelian - 5 * gap) + C_A * colour - flavours / 2 * loops)
    return np.asarray(direct - exchange(u))
