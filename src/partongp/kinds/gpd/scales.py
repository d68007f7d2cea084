"""Form factors at the scale of the fit. At xi = 0 each evolves by a factor, as its moment does."""

import numpy as np

from partongp.errors import InputError
from partongp.gp.grid import grid_for
from partongp.gp.rows import moment_rows
from partongp.kinds.gpd.data import GpdData
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.quantity import Quantity
from partongp.settings import PARTS, MatchingSettings, Settings


def at_scale_of_fit(data: GpdData, matching: MatchingSettings | None) -> GpdData:
    """The data with each form factor that states another scale evolved to mu."""
    if matching is None:
        return data
    elsewhere = np.abs(data.scales - matching.mu) > 1e-9
    if not elsewhere.any():
        return data
    if np.any(elsewhere & (data.xi > 0)):
        raise InputError(
            f"form factors at xi > 0 cannot be evolved to mu = {matching.mu:g} GeV. Fit at their "
            "own scale, with 'matching.mu'."
        )
    factors = np.ones(len(data.mean))
    for mu, n in set(zip(data.scales[elsewhere].tolist(), data.n[elsewhere].tolist(), strict=True)):
        factors[(data.scales == mu) & (data.n == n)] = 1 / _growth(matching, mu, int(n))
    return data.times(factors)


def _growth(matching: MatchingSettings, mu: float, n: int) -> float:
    """Of the moment n from the scale of the fit to mu, which is the same for every function."""
    grid = grid_for(Settings())
    quantity = Quantity.matched(matching, PARTS[n % 2])
    way = evolution(quantity, mu, loops=best_loops(quantity), flavours=matching.fixed_flavours)
    probe = grid.x**2 * (1 - grid.x) ** 3
    moment = moment_rows(grid, np.array([float(n)]))[0]
    return float(moment @ way.matrix(grid) @ probe / (moment @ probe))
