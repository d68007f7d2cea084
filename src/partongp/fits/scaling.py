"""From the function that was fitted to the result: divided by its integral, times its charge.

Both steps are taken to first order in their errors, which they carry into the covariance.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.fits.posing import Posed
from partongp.fits.size import Size

_INTEGRAL_NEAR_ZERO = (
    "The fitted integral of f is within two errors of 0, and f is divided by it, so "
    "the band is not Gaussian. State the normalization, or add data that fix it."
)


@dataclass(kw_only=True)
class Scaled:
    """A function that is `factor` times the fitted one."""

    mean: Array
    cov: Array
    slopes: Array | Callable[[], Array]
    factor: float = 1.0
    charge_shift: Array | None = None  # its change with one error of the charge
    second_order: Array | float = 0.0  # the product of the charge's variance and that of f
    doubts: list[str] = field(default_factory=list)

    @cached_property
    def gain(self) -> Array:
        """Its derivative by the data."""
        return self.slopes() if callable(self.slopes) else self.slopes


class _Charge(NamedTuple):
    """The charge's distance from its stated value, in its errors."""

    mean: float
    variance: float
    cross: Array  # its covariance with f
    slope: Array  # its derivative by the data
    column: Array  # how it moves the data


def scaled(fitted: Scaled, posed: Posed, residual: Array, size: Size) -> Scaled:
    """The fitted function at the size of the result."""
    if size.factor == 1 and not (size.error or size.by_integral):
        return fitted
    charge = _fitted_charge(fitted, posed, residual)
    if size.by_integral:
        fitted, slopes = _over_integral(fitted, posed)
        charge = charge._replace(cross=slopes @ charge.cross)
    return _times_charge(fitted, charge, size)


def _fitted_charge(fitted: Scaled, posed: Posed, residual: Array) -> _Charge:
    """It is 0 +- 1, unless data of the result tell more of it."""
    nothing = np.zeros(len(residual))
    column = posed.shifts["charge"][:, 0] if "charge" in posed.shifts else nothing
    if not column.any():
        no_cross = np.zeros(len(fitted.mean))
        return _Charge(mean=0.0, variance=1.0, cross=no_cross, slope=nothing, column=column)
    noise = posed.problem.noise
    weights = noise.transposed(noise.whiten(column[:, None]))[:, 0]
    on_nodes = weights @ posed.problem.rows
    cross = -fitted.cov @ on_nodes
    return _Charge(
        mean=float(weights @ residual),
        variance=float(1 - weights @ column - on_nodes @ cross),
        cross=cross,
        slope=weights - on_nodes @ fitted.gain,
        column=column,
    )


def _over_integral(fitted: Scaled, posed: Posed) -> tuple[Scaled, Array]:
    """The function over its integral, and the derivative of that by the function."""
    f = fitted.mean
    row = posed.integral_row
    integral = float(row @ f)
    near_zero = abs(integral) < 2 * np.sqrt(abs(row @ fitted.cov @ row))
    slopes = (np.eye(len(f)) - np.outer(f, row) / integral) / integral
    divided = Scaled(
        mean=f / integral,
        cov=slopes @ fitted.cov @ slopes.T,
        slopes=slopes @ fitted.gain,
        factor=1 / integral,
        doubts=[_INTEGRAL_NEAR_ZERO] if near_zero else [],
    )
    return divided, slopes


def _times_charge(fitted: Scaled, charge: _Charge, size: Size) -> Scaled:
    f = fitted.mean
    g = size.factor + size.error * charge.mean
    gain = g * fitted.gain + size.error * np.outer(f, charge.slope)
    variance = size.error**2 * charge.variance
    mixed = g * size.error * np.outer(charge.cross, f)
    cov = g**2 * fitted.cov + variance * (np.outer(f, f) + fitted.cov) + mixed + mixed.T
    return Scaled(
        mean=g * f,
        cov=(cov + cov.T) / 2,
        slopes=gain,
        factor=g * fitted.factor,
        charge_shift=size.error * f - gain @ charge.column if size.error else None,
        second_order=variance * fitted.cov,
        doubts=fitted.doubts,
    )
