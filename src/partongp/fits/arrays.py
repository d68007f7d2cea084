"""The fits of a caller's arrays and data sets."""

from typing import Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from partongp.data.points import checked_points
from partongp.errors import InputError
from partongp.fits.engine import solve
from partongp.fits.parts import solve_parts, with_shifts
from partongp.fits.posing import Posed
from partongp.fits.request import Request
from partongp.fits.size import checked_normalization, sized
from partongp.gp.grid import grid_for
from partongp.gp.methods import estimate
from partongp.observables.data_set import DataSet, Frame
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.known import known_sets
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.posterior import Bands, Posterior
from partongp.settings import Settings, checked_part

_VECTORS_AT_ONCE = 500
_MOST_LEFT_OUT = 10  # data sets, each of which costs one more fit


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
) -> Posterior | dict[str, Distribution]:
    """The distribution that all the data sets measure. They count as independent.

    `normalization` is the exact M(0), which is the integral of q - qbar. `part="both"` gives each
    part, q and qbar, by name. Further keywords are the keys of `reconstruction` and `matching`,
    `hadron` and `flavour`.
    """
    sets = list(
        data_sets[0]
        if len(data_sets) == 1 and isinstance(data_sets[0], list | tuple)
        else data_sets
    )
    request = Request.of(sets, normalization, {"method": method, **settings})
    if len(sets) > 1:
        names = [each.name or each.kind for each in sets]
        sets = [
            each.but(
                name=name if names.count(name) == 1 else f"{name} {names[: at + 1].count(name)}"
            )
            for at, (each, name) in enumerate(zip(sets, names, strict=True))
        ]
    if part == "both":
        return solve_parts(sets, request)
    found = solve(sets, request, checked_part(part) if part else None)
    return with_shifts(sets, request, found) if 1 < len(sets) <= _MOST_LEFT_OUT else found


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
    named = dict(anchor=anchor, x_max=x_max, eigenvalue_floor=eigenvalue_floor, method=method)
    request = Request(Settings.parse(named | settings), None, checked_normalization(normalization))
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
    return solve([points], request)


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
    keys = {"method": "paper", "mu": mu, "alpha_s": alpha_s, **settings}
    return fit(points, normalization=normalization, **keys)  # type: ignore[no-any-return]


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
    chosen, side = Settings.parse(settings), checked_part(part)
    given = checked_points(
        nu, means, cov, error, normalization if side == "re" else None, many=True
    )
    largest = given.means[np.abs(given.means).max(axis=1).argmax()]
    points = IoffeTime(given.nu, None, largest, given.cov, part=side, configurations=configurations)
    unit = sized([points], None, checked_normalization(normalization))[1].unit
    frame = Frame(grid_for(chosen), Quantity(part=side))
    posed = Posed([points], [], known_sets(chosen, side), side, frame, chosen, None, unit)
    posed.linearise([each.linearised(frame, None) for each in posed.others])
    known, blocks = posed.data[len(given.nu) :], []
    for start in range(0, len(given.means), _VECTORS_AT_ONCE):
        some = given.means[start : start + _VECTORS_AT_ONCE]
        result = estimate(posed.problem, np.hstack([some, np.tile(known, (len(some), 1))]))
        blocks.append((result.sigma(), *result.bands()))
    return Bands(frame.grid.x, *map(np.concatenate, zip(*blocks, strict=True)))
