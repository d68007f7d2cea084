"""The fits of a caller's arrays and data sets."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from partongp.data.points import checked_points
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.fits.dispatch import fit_data_sets
from partongp.fits.idle import idle_warnings, linear_reasons
from partongp.fits.posing import Posed
from partongp.fits.request import make_request
from partongp.fits.size import sized
from partongp.gp.grid import grid_for
from partongp.gp.methods import estimate
from partongp.observables.data_set import DataSet, Frame
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.known import known_sets
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.posterior import Bands, Posterior
from partongp.settings import checked_part

_VECTORS_AT_ONCE = 500


@overload
def fit(
    *data_sets: DataSet,
    part: Literal["both"],
    method: str = ...,
    normalization: float | str | None = ...,
    **settings: Any,
) -> dict[str, Distribution]: ...


@overload
def fit(
    *data_sets: DataSet,
    part: Literal["re", "im"] | None = ...,
    method: str = ...,
    normalization: float | str | None = ...,
    **settings: Any,
) -> Posterior: ...


@with_shared_parameters
def fit(
    *data_sets: DataSet,
    part: str | None = None,
    method: str = "hierarchical",
    normalization: float | str | None = None,
    **settings: Any,
) -> Any:
    """Fit one distribution to any data sets, which count as independent of one another.

    Parameters
    ----------
    *data_sets : IoffeTime, Moments, StructureFunction, Linear or FormFactors
        The data, one by one or as a list.
    part : {"re", "im", "both"}, optional
        The combination of q and qbar, by the part of M that gives it. By default it is the one that
        all the data measure.
    method : {"paper", "hierarchical", "evidence", "calibrated"}, default "hierarchical"
        How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
    normalization : float, "measured" or "free", optional
        The exact M(0), which is the integral of q - qbar. "measured" divides by the points at
        nu = 0, and "free" leaves M(0) to the fit.
    {names}
    {scheme}
    {effects}
    {noise}
    {reconstruction}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Posterior or dict
        The distribution. For ``part="both"``, each part, q and qbar by name. Form factors give a
        Gpd.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> lattice = partongp.IoffeTime(nu, 0.2, mean, error=0.01)
    >>> moment = partongp.Moments([2], [0.16], error=0.01)
    >>> joint = partongp.fit(lattice, moment, normalization=1)
    >>> [(data.name, data.points) for data in joint.data_sets]
    [('Ioffe times', 9), ('moments', 1)]
    """
    given: Any = data_sets
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = given[0]
    return fit_data_sets(
        given, {"method": method, "normalization": normalization, **settings}, part
    )


@with_shared_parameters
def reconstruct(
    nu: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    anchor: int = -1,
    x_max: float = 1.0,
    eigenvalue_floor: float = 1e-13,
    method: str = "paper",
    *,
    error: ArrayLike | None = None,
    normalization: float | None = None,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Posterior:
    """Invert M(nu) = int_0^x_max cos(nu x) f(x) dx, or the same with sin for the imaginary part.

    This is the method of arXiv:2412.05227. The result is not matched to MS-bar.

    Parameters
    ----------
    nu : array_like
        The Ioffe times z P, in any order and none negative.
    mean : array_like
        M at those Ioffe times.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of.
    method : {"paper", "hierarchical", "evidence", "calibrated"}, default "paper"
        How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
    normalization : float, optional
        The exact M(0), which is added to a real part as one more point.
    {samples}
    {names}
    {noise}
    {reconstruction}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Posterior
        f(x) with its covariance. Read its `warnings` before you quote it.

    Raises
    ------
    InputError
        For input that cannot be used.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> fit.at([0.25, 0.5])
    <Gaussian: 1.50 +/- 0.12, 1.004 +/- 0.070>
    """
    points = IoffeTime(
        nu,
        None,
        mean,
        cov,
        error=error,
        part=part,
        resampling=resampling,
        configurations=configurations,
    )
    settings.update(
        anchor=anchor,
        x_max=x_max,
        eigenvalue_floor=eigenvalue_floor,
        method=method,
        normalization=normalization,
    )
    posterior: Posterior = fit_data_sets([points], settings, matched=False)
    return posterior


@with_shared_parameters
def reconstruct_matched(
    nu: ArrayLike,
    z_fm: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    mu: float = 2.0,
    alpha_s: float | None = None,
    *,
    error: ArrayLike | None = None,
    spacing_fm: ArrayLike | None = None,
    pion_mass_mev: ArrayLike | None = None,
    size_fm: ArrayLike | None = None,
    normalization: float | str | None = None,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Posterior:
    """Fit one MS-bar distribution to reduced matrix elements at several separations.

    The kernels are those of docs/matching.md. With a spacing or a pion mass for each point, the
    result is at a = 0 and at the physical pion mass.

    Parameters
    ----------
    nu : array_like
        The Ioffe times z P, in any order and none negative.
    z_fm : array_like
        The separation of each point in fm, or one for all.
    mean : array_like
        M(nu, z^2) in the ratio scheme.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of.
    method : {"paper", "hierarchical", "evidence", "calibrated"}, default "paper"
        How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
    normalization : float, "measured" or "free", optional
        The exact M(0). "measured" divides by the points at nu = 0, and "free" leaves it to the fit.
    {lattice}
    {samples}
    {names}
    {scheme}
    {effects}
    {noise}
    {reconstruction}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Posterior
        For an unpolarized quark, q - qbar from the real part and q + qbar from the imaginary part.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct_matched(nu, 0.2, mean, error=0.01, normalization=1)
    >>> print(fit.quantity)
    q - qbar, matched to MS-bar at 2 GeV
    """
    if part == "both":
        raise InputError(
            "these points are of one part. Pass an IoffeTime for each to partongp.fit."
        )
    points = IoffeTime(
        nu,
        z_fm,
        mean,
        cov,
        error=error,
        part=part,
        spacing_fm=spacing_fm,
        pion_mass_mev=pion_mass_mev,
        size_fm=size_fm,
        resampling=resampling,
        configurations=configurations,
    )
    method = "hierarchical" if settings.get("sea") == "soft" else "paper"
    keywords = {"method": method, "mu": mu, "alpha_s": alpha_s, "normalization": normalization}
    posterior: Posterior = fit_data_sets([points], keywords | settings)
    return posterior


@with_shared_parameters
def reconstruct_many(
    nu: ArrayLike,
    means: ArrayLike,
    cov: ArrayLike | None = None,
    part: str = "re",
    *,
    error: ArrayLike | None = None,
    normalization: float | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Bands:
    """Reconstruct many data vectors that share their covariance, far faster than one by one.

    Parameters
    ----------
    nu : array_like
        The Ioffe times z P, in any order and none negative.
    means : array_like
        M, indexed [data vector, point]. Each vector gets its own width of the prior.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of.
    method : {"paper", "hierarchical", "evidence", "calibrated"}, default "paper"
        How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
    normalization : float, optional
        The exact M(0), which is added to a real part as one more point.
    configurations : int, optional
        The number of samples behind the covariance.
    {names}
    {noise}
    {reconstruction}
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    Bands
        The mean and the width of f for each vector, without covariances.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> partongp.reconstruct_many(nu, [mean, 0.99 * mean], error=0.01, normalization=1)
    <Bands: 2 reconstructions on 100 nodes>
    """
    side = checked_part(part)
    rest_value = normalization if side == "re" else None
    given = checked_points(nu, means, cov, error, rest_value, many=True)
    largest = given.means[np.abs(given.means).max(axis=1).argmax()]
    points = IoffeTime(given.nu, None, largest, given.cov, part=side, configurations=configurations)

    keywords = {"normalization": normalization, **settings}
    request = make_request([points.declaration], keywords=keywords, matched=False)
    _, size = sized([points], None, request.normalization)
    frame = Frame(grid_for(request.settings), Quantity(part=side, **request.names))
    known = known_sets(request.settings, side)
    posed = Posed(
        lattice=[points],
        others=[],
        known=known,
        part=side,
        frame=frame,
        settings=request.settings,
        matching=None,
        unit=size.unit,
    )
    posed.linearise([datum.linearised(frame, None) for datum in known])

    known_values = posed.data[len(given.nu) :]
    blocks = []
    for start in range(0, len(given.means), _VECTORS_AT_ONCE):
        vectors = given.means[start : start + _VECTORS_AT_ONCE]
        data = np.hstack([vectors, np.tile(known_values, (len(vectors), 1))])
        estimated = estimate(posed.problem, data)
        blocks.append((estimated.sigma(), *estimated.bands()))
    sigma, mean, std = map(np.concatenate, zip(*blocks, strict=True))
    warnings = idle_warnings([points], request, linear_reasons([points], request, [side]))
    return Bands(frame.grid.x, sigma, mean, std, quantity=frame.quantity, warnings=warnings)
