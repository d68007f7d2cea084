"""The fits of a caller's arrays and data sets."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from partongp.data.points import checked_points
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


def fit(
    *data_sets: DataSet,
    part: str | None = None,
    method: str = "hierarchical",
    normalization: float | str | None = None,
    **settings: Any,
) -> Any:
    """The distribution that all the data sets measure. They count as independent.

    `normalization` is the exact M(0), which is the integral of q - qbar. `part="both"` gives each
    part, q and qbar, by name. Further keywords are the keys of `reconstruction` and `matching`,
    `hadron` and `flavour`.
    """
    given: Any = data_sets
    if len(given) == 1 and isinstance(given[0], list | tuple):
        given = given[0]
    return fit_data_sets(
        given, {"method": method, "normalization": normalization, **settings}, part
    )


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
    """Invert M(nu) = int_0^x_max cos(nu x) f(x) dx, or the same with sin for part="im".

    `mean` holds M at the Ioffe times `nu`, in any order, and `cov` the covariance of those means.
    Independent points may give `error` instead, and arrays of gvar or pyerrors need neither.
    `normalization` adds the exact point M(0) to a real part. Further keywords are the keys of
    `reconstruction` in docs/configuration.md. Raises InputError for input that cannot be used.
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


def reconstruct_matched(
    nu: ArrayLike,
    z_fm: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    mu: float = 2.0,
    alpha_s: float = 0.3,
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
    """The MS-bar distribution at the scale `mu` in GeV that this part of the `operator` gives.

    The points are reduced matrix elements at the separations `z_fm`, and may share a nu. With a
    spacing or a pion mass for each point, the result is at a = 0 and the physical mass, and every
    effect has its default size. Further keywords are those of `fit`.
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
    keywords = {"method": "paper", "mu": mu, "alpha_s": alpha_s, "normalization": normalization}
    posterior: Posterior = fit_data_sets([points], keywords | settings)
    return posterior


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
    """`reconstruct` for each row of `means`, each with its own sigma, from one decomposition."""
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
