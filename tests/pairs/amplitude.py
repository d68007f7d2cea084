"""The matrix elements of a known distribution amplitude, by plain quadrature."""

import numpy as np
from scipy.integrate import quad_vec
from scipy.special import eval_gegenbauer

_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(60)


def phi(moments, x):
    terms = sum(a * eval_gegenbauer(n, 1.5, 2 * x - 1) for n, a in moments.items())
    return 6 * x * (1 - x) * (1 + terms)


def transform(moments, nu):
    return np.exp(-0.5j * np.outer(nu, _ROOTS)) @ (_WEIGHTS / 2 * phi(moments, (_ROOTS + 1) / 2))


def matrix_element(moments, nu, z_fm, a3=4, alpha_s=0.3, mu=2.0):
    """Of the centred operator."""
    log = 2 * np.log(z_fm * mu / (2 * 0.1973269804)) + 2 * np.euler_gamma + 1
    tree = transform(moments, nu)

    def integrand(u):
        moved = transform(moments, u * nu)
        angle = (1 - u) * nu / 2
        singular = (2 * log * u + 4 * np.log(1 - u)) / (1 - u) * (np.cos(angle) * moved - tree)
        return singular + (log - a3) * (1 - u) * (np.sinc(angle / np.pi) * moved - tree)

    return tree - 2 * alpha_s / (3 * np.pi) * quad_vec(integrand, 0, 1, epsabs=1e-8)[0]
