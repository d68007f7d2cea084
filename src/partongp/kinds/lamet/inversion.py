"""From h on the grid in lambda to f: linear maps, and the errors of theory that go with them."""

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.grid import grid_through
from partongp.kinds.lamet.decay import DECAYS, Completed, decay
from partongp.kinds.lamet.kernel import Hybrid, transform_rows
from partongp.qcd.evolution import STEP, best_loops, evolution, exponential
from partongp.qcd.quantity import Quantity

LOWEST_SCALE = 0.7  # GeV, of 2 x P and of 2 (1 - x) P
_NARROWEST = 0.1
_POWER = 1.2  # on the effect of the prior's decays; from `./run benchmarks lamet`
_LAMBDA_QCD = 0.25  # GeV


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
    grid, scales, couplings, evolving = grid_through(np.linspace(x[0], 1, 61)), [], [], []
    for node in grid.x:
        scales.append(max(2 * factor * node * kernel.momentum, LOWEST_SCALE))
        way = evolution(quantity, scales[-1], loops=best_loops(quantity))
        count = int(-np.log(node) / STEP + 1e-6) + 1
        growth, terms = np.exp(STEP * np.arange(count)), exponential(way.exponent[:count], 2**15)
        evolving.append(grid.sum_row(node * growth, terms * growth))
        couplings.append(way.alpha_s)
    rows = transform_rows(grid.x, quantity.part)
    matched = rows - kernel.after(rows, np.array(scales), np.array(couplings))
    return np.asarray(grid.interpolation_rows(x) @ np.linalg.solve(evolving, matched))


def theory_shifts(
    kernel: Hybrid, x: Array, quantity: Quantity, h: Completed, rows: Array, resum: bool
) -> dict[str, Array]:
    """Columns of shifts of f by source. Each is linear in h, so momenta and flavours share them.

    Truncation is the transform of K K h, and with resummation also the change with its scale.
    Power corrections are what each decay of the prior does to f, which does not vanish where f
    does, and (Lambda / x P)^2 f with its mirror image.
    """
    assert quantity.part and quantity.mu and quantity.alpha_s is not None
    twice = kernel.times(
        kernel.times(h.mean, quantity.mu, quantity.alpha_s), quantity.mu, quantity.alpha_s
    )
    truncation = [transform_rows(x, quantity.part) @ twice]
    for factor in (0.8, 1.2) if resum else ():
        truncation.append((resummed_rows(kernel, x, quantity, factor) - rows) @ h.mean / 2**0.5)
    lost = np.column_stack([(decay(kernel.z_fm, *each) - 1) * h.undamped for each in DECAYS])
    ends = (_LAMBDA_QCD / kernel.momentum) ** 2 * (1 / x**2 + 1 / (1 - x) ** 2) * (rows @ h.mean)
    power = np.column_stack([_POWER * rows @ lost / len(DECAYS) ** 0.5, ends])
    return {
        "truncation": np.pad(np.column_stack(truncation), ((0, 0), (0, 3 - len(truncation)))),
        "power_corrections": power,
    }
