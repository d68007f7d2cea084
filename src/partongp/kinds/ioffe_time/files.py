"""From an ensemble's reduced matrix elements to the data set of a matched fit."""

import numpy as np

from partongp.arrays import Array, Mask, errors_of
from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import ioffe_times, lattice_conditions
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet

_NOT_REDUCED = (
    "the kernel is for reduced data, whose M(0) is the same at every z. If these are, state "
    "'normalization' (1, or your exact M(0)). If they are bare, set 'reduce: true'. Or under "
    "'matching' give 'normalization: measured' to divide by the points at nu = 0, or "
    "'normalization: free' to leave M(0) to the fit"
)
_LARGEST_PULL = 5  # of a point at nu = 0 from the stated normalization


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """The points of both parts up to z_max, with their lattice and their normalization."""
    normalization = points.normalization if request.normalization is None else request.normalization
    z_fm = _separations_fm(points)
    if not normalization:
        raise _refusal(_NOT_REDUCED)

    kept = request.reach.keeps(points.z, z_fm)
    if not isinstance(normalization, str):
        kept &= ~_measured_rest_points(points, kept, normalization)
    if not points.nu[kept].any():
        raise InputError("matching: no point is left within z_max. Raise it.")

    every_point = ioffe_times(points, z_fm, **lattice_conditions(points))
    return [every_point.only(kept).but(normalization=normalization)]


def _separations_fm(points: Measurements) -> Array:
    if np.isnan(points.z).any():
        raise _refusal("the kernel needs the z of every point, and the files do not give it")
    if points.z_fm is None:
        raise _refusal("the kernel needs z in fm, and 'lattice' gives no spacing_fm (--spacing-fm)")
    return points.z_fm


def _measured_rest_points(points: Measurements, kept: Mask, normalization: float) -> Mask:
    """The real points at nu = 0 that have an error. The exact normalization takes their place."""
    at_rest = kept & (points.nu == 0) & ~points.imaginary
    errors = errors_of(points.cov)
    allowed = _LARGEST_PULL * errors + 1e-6 * abs(normalization)
    if np.any(at_rest & (np.abs(points.mean - normalization) > allowed)):
        raise InputError(
            f"matching is refused: the points at nu = 0 are not {normalization:g}, and "
            f"{_NOT_REDUCED}."
        )
    return np.asarray(at_rest & (errors > 0))


def _refusal(reason: str) -> InputError:
    return InputError(f"matching is refused: {reason}. Correct that, or remove 'matching'.")
