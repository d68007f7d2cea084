"""LaMET from a caller's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import finite
from partongp.fits.dispatch import fit_data_sets
from partongp.fits.request import checked_normalization
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.inversion import window_of
from partongp.kinds.lamet.result import Lamet
from partongp.settings import checked_part
from partongp.units import HBAR_C


def reconstruct_lamet(
    z_fm: ArrayLike,
    momentum_gev: float,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    switch_fm: float = 0.2,
    mu: float = 2.0,
    alpha_s: float = 0.3,
    resum: bool = False,
    *,
    error: ArrayLike | None = None,
    normalization: float = 1.0,
    mass_error_gev: float = 0.0,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Lamet:
    """The light-cone distribution at `mu` in GeV from one part of h(z) in the hybrid scheme.

    The scheme switches at `switch_fm`, and h(0) is `normalization`. `mass_error_gev` is the error
    of the mass m' with which h was renormalised. docs/lamet.md has the further keywords.
    """
    momentum = float(finite([momentum_gev], "momentum_gev", 1)[0])
    window_of(max(momentum, 1e-9))  # so that a wrong momentum is not blamed on the points
    separations = z_fm if isinstance(z_fm, np.ma.MaskedArray) else finite(z_fm, "z_fm", 1)
    points = HybridPoints(
        separations * momentum / HBAR_C,
        separations,
        mean,
        cov,
        error=error,
        part=checked_part(part),
        resampling=resampling,
        configurations=configurations,
    ).but(momentum_gev=momentum, p=momentum, normalization=checked_normalization(normalization))
    settings.update(
        mu=mu,
        alpha_s=alpha_s,
        switch_fm=switch_fm,
        resum=bool(resum),
        mass_error_gev=mass_error_gev,
    )
    fit: Lamet = fit_data_sets([points], settings)
    return fit
