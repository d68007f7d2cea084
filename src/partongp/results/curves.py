"""What a matched fit predicts for M(nu, z^2), at its points and between them."""

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import grid_for
from partongp.observables.effects import effects_at
from partongp.observables.fourier import matched_rows
from partongp.results.posterior import Posterior


def fitted_curve(fit: Posterior, point: int, nu: Array) -> Array:
    """M at the z and on the lattice of one of the fit's points, with the fitted effects."""
    assert fit.matching is not None and fit.z_fm is not None
    by_point = {"z_fm": fit.z_fm, **fit.lattice}
    conditions = {key: np.full(len(nu), values[point]) for key, values in by_point.items()} | {
        "nu": nu
    }
    rows = matched_rows(grid_for(fit.settings), nu, conditions["z_fm"], fit.part, fit.matching)
    leading = rows @ fit.mean / (fit.size or fit.matching.charge or 1)
    return np.asarray(leading + effects_at(fit.effects, fit.nu.max(), conditions))
