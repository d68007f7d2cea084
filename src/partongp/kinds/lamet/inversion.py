"""From h on the grid in lambda to f: linear maps, and the errors of theory that go with them."""

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.grid import grid_through
from partongp.kinds.lamet.decay import DECAYS, decay
from partongp.kinds.lamet.kernel import Hybrid, transform_rows
from partongp.qcd.evolution import STEP, best_loops, evolution, exponential
from partongp.qcd.quantity import Quantity

LOWEST_SCALE = 0.7  # GeV, of 2 x P and of 2 (1 - x) P
NODES = 61  # of f within its window
_NARROWEST = 0.1  # window, in x
_POWER = 1.2  # on the effect of the prior's decays; from `./run benchmarks lamet`
_LAMBDA_QCD = 0.25  # GeV, our choice of a typical size for the power corrections
_WITH_F = 0.5  # on the term that is proportional to f, and
_WITHOUT_F = 11.0  # on the one that is not; both from the same benchmark


def window_of(momentum: float) -> tuple[float, float]:
    """The range of x in which both the quark and the rest of the hadron are hard."""
    low = LOWEST_SCALE / (2 * momentum)
    if 1 - 2 * low < _NARROWEST:
        raise InputError(
            f"the momentum {momentum:.3g} GeV is too low: no window of x has both 2 x P and "
            f"2 (1 - x) P above {LOWEST_SCALE} GeV. Use "
            f"{LOWEST_SCALE / (1 - _NARROWEST):.2f} GeV or more."
        )
    return low, 1 - low


def fixed_order_rows(kernel: Hybrid, x: Array, quantity: Quantity) -> Array:
    """f is the transform of (1 - K) h."""
    assert quantity.part and quantity.mu and quantity.alpha_s is not None
    rows = transform_rows(x, quantity.part)
    return rows - kernel.after(rows, quantity.mu, quantity.alpha_s)


def resummed_rows(kernel: Hybrid, x: Array, quantity: Quantity, factor: float = 1.0) -> Array:
    """Each x is matched at 2 factor x P. The f at mu that evolves to those values is solved for."""
    assert quantity.part is not None
    grid = grid_through(np.linspace(x[0], 1, 61))
    scales = []
    couplings = []
    evolving = []
    for node in grid.x:
        scales.append(max(2 * factor * node * kernel.momentum, LOWEST_SCALE))
        way = evolution(quantity, scales[-1], loops=best_loops(quantity))
        count = int(-np.log(node) / STEP + 1e-6) + 1
        growth = np.exp(STEP * np.arange(count))
        terms = exponential(way.exponent[:count], 2**15)
        evolving.append(grid.sum_row(node * growth, terms * growth))
        couplings.append(way.alpha_s)
    rows = transform_rows(grid.x, quantity.part)
    matched = rows - kernel.after(rows, np.array(scales), np.array(couplings))
    return np.asarray(grid.interpolation_rows(x) @ np.linalg.solve(evolving, matched))


class Inversion:
    """`rows` give f at `x` from h. With `resum`, each x is matched at its own scale."""

    def __init__(self, kernel: Hybrid, x: Array, quantity: Quantity, *, resum: bool) -> None:
        self._kernel = kernel
        self._x = x
        self._quantity = quantity
        self._scale_changes = []
        if resum:
            self.rows = resummed_rows(kernel, x, quantity)
            for factor in (0.8, 1.2):
                varied = resummed_rows(kernel, x, quantity, factor)
                self._scale_changes.append((varied - self.rows) / 2**0.5)
        else:
            self.rows = fixed_order_rows(kernel, x, quantity)

    def theory_shifts(self, h: Array, undamped: Array, rest_value: float) -> dict[str, Array]:
        """Shifts of f by source, along a new last axis, for h and h / g along the last axis.

        Each is linear in h, whose h(0) is `rest_value`. So the momenta and flavours of one hadron
        share it.
        """
        # A decay that depends on x moves weight to large x, where f itself is small.
        large_x = _WITHOUT_F * (_LAMBDA_QCD / self._kernel.momentum) ** 2 * self._x * rest_value
        return {
            "truncation": np.stack(self.truncation(h), axis=-1),
            "power_corrections": np.stack(self._power_corrections(h, undamped), axis=-1),
            "power_corrections at_large_x": np.broadcast_to(large_x, (*h.shape[:-1], len(large_x)))[
                ..., None
            ],
        }

    def truncation(self, h: Array) -> list[Array]:
        """The transform of K K h, and with resummation the change with its scale."""
        mu = self._quantity.mu
        alpha_s = self._quantity.alpha_s
        part = self._quantity.part
        assert part and mu and alpha_s is not None
        twice = self._kernel.times(self._kernel.times(h.T, mu, alpha_s), mu, alpha_s)
        next_order = (transform_rows(self._x, part) @ twice).T
        # Results with and without resummation need the same number of shifts to share them.
        by_scale = [h @ change.T for change in self._scale_changes] or [0 * next_order] * 2
        return [next_order, *by_scale]

    def _power_corrections(self, h: Array, undamped: Array) -> list[Array]:
        """What each decay of the prior does to f, and (Lambda / x P)^2 f with its mirror image.

        The first does not vanish where f does.
        """
        shifts = []
        for mass, onset in DECAYS:
            lost = (decay(self._kernel.z_fm, mass, onset) - 1) * undamped
            shifts.append(_POWER * lost @ self.rows.T / len(DECAYS) ** 0.5)
        ends = _WITH_F * (1 / self._x**2 + 1 / (1 - self._x) ** 2)
        return [*shifts, (_LAMBDA_QCD / self._kernel.momentum) ** 2 * ends * (h @ self.rows.T)]
