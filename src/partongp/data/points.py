"""A caller's points, however they carry their errors, as plain checked arrays."""

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Mask, checked_covariance, finite, largest, smallest
from partongp.data.autocorrelation import observables_covariance
from partongp.data.covariance import is_correlation
from partongp.errors import InputError


@dataclass(frozen=True)
class Points:
    """`means` has the points on its last axis. `kept` says which of the caller's are not masked."""

    nu: Array
    means: Array
    cov: Array
    kept: Mask

    def per_point(self, values: ArrayLike, name: str) -> Array:
        """One value for all of the caller's points or one for each, on the points that are left."""
        given = np.ma.ravel(values)
        if len(given) not in (1, len(self.kept)):
            raise InputError(
                f"{len(self.kept)} values of nu but {len(given)} of {name}. Give one each."
            )
        unmasked = finite(given if len(given) == 1 else given[self.kept], name, 1)
        added = len(self.nu) - int(self.kept.sum())  # the exact M(0) in front
        unmasked = np.broadcast_to(unmasked, len(self.nu) - added)
        return np.concatenate([unmasked[:added], unmasked])


def checked_points(
    nu: ArrayLike,
    mean: Any,
    cov: ArrayLike | None,
    error: ArrayLike | None,
    normalization: float | None,
    *,
    many: bool = False,
    most: int = limits.SLICE_POINTS,
) -> Points:
    """Validate, leave out masked points, and put M(0) = normalization in front."""
    name = "means" if many else "mean"
    kept = None
    if any(isinstance(argument, np.ma.MaskedArray) for argument in (nu, mean, cov, error)):
        kept = _unmasked(nu, mean, cov, error, many=many)
        nu = np.ma.asarray(nu)[kept]
        mean = np.ma.asarray(mean)[..., kept]
        cov = None if cov is None else np.ma.asarray(cov)[np.ix_(kept, kept)]
        error = np.ma.asarray(error)[kept] if error is not None and np.ndim(error) else error
    times = finite(nu, "nu", 1)
    limits.require(len(times), most, "points", "Cut or average some.")
    if (carried := carried_errors(mean)) is not None:
        if cov is not None or error is not None:
            raise InputError("mean carries its own errors. Leave out cov and error.")
        mean, cov = carried
    means = finite(mean, name, 2 if many else 1)
    if means.shape[-1] != len(times):
        raise InputError(f"{len(times)} values of nu but {means.shape[-1]} means. Give one each.")
    last = largest(times)
    if smallest(times) < 0:
        raise InputError(
            f"nu[{times.argmin()}] is negative. Fold mirrored points first: Re M is even in nu "
            "and Im M is odd."
        )
    if last == 0:
        raise InputError("every nu is 0. Give at least one point at positive nu.")
    limits.require(last, limits.PHASE, "is the largest nu", "Check the units of nu.")
    matrix = covariance_from(cov, error, len(times))
    kept = np.ones(len(times), dtype=bool) if kept is None else kept
    return Points(*with_normalization(times, means, matrix, normalization), kept)


def data_scale(nu: Array, means: Array, cov: Array) -> float:
    """The unit of the floors: an exact M(0), or else the power of ten nearest the largest |M|."""
    first = nu.argmin()
    if nu[first] == cov[first, first] == 0 and (size := abs(means[..., first].flat[0])):
        return float(size)
    peak = largest(np.abs(means)) or largest(cov.diagonal()) ** 0.5 or 1.0
    return float(10.0 ** round(math.log10(peak)))


def _unmasked(nu: Any, mean: Any, cov: Any, error: Any, *, many: bool) -> Mask:
    masks = [np.ma.getmaskarray(argument) for argument in (nu, mean, error) if np.ndim(argument)]
    if many and masks[1].ndim == 2:
        if np.any(masks[1] != masks[1][0]):
            raise InputError("the rows of means are masked differently. Mask whole columns.")
        masks[1] = masks[1][0]
    if cov is not None:
        square = np.shape(cov) == masks[0].shape * 2
        masks.append(np.ma.getmaskarray(cov).diagonal() if square else np.zeros(0, dtype=bool))
    if len({mask.shape for mask in masks}) > 1:
        raise InputError("nu, mean and the errors differ in length. Give one each.")
    if np.all(hidden := np.any(masks, axis=0)):
        raise InputError("every point is masked. Unmask some.")
    return np.asarray(~hidden)


def carried_errors(mean: Any) -> tuple[Array, Array] | None:
    """Means and covariance of an array of gvar's or pyerrors' numbers."""
    if getattr(mean, "dtype", object) != np.dtype(object) or not np.iterable(mean):
        return None
    items = list(mean)
    packages = [type(item).__module__.partition(".")[0] for item in items]
    if not (
        uncertain := [k for k, package in enumerate(packages) if package in ("gvar", "pyerrors")]
    ):
        return None
    numbers = [items[k] for k in uncertain]
    cov = np.zeros((len(items), len(items)))
    if all(hasattr(item, "sdev") for item in numbers):
        values = [item.mean for item in numbers]
        block = sys.modules["gvar"].evalcov(numbers)
    elif all(hasattr(item, "deltas") for item in numbers):
        values = [item.value for item in numbers]
        block = observables_covariance(numbers, None)
    else:
        raise InputError("mean must hold real GVars or real Obs. Pass one part at a time.")
    cov[np.ix_(uncertain, uncertain)] = block
    for at, value in zip(uncertain, values, strict=True):
        items[at] = value
    return finite(items, "mean", 1), cov


def covariance_from(cov: ArrayLike | None, error: ArrayLike | None, size: int) -> Array:
    """From a covariance, errors, or errors with a correlation matrix."""
    if error is None:
        if cov is None:
            raise InputError("the points have no errors. Give cov, or error with one for each.")
        return checked_covariance(cov, size)
    errors = finite(np.ravel(error), "error", 1)
    if len(errors) not in (1, size) or smallest(errors) < 0:
        raise InputError(f"error must hold {size} standard deviations, none negative. Correct it.")
    correlation = np.eye(size) if cov is None else checked_covariance(cov, size)
    if cov is not None and not is_correlation(correlation):
        raise InputError("give cov or error, not both, unless cov is a correlation matrix.")
    return np.asarray(correlation * errors * errors[:, None])


def with_normalization(
    nu: Array, means: Array, cov: Array, normalization: float | None
) -> tuple[Array, Array, Array]:
    """The points with the exact M(0) in front, unless they hold it."""
    if normalization is None:
        return nu, means, cov
    value = finite([normalization], "normalization", 1)[0]
    exact = (nu == 0) & (cov.diagonal() <= (1e-12 * value) ** 2)
    if not exact.any():
        wider = np.zeros((len(nu) + 1,) * 2)
        wider[1:, 1:] = cov
        first = np.full((*means.shape[:-1], 1), value)
        return np.concatenate([[0.0], nu]), np.concatenate([first, means], axis=-1), wider
    if not np.allclose(means[..., exact], value, rtol=1e-6, atol=0):
        raise InputError(
            f"the normalization is {value:g}, but the data hold exactly "
            f"M(0) = {means[..., exact].flat[0]:g}. Correct one, or leave the normalization out."
        )
    return nu, means, cov
