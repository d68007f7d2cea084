"""One truth, and its matrix elements from the series in its moments: no grid, and no kernel
in u.
"""

import numpy as np
from scipy.special import beta, factorial

import partongp
from partongp.qcd.two_loops import moment_ratios

N = np.arange(40)
_H1, _H2 = (np.cumsum(np.append(0, 1 / N[1:] ** power)) for power in (1, 2))
EXPONENTS = {"re": (-0.2, 3.0), "im": (-0.1, 3.2)}
SIZES = {"re": 1.0, "im": 1.05}  # the integrals, beside M(0)
_QUARKS = {
    "unpolarized_nonsinglet": (1, 2),
    "unpolarized_gamma_z": (1, 4),
    "helicity": (1, 4),
    "transversity": (0, 0),
}


def f(x, part):
    a, b = EXPONENTS[part]
    return SIZES[part] * x**a * (1 - x) ** b / beta(a + 1, b + 1)


def moment(n, part):
    a, b = EXPONENTS[part]
    return SIZES[part] * beta(a + n + 1, b + 1) / beta(a + 1, b + 1)


def _factors(z_fm, operator, loops):
    log = np.log((z_fm * 2 / 0.1973269804) ** 2 * np.exp(2 * np.euler_gamma) / 4)[:, None]
    if operator == "gluon":
        power = [1 / (N + k + 1) - 1 / (k + 1) for k in range(4)]
        b = -2 * _H1 - 4 * power[1] + 2 * power[2] - 2 * power[3]
        first = 3 * (
            log * b - 4 * _H1 - 4 * power[0] + 2 * (_H1**2 + _H2) + 2 * (power[0] - power[3]) / 3
        )
    else:
        (a2, a3) = _QUARKS[operator]
        pair = 1 / ((N + 1) * (N + 2)) - 0.5
        b = 2 - 2 * (_H1 + 1 / (N + 1)) + a2 * pair
        first = 4 / 3 * ((log + 1) * b + 2 * (_H1**2 + _H2) - a3 * pair)
    a = 0.3 / (2 * np.pi)
    second = np.pad(moment_ratios(log[:, 0], 3)[1], ((0, 0), (0, len(N) - 13)))
    return 1 - (loops > 0) * a * first + (loops == 2) * a**2 * second


def matrix_element(nu, z_fm, part, operator, loops):
    """At mu = 2 GeV and alpha_s = 0.3, with M(0) = 1."""
    terms = (1j * nu[:, None]) ** N / factorial(N) * moment(N, part)
    total = (terms * _factors(np.where(nu > 0, z_fm, 1), operator, loops)).sum(axis=1)
    return total.real if part == "re" else total.imag


def leading_order_ratio(n, operator, alpha_s, divided):
    """A moment at the coupling alpha_s over that at 0.3, with four flavours and one-loop
    kernels.
    """
    harmonic = _H1[n + 1]
    rate = (
        1.5
        - 2 * harmonic
        + (0.5 * divided if operator == "transversity" else 1 / ((n + 1) * (n + 2)))
    )
    start = 0.3 / (2 * np.pi)
    end = alpha_s / (2 * np.pi)
    b0 = 25 / 6
    b1 = 77 / 6
    return np.exp(4 / 3 * rate * np.log(start * (b0 + b1 * end) / (end * (b0 + b1 * start))) / b0)


def structure_function(x, q2):
    from partongp.gp.grid import grid_through
    from partongp.kinds.structure_function.rows import structure_rows

    grid = grid_through(np.linspace(0.01, 1, 300))
    quantity = partongp.Quantity(part="im", mu=2, alpha_s=0.3)
    return structure_rows(grid, quantity, x, np.full(len(x), q2), 0.938) @ f(grid.x, "im")
