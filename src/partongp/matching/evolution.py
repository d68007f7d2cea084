"""Non-singlet evolution as a linear map on the nodes, which carries the whole covariance.

On even steps in y = ln(1 / x), a convolution with x f is a product of power series. Those commute,
so the evolution is exactly the exponential of the integrated kernels, which an FFT takes.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.grid import Grid, grid_for
from partongp.gp.operators import moment_rows
from partongp.gp.posterior import Distribution
from partongp.matching import splitting
from partongp.matching.coupling import THRESHOLDS, alpha_s_at, stretches
from partongp.matching.operators import operator_named
from partongp.settings import Part
from partongp.validation import Integer, Model, Positive

_STEP = 4e-4  # in y; x f is taken as linear between steps
_TERMS = 40_000  # which reach down to x = 1e-7


class _Request(Model):
    mu: Positive
    loops: Integer
    flavours: Integer | None
    thresholds: tuple[Positive, Positive, Positive]


def evolve(
    fit: Distribution,
    mu: float,
    *,
    loops: int = 2,
    flavours: int | None = None,
    thresholds: tuple[float, float, float] = THRESHOLDS,
) -> Distribution:
    """The distribution at the scale `mu` in GeV; `loops` is 2 for NLO and 1 for LO kernels.

    `flavours` fixes their number; otherwise it rises from 3 at each of `thresholds`.
    """
    matrix, alpha_s = evolution_matrix(fit, mu, loops, flavours, thresholds)
    assert fit.matching is not None
    changes: dict[str, object] = {"mu": mu, "alpha_s": alpha_s, "alpha_s_scale": None}
    if fit.matching.charge is not None and fit.matching.operator == "transversity":
        ratio = _charge_ratio(fit, mu, flavours, thresholds)
        changes |= {key: getattr(fit.matching, key) * ratio for key in ("charge", "charge_error")}
    cov = matrix @ fit.cov @ matrix.T
    return Distribution(
        matrix @ fit.mean,
        (cov + cov.T) / 2,
        x=fit.x,
        settings=fit.settings,
        matching=fit.matching.updated(changes),
        part=fit.part,
        about={"matched_at": fit.matching.mu, **fit.about},
    )


def evolution_matrix(
    fit: Distribution,
    mu: float,
    loops: int = 2,
    flavours: int | None = None,
    thresholds: tuple[float, float, float] = THRESHOLDS,
) -> tuple[Array, float]:
    """The map from f to f at mu, on the nodes, and alpha_s there."""
    asked = _Request.parse(
        {"mu": mu, "loops": loops, "flavours": flavours, "thresholds": thresholds}
    )
    part, tensor = _require_kernel(fit, asked)
    assert fit.matching is not None
    start, exponent = fit.matching.mu, np.zeros(_TERMS)
    for each in stretches(alpha_s_at(fit.matching, start), start, mu, flavours, asked.thresholds):
        exponent += each.first * _series(
            splitting.leading_transversity if tensor else splitting.leading
        )
        if loops == 2:
            exponent += each.second * _series(splitting.subleading, each.flavours)
            exponent += each.second * 2 * (part == "im") * _series(splitting.exchange, plus=False)
    matrix = _on_nodes(grid_for(fit.settings), exponent) if exponent.any() else np.eye(len(fit.x))
    if tensor and fit.matching.charge is not None:
        matrix *= _charge_ratio(fit, mu, flavours, asked.thresholds)
    return matrix, each.alpha_s


def _require_kernel(fit: Distribution, asked: _Request) -> tuple[Part, bool]:
    if asked.loops not in (1, 2) or asked.flavours not in (None, 3, 4, 5, 6):
        raise InputError("evolution needs loops = 1 or 2, and from 3 to 6 flavours. Correct them.")
    if fit.matching is None:
        raise InputError("only a matched result has a scale to evolve from. Match it first.")
    kind = operator_named(fit.matching.operator).splitting
    if kind is None:
        reason = "the gluon mixes with the quark singlet, which is not known here. Match at that mu"
    elif kind == "tensor" and asked.loops == 2:
        reason = "only the leading kernel of transversity could be checked. Pass loops=1 for that"
    elif fit.part is None:
        reason = (
            "q and qbar mix. Evolve q - qbar and q + qbar, and take half their sum or difference"
        )
    elif fit.settings.x_max != 1:
        reason = "a light-cone distribution ends at x = 1. Fit with x_max = 1"
    else:
        return fit.part, kind == "tensor"
    raise InputError(f"evolution is refused: {reason}.")


def _charge_ratio(
    fit: Distribution, mu: float, flavours: int | None, thresholds: tuple[float, ...]
) -> float:
    """g_T(mu) over g_T at the scale of the fit."""
    assert fit.matching is not None
    start = fit.matching.mu
    found = stretches(alpha_s_at(fit.matching, start), start, mu, flavours, thresholds)
    return float(np.exp(splitting.TENSOR_CHARGE_RATE * sum(each.first for each in found)))


@lru_cache(maxsize=16)
def _series(kernel: Callable[..., Array], *arguments: int, plus: bool = True) -> Array:
    """c_j in x (P * f)(x) = sum_j c_j (x f)(x exp(j step))."""
    roots, weights = np.polynomial.legendre.leggauss(3)
    within = (roots + 1) / 2
    u = np.exp(-_STEP * (np.arange(_TERMS)[:, None] + within))
    cells = kernel(u, *arguments) * u * weights * _STEP / 2
    series = cells @ (1 - within)
    series[1:] += cells[:-1] @ within
    if plus:
        series[0] = -series[1:].sum()
    return np.asarray(series)


def _on_nodes(grid: Grid, exponent: Array) -> Array:
    # Damping keeps the high powers of the exponential from wrapping around.
    size = 2**17
    damping = np.exp(-20 * np.arange(_TERMS) / size)
    series = np.fft.irfft(np.exp(np.fft.rfft(exponent * damping, size)))[:_TERMS] / damping
    growth = np.exp(_STEP * np.arange(_TERMS))
    rows = []
    for x in grid.x:
        count = np.searchsorted(growth, (1 + 1e-12) / x)
        rows.append(grid.sum_row(x * growth[:count], series[:count] * growth[:count]))
    matrix, total = np.array(rows), moment_rows(grid, np.zeros(1))[0]
    if grid.x[1] > 1e-4:
        # Even nodes do not resolve what flows to small x, so the first takes up the integral.
        matrix[0] = (np.exp(exponent.sum()) * total - total[1:] @ matrix[1:]) / total[0]
    return matrix
