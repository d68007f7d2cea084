"""Non-singlet evolution as a linear map on the nodes, which carries the whole covariance.

On even steps in y = ln(1 / x), a convolution with x f is a product of power series. Those commute,
so the evolution is exactly the exponential of the integrated kernels, which an FFT takes.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.errors import InputError
from partongp.gp.grid import Grid
from partongp.gp.rows import moment_rows
from partongp.qcd import splitting
from partongp.qcd.coupling import THRESHOLDS, stretches
from partongp.qcd.quantity import Quantity
from partongp.validation import Integer, Model, Positive

STEP = 4e-4  # in y; x f is taken as linear between steps
TERMS = 40_000  # which reach down to x = 1e-7


class _Options(Model):
    mu: Positive
    loops: Integer = 2
    flavours: Integer | None = None
    thresholds: tuple[Positive, Positive, Positive] = THRESHOLDS


@dataclass(frozen=True)
class Evolution:
    """x f is multiplied by `growth` and by the exponential of the series `exponent`.

    `growth` is the running of g_T, where that is part of the quantity. `alpha_s` is that at the
    end.
    """

    exponent: Array
    growth: float
    alpha_s: float
    other_matrix: Callable[[Grid], Array] | None = None  # of a function that does not follow DGLAP

    def matrix(self, grid: Grid) -> Array:
        """The map on the nodes."""
        if grid.x[-1] != 1:
            raise InputError(
                "evolution is refused: a light-cone distribution ends at x = 1. Fit with x_max = 1."
            )
        if self.other_matrix is not None:
            return self.other_matrix(grid)
        moved = self.exponent.any()
        return self.growth * (_on_nodes(grid, self.exponent) if moved else np.eye(len(grid.x)))


def best_loops(quantity: Quantity) -> int:
    """The highest order at which a quantity evolves here."""
    return 1 if quantity.entry.splitting == "tensor" or quantity.entry.evolves else 2


def evolution(quantity: Quantity, mu: float, **options: object) -> Evolution:
    """From the quantity's scale to `mu` in GeV; docs/evolution.md has the options."""
    evolves = quantity.entry.evolves
    checked = _Options.parse({"mu": mu, "loops": 1 if evolves else 2, **options})
    _require_kernel(quantity, checked)
    assert quantity.mu is not None and quantity.alpha_s is not None
    is_tensor = quantity.entry.splitting == "tensor"
    leading = splitting.leading_transversity if is_tensor else splitting.leading

    path = list(stretches(quantity.alpha_s, quantity.mu, mu, checked.flavours, checked.thresholds))
    exponent = np.zeros(TERMS)
    if evolves is not None:
        integral = sum(stretch.first for stretch in path)
        return Evolution(exponent, 1.0, path[-1].alpha_s, lambda grid: evolves(grid, integral))
    for stretch in path:
        exponent += stretch.first * series(leading)
        if checked.loops == 2:
            exponent += stretch.second * series(splitting.subleading, stretch.flavours)
            if quantity.part == "im":
                exponent += stretch.second * 2 * series(splitting.exchange, plus=False)

    growth = 1.0
    if is_tensor and not quantity.divided_by:
        integral_of_a = sum(stretch.first for stretch in path)
        growth = float(np.exp(splitting.TENSOR_CHARGE_RATE * integral_of_a))
    return Evolution(exponent=exponent, growth=growth, alpha_s=path[-1].alpha_s)


def _require_kernel(quantity: Quantity, options: _Options) -> None:
    if options.loops not in (1, 2) or options.flavours not in (None, 3, 4, 5, 6):
        raise InputError("evolution needs loops = 1 or 2, and from 3 to 6 flavours. Correct them.")
    if quantity.mu is None:
        raise InputError(
            "only a matched result has a scale to evolve from. Match it first, or export it again."
        )
    quantity.require_all_x("evolution")
    kind = quantity.entry.splitting
    if quantity.formula:
        reason = f"{quantity.formula} is no parton distribution. Evolve its terms first"
    elif quantity.entry.evolves and options.loops == 2:
        reason = "only its leading kernel is known here. Pass loops=1"
    elif kind is None and not quantity.entry.evolves:
        reason = "the gluon mixes with the quark singlet, which is not known here. Match at that mu"
    elif kind == "tensor" and options.loops == 2:
        reason = "only the leading kernel of transversity could be checked. Pass loops=1 for that"
    elif quantity.part is None:
        reason = (
            "q and qbar mix, and this result, as one stored by version 0.3.0 or before, holds "
            "only one of them. Fit it again, or evolve q - qbar and q + qbar"
        )
    else:
        return
    raise InputError(f"evolution is refused: {reason}.")


@lru_cache(maxsize=16)
def series(kernel: Callable[..., Array], *arguments: int, plus: bool = True) -> Array:
    """c_j in x (P * f)(x) = sum_j c_j (x f)(x exp(j step))."""
    roots, weights = gauss_legendre(3)
    within = (roots + 1) / 2
    u = np.exp(-STEP * (np.arange(TERMS)[:, None] + within))
    cells = kernel(u, *arguments) * u * weights * STEP / 2
    coefficients = cells @ (1 - within)
    coefficients[1:] += cells[:-1] @ within
    if plus:
        coefficients[0] = -coefficients[1:].sum()
    return np.asarray(coefficients)


def exponential(exponent: Array, size: int = 2**17) -> Array:
    """The exponential of a power series, by an FFT of at least three times its length."""
    # Damping keeps the high powers from wrapping around.
    damping = np.exp(-20 * np.arange(len(exponent)) / size)
    spectrum = np.exp(np.fft.rfft(exponent * damping, size))
    return np.asarray(np.fft.irfft(spectrum)[: len(exponent)] / damping)


def _on_nodes(grid: Grid, exponent: Array) -> Array:
    terms = exponential(exponent)
    growth = np.exp(STEP * np.arange(TERMS))
    rows = []
    for x in grid.x:
        count = np.searchsorted(growth, (1 + 1e-12) / x)
        rows.append(grid.sum_row(x * growth[:count], terms[:count] * growth[:count]))
    matrix = np.array(rows)
    total = moment_rows(grid, np.zeros(1))[0]
    if grid.x[1] > 1e-4:
        # Even nodes do not resolve what flows to small x, so the first takes up the integral.
        matrix[0] = (np.exp(exponent.sum()) * total - total[1:] @ matrix[1:]) / total[0]
    return matrix
