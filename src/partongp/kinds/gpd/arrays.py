"""A GPD from a caller's arrays."""

from typing import Any

from numpy.typing import ArrayLike

from partongp.errors import InputError
from partongp.fits.dispatch import fit_data_sets
from partongp.kinds.gpd.data import FormFactors, GpdData
from partongp.kinds.gpd.result import Gpd
from partongp.settings import checked_part
from partongp.units import NUCLEON_MASS


def reconstruct_gpd(
    nu: ArrayLike | None = None,
    xi: ArrayLike = 0.0,
    t: ArrayLike = 0.0,
    mean: Any = None,
    cov: ArrayLike | None = None,
    part: str = "re",
    normalization: float | None = 1.0,
    *,
    error: ArrayLike | None = None,
    z_fm: ArrayLike | None = None,
    form_factors: FormFactors | None = None,
    amplitude: str = "H",
    mass_gev: float = NUCLEON_MASS,
    resampling: str | None = None,
    configurations: int | None = None,
    spacing_fm: ArrayLike | None = None,
    pion_mass_mev: ArrayLike | None = None,
    size_fm: ArrayLike | None = None,
    **settings: Any,
) -> Gpd:
    """The GPD that one part of M(nu, xi, t) gives, with t in GeV^2; matched if there is a `z_fm`.

    `normalization` is M at nu = t = 0. `form_factors` may stand beside the points, or alone.
    docs/gpds.md has the further keywords.
    """
    lattice = dict(z_fm=z_fm, spacing_fm=spacing_fm, pion_mass_mev=pion_mass_mev, size_fm=size_fm)
    data_sets: list[GpdData] = []
    if mean is not None:
        if nu is None:
            raise InputError("the points need their nu. Give one for each.")
        points = GpdData(
            nu,
            xi,
            t,
            mean,
            cov,
            error=error,
            imaginary=checked_part(part) == "im",
            resampling=resampling,
            configurations=configurations,
            name=None,
            **lattice,
        )
        data_sets.append(points)
    if form_factors is not None:
        data_sets.append(form_factors)
    if not data_sets:
        raise InputError("there are no data. Give points, form_factors, or both.")
    if mean is None:  # so that what was given of a lattice is reported as idle
        given = tuple(key for key, value in lattice.items() if value is not None)
        data_sets[0] = data_sets[0].but(conditions_of_caller=given)

    settings.update(normalization=normalization, amplitude=str(amplitude), mass_gev=mass_gev)
    gpd: Gpd = fit_data_sets(data_sets, settings, checked_part(part))
    return gpd
