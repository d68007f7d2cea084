"""The second order of the gamma^t matching, from its Mellin moments (arXiv:2209.01236, eq. B5).

The moment of x^n is multiplied by 1 + A r1_n + A^2 r2_n. Only n <= 12 is known, and a Taylor series
in nu fails early. So the term is written as sum_j w_j Q(u_j nu) on u_j = cos(j pi / 12), with the
weights that give r2_n exactly for every known n of the part's parity.
"""

from functools import cache
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.qcd.operators import C_F
from partongp.settings import Part

# From `./run benchmarks two_loops`: beyond the first nu a result warns, and the second is refused.
SOUND_NU = 8.0
LARGEST_NU = 11.0

_TABLE = Path(__file__).with_name("two_loop.csv")
_N = np.arange(13.0)


@cache
def _coefficients() -> Array:
    return np.loadtxt(_TABLE, delimiter=",", skiprows=3)[:, 1:].T


def moment_ratios(log: Array, flavours: int) -> tuple[Array, Array]:
    """r1_n and r2_n, indexed [l, n], for l = ln(z^2 mu^2 exp(2 gamma_E) / 4)."""
    log = log[:, None]
    h1, h2 = (np.cumsum(np.append(0, _N[1:] ** -power)) for power in (1, 2))
    pair = 1 / ((_N + 1) * (_N + 2)) - 1 / 2
    b = 2 - 2 * (h1 + 1 / (_N + 1)) + pair
    d = 2 * (h1**2 + h2) - 2 * pair
    first = -C_F * ((log + 1) * b + d)
    at_zero = C_F * (3 * log / 2 + 5 / 2)
    square, linear, constant = _coefficients()[::2] + flavours * _coefficients()[1::2]
    second = square * log**2 + linear * log + constant
    return first, second - second[:, :1] - at_zero * first


def rule_for(moments: Array, part: Part) -> tuple[Array, Array]:
    """Nodes u and weights w[point, u] with sum_u w u^n = moments[point, n], for the part's n."""
    powers = np.arange(1 if part == "im" else 0, moments.shape[1], 2)
    nodes = np.cos(np.arange(len(powers)) * np.pi / (moments.shape[1] - 1))
    return nodes, np.linalg.solve(nodes ** powers[:, None], moments[:, powers].T).T
