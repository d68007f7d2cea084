"""The paper's formulae as written, in 50-digit arithmetic, with no code of the library in them.

mean       = g + K B^T (C + B K B^T)^-1 (M - B g)
covariance = K - K B^T (C + B K B^T)^-1 B K
"""

from typing import Any

import numpy as np
from mpmath import mp
from numpy.typing import NDArray

from partongp import Posterior
from partongp.arrays import Array

Exact = NDArray[Any]  # of mpmath numbers


def exact_band(fit: Posterior) -> tuple[Array, Array]:
    """Mean and standard deviation for the data and sigma of a fit on an even grid."""
    s = fit.settings
    with mp.workdps(50):
        x = mp.linspace(mp.mpf(s.x_min), mp.mpf(s.x_max), s.grid_points)
        sigma = mp.mpf(fit.sigma)
        logs = [mp.log(node) / s.correlation_length for node in x]
        kernel = np.array([[sigma**2 * mp.exp(-((u - v) ** 2) / 2) for u in logs] for v in logs])
        curvature = _curvature(x)
        rows = np.array([_row(x, curvature, mp.mpf(nu), fit.part) for nu in fit.nu])
        values, vectors = mp.eigsy(mp.matrix(fit.data_cov.tolist()))
        cov = vectors * mp.diag([max(v, s.eigenvalue_floor) for v in values]) * vectors.T
        seen = rows @ kernel
        inverse = np.array(((cov + mp.matrix((seen @ rows.T).tolist())) ** -1).tolist())
        gain = seen.T @ inverse
        mean = gain @ (fit.data_mean - rows.sum(axis=1) * sigma) + sigma
        variance = kernel.diagonal() - (gain * seen.T).sum(axis=1)
    return mean.astype(float), np.sqrt(variance.astype(float))


def _curvature(x: list[Any]) -> Exact:
    """f'' on the nodes from f, for the not-a-knot spline on even steps."""
    unit = np.eye(len(x), dtype=int).astype(object)
    second = (unit[:-2] - 2 * unit[1:-1] + unit[2:]) / (x[1] - x[0]) ** 2
    # Not-a-knot fixes f'' at the second node and the last but one; the rest is tridiagonal.
    bend = [second[0]]
    ratios = [mp.zero]
    for row in second[1:-1]:
        ratios.append(1 / (4 - ratios[-1]))
        bend.append((6 * row - bend[-1]) * ratios[-1])
    bend.append(second[-1])
    for at in range(len(bend) - 2, 0, -1):
        bend[at] = bend[at] - bend[at + 1] * ratios[at]
    return np.array([2 * bend[0] - bend[1], *bend, 2 * bend[-1] - bend[-2]])


def _row(x: list[Any], curvature: Exact, nu: Any, part: str) -> Exact:
    """The integral of exp(i nu x) times the spline from 0, by parts and so in closed form."""
    size = len(x)
    h = x[1] - x[0]
    on_value = np.zeros(size, dtype=object)
    on_bend = np.zeros(size, dtype=object)

    def primitive(power: int, t: Any, origin: Any, step: Any) -> Any:
        if nu == 0:
            return step * t ** (power + 1) / (power + 1)
        w = 1j * nu * step
        terms = (mp.ff(power, k) * t ** (power - k) / (-w) ** k for k in range(power + 1))
        return step / w * mp.exp(1j * nu * origin + w * t) * sum(terms)

    for at in range(size - 1):
        low = x[at] if at else mp.zero
        high = x[at + 1]
        for node, origin, step in ((at + 1, x[at], h), (at, x[at + 1], -h)):
            linear, cubic = (
                primitive(power, (high - origin) / step, origin, step)
                - primitive(power, (low - origin) / step, origin, step)
                for power in (1, 3)
            )
            side = mp.re if part == "re" else mp.im
            on_value[node] += side(linear)
            on_bend[node] += side(cubic - linear) * h**2 / 6
    return np.asarray(on_value + on_bend @ curvature)
