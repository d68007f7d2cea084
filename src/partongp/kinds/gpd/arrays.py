"""A GPD from a caller's arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.fits.dispatch import fit_data_sets
from partongp.kinds.gpd.data import FormFactors, GpdData
from partongp.kinds.gpd.result import Gpd
from partongp.observables.phases import for_both_parts, real_then_imaginary
from partongp.settings import checked_part
from partongp.units import NUCLEON_MASS


@with_shared_parameters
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
    phase: int = 0,
    d_term: bool | None = None,
    mass_gev: float = NUCLEON_MASS,
    resampling: str | None = None,
    configurations: int | None = None,
    spacing_fm: ArrayLike | None = None,
    pion_mass_mev: ArrayLike | None = None,
    size_fm: ArrayLike | None = None,
    **settings: Any,
) -> Gpd:
    """Fit a generalised parton distribution to one part of M(nu, xi, t), or to form factors.

    The unknown is the double distribution, so the moments are exactly polynomials in xi. The
    matching kernel is reduced from arXiv:2212.14415, eq. 3.4.

    Parameters
    ----------
    nu : array_like
        The Ioffe time z (p + p') / 2 of each point, with p and p' the momenta along the boost.
    xi : array_like, default 0
        The skewness (p - p') / (p + p'), of a size below 1.
    t : array_like, default 0
        The squared momentum transfer in GeV^2, which is not positive.
    mean : array_like
        M at those points. Leave it out to fit `form_factors` alone. A complex M gives both parts:
        then `cov` runs over the real parts and then the imaginary ones, and `error` holds for each.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of, or for a complex M the part that is fitted.
    normalization : float or None, default 1
        The exact M at nu = t = 0.
    z_fm : array_like, optional
        The separations in fm. With them the result is matched to MS-bar.
    form_factors : FormFactors, optional
        Further data, or the only ones.
    amplitude : str, default "H"
        The name of the GPD that the data are of.
    phase : {-1, 0, 1}, default 0
        The data are exp(i phase xi nu) times the M of quark fields at -z/2 and z/2. Another phase
        than 0 needs both parts.
    d_term : bool, optional
        Whether a D-term is fitted beside the imaginary part; by default it is for H and E.
    mass_gev : float, default 0.938
        The hadron's mass in GeV, which says what t the momenta allow.
    {lattice}
    {samples}
    {names}
    {scheme}
    {effects}
    {noise}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Gpd
        H(x) + H(-x) from the real part, or H(x) - H(-x) from the imaginary part.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu, t = np.tile([1.0, 3.0, 5.0], 2), np.repeat([-0.1, -0.5], 3)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2 / (1 - t) ** 2  # synthetic
    >>> gpd = partongp.reconstruct_gpd(nu, 0, t, mean, error=0.01)
    >>> gpd.at(0.5, xi=0, t=-0.5)
    <Gaussian: 0.37 +/- 0.10>
    """
    lattice = dict(z_fm=z_fm, spacing_fm=spacing_fm, pion_mass_mev=pion_mass_mev, size_fm=size_fm)
    data_sets: list[GpdData] = []
    if mean is not None:
        if nu is None:
            raise InputError("the points need their nu. Give one for each.")
        where = {"nu": nu, "xi": xi, "t": t}
        imaginary: ArrayLike = checked_part(part) == "im"
        if np.iscomplexobj(mean):
            count = np.shape(mean)[-1]
            mean, imaginary = real_then_imaginary(mean)
            error = for_both_parts(error, count)
            where = {key: for_both_parts(values, count) for key, values in where.items()}
            lattice = {key: for_both_parts(values, count) for key, values in lattice.items()}
        points = GpdData(
            where["nu"],
            where["xi"],
            where["t"],
            mean,
            cov,
            error=error,
            imaginary=imaginary,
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
    settings.update(phase=phase, d_term=d_term)
    gpd: Gpd = fit_data_sets(data_sets, settings, checked_part(part))
    return gpd
