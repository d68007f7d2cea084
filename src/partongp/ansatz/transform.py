"""The Fourier transform of x^alpha (1-x)^beta, exact up to the limits of both exponents.

The wave is expanded in Chebyshev polynomials T_k(2x - 1). Their averages m_k over the beta
distribution x^(a-1) (1-x)^(b-1) / B(a, b) obey

    (a + b + k) m_(k+1) = 2 (a - b) m_k - (a + b - k) m_(k-1),    m_0 = 1,  m_1 = (a - b) / (a + b),

so no quadrature meets the singular ends. For the real part a = alpha + 1 and the wave is
cos(nu x). For the imaginary part a = alpha + 2 and the wave is sin(nu x) / x. Always b = beta + 1.
"""

import math

import numpy as np

from partongp.arrays import Array
from partongp.settings import Part

# a - alpha for each part: alpha must stay above minus this.
ALPHA_SHIFT: dict[Part, int] = {"re": 1, "im": 2}


def wave_coefficients(nu: Array, part: Part) -> Array:
    """The Chebyshev coefficients of the wave, indexed [nu, k], to rounding error."""
    half = np.abs(nu).max() / 2
    terms = math.ceil(half + 8 * half ** (1 / 3) + 6)
    angle = np.pi * (np.arange(terms) + 0.5) / terms
    x = (1 + np.cos(angle)) / 2
    wave = np.cos(np.outer(nu, x)) if part == "re" else np.sin(np.outer(nu, x)) / x
    coefficients = wave @ np.cos(np.outer(angle, np.arange(terms))) * (2 / terms)
    coefficients[:, 0] /= 2
    return np.asarray(coefficients)


def chebyshev_averages(a: Array, b: Array, terms: int) -> Array:
    """m_k and its derivatives by ln a and by ln b, indexed [k, (m, a dm/da, b dm/db), replica]."""
    total = a + b
    twice_gap = 2 * (a - b)
    m = np.empty((terms, 3, len(a)))
    m[0] = 0
    m[0, 0] = 1
    m[1, 0] = (a - b) / total
    m[1, 1] = 2 * a * b / total**2
    m[1, 2] = -m[1, 1]
    earlier = np.empty_like(m[0])
    for k in range(1, terms - 1):
        inverse = 1 / (total + k)
        new = m[k + 1]
        np.multiply(twice_gap * inverse, m[k], out=new)
        new -= np.multiply((total - k) * inverse, m[k - 1], out=earlier)
        outer = (new[0] + m[k - 1, 0]) * inverse
        inner = 2 * m[k, 0] * inverse
        new[1] += a * (inner - outer)
        new[2] -= b * (inner + outer)
    return m


def log_beta(a: Array, b: Array) -> Array:
    """ln B(a, b)."""
    from scipy.special import betaln

    return np.asarray(betaln(a, b))


def power_law(x: Array, alpha: Array, beta: Array, norm: Array) -> Array:
    """norm x^alpha (1-x)^beta at 0 < x < 1, indexed [replica, x]."""
    exponent = np.outer(alpha, np.log(x)) + np.outer(beta, np.log1p(-x))
    return np.asarray(norm[:, None] * np.exp(exponent))


def transform(nu: Array, alpha: Array, beta: Array, norm: Array, part: Part) -> Array:
    """M(nu) of norm x^alpha (1-x)^beta, indexed [replica, nu]."""
    a = alpha + ALPHA_SHIFT[part]
    b = beta + 1
    coefficients = wave_coefficients(nu, part)
    averages = chebyshev_averages(a, b, coefficients.shape[1])[:, 0]
    return np.asarray((coefficients @ averages * norm * np.exp(log_beta(a, b))).T)
