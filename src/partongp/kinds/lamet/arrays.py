"""LaMET from a caller's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import finite
from partongp.data.sources import tag_of
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.fits.dispatch import fit_data_sets
from partongp.fits.request import checked_normalization
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.inversion import window_of
from partongp.kinds.lamet.result import Lamet
from partongp.readers.source import Lattice
from partongp.settings import checked_part
from partongp.units import HBAR_C


@with_shared_parameters
def reconstruct_lamet(
    z_fm: ArrayLike,
    momentum_gev: float,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    switch_fm: float = 0.2,
    mu: float = 2.0,
    alpha_s: float | None = None,
    resum: bool = False,  # noqa: FBT001, FBT002 - released in this position
    *,
    error: ArrayLike | None = None,
    normalization: float = 1.0,
    imaginary_sign: int = 1,
    spacing_fm: float | None = None,
    pion_mass_mev: float | None = None,
    mass_error_gev: float = 0.0,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Lamet:
    """Continue h(z) at one large momentum, transform it, and match it to the light cone.

    The kernel is that of the hybrid scheme at one loop (arXiv:2209.01236, eqs. A13 to A15).

    Parameters
    ----------
    z_fm : array_like
        The separations in fm, above 0.
    momentum_gev : float
        The hadron's momentum in GeV.
    mean : array_like
        One part of h(z), renormalised in the hybrid scheme.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of.
    switch_fm : float, default 0.2
        The separation z_s in fm at which the scheme switches.
    resum : bool, default False
        Matches each x at the scale 2 x P, and evolves from there to `mu`.
    normalization : float, default 1
        The exact h(0).
    imaginary_sign : {1, -1}, default 1
        Ours is h = int dx exp(+i x lambda) f. State -1 for an imaginary part with exp(-i x lambda).
    spacing_fm, pion_mass_mev : float, optional
        The lattice spacing in fm and the pion mass in MeV. The result keeps them for
        `combine_lamet`, and does not depend on them.
    mass_error_gev : float, default 0
        The error in GeV of the Wilson line's mass with which h was renormalised.
    correlation_fm : float, optional
        Assumes the correlation exp(-dz / this) between points that come with none.
    {samples}
    {names}
    {scheme}
    {noise}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Lamet
        f(x) in the window where the expansion in 1 / P holds, with the errors of theory.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm = np.arange(1, 11) * 0.08
    >>> def h(momentum):  # synthetic
    ...     return np.exp(-z_fm**2) / (1 + (z_fm * momentum / 0.9) ** 2)
    >>> fit = partongp.reconstruct_lamet(z_fm, 2.0, h(2.0), error=0.02)
    >>> fit.at(0.5)
    <Gaussian: 0.65 +/- 0.22>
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
    given = {"spacing_fm": spacing_fm, "pion_mass_mev": pion_mass_mev}
    if lattice := Lattice.parse(given).model_dump(exclude_none=True):
        points = points.but(lattice_tag=tag_of(repr(lattice)), **lattice)
    if imaginary_sign not in (1, -1):
        raise InputError("imaginary_sign must be 1 or -1. Correct it.")
    if points.side == "im":
        points = points.over(imaginary_sign)
    settings.update(
        mu=mu,
        alpha_s=alpha_s,
        switch_fm=switch_fm,
        resum=bool(resum),
        mass_error_gev=mass_error_gev,
    )
    fit: Lamet = fit_data_sets([points], settings)
    return fit
