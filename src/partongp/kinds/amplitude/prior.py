"""The prior of phi: a mean with unit integral, and bends that leave the integral alone."""

from functools import cache
from typing import Literal

import numpy as np

from partongp.arrays import Array
from partongp.gp.rows import moment_rows
from partongp.gp.sizes import Term, gaussian_modes
from partongp.kinds.amplitude.kernel import amplitude_grid

_POWER = 0.7  # of 4 x (1 - x) in the mean
_WIDTH = 0.8  # of the logarithm of each size
# The correlation length in x, and the median size of the even and of the odd half.
_BENDS = {"broad": (0.25, 0.4, 0.15), "fine": (0.1, 0.08, 0.03)}
_END_POWER_SIZE = 0.35

Half = Literal["even", "odd"]


@cache
def prior_mean() -> Array:
    """(4 x (1 - x))^0.7 on the nodes, scaled to unit integral."""
    shape = _hump() ** _POWER
    return np.asarray(shape / (_integral() @ shape))


@cache
def bends(half: Half) -> list[Term]:
    """The terms of one half about x = 1/2. Their columns are on the nodes."""
    x = amplitude_grid().x
    sign = 1 if half == "even" else -1
    envelope = np.sqrt(_hump())[:, None]
    terms = []
    for name, (length, *medians) in _BENDS.items():
        modes = gaussian_modes(x, length)
        columns = envelope * (modes + sign * modes[::-1]) / 2**0.5
        terms.append(Term(f"{half} {name}", _without_integral(columns), medians[sign < 0], _WIDTH))
    if half == "even":
        other_power = prior_mean() * np.log(np.maximum(_hump(), 1e-12))
        columns = _without_integral(other_power[:, None])
        terms.append(Term("even ends", columns, _END_POWER_SIZE, _WIDTH))
    return terms


def _hump() -> Array:
    x = amplitude_grid().x
    return np.asarray(4 * np.sqrt(x * (1 - x) * (x * (1 - x))[::-1]))  # 0 at both ends


def _integral() -> Array:
    return np.asarray(moment_rows(amplitude_grid(), np.zeros(1))[0])


def _without_integral(columns: Array) -> Array:
    return np.asarray(columns - np.outer(prior_mean(), _integral() @ columns))
