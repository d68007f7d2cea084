"""Points at negative z or p, folded onto their mirror images. Re M is even in nu, Im M odd."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.measurements import Measurements
from partongp.ensembles.reduction import identities
from partongp.errors import InputError

_LARGEST_PULL = 5  # between mirror images, in units of the sum of their errors


def _groups(data: Measurements) -> list[list[int]]:
    """The points that have the same part and kinematics."""
    groups: dict[str, list[int]] = {}
    for point, key in enumerate(identities(data)):
        groups.setdefault(key, []).append(point)
    return list(groups.values())


def fold(data: Measurements, places: list[str]) -> Measurements:
    """Move all points to nu, z, p >= 0 and count each set of mirror images once."""
    # A column of nu with no signs leaves the direction to z and p.
    direction = np.nan_to_num(data.z, nan=1) * np.nan_to_num(data.p, nan=1)
    backward = data.nu < 0 if np.any(data.nu < 0) else direction < 0
    if not (backward.any() or np.any(data.z < 0) or np.any(data.p < 0)):
        return data
    sign = np.where(backward & data.imaginary, -1.0, 1.0)
    mean = data.mean * sign
    cov = data.cov * np.outer(sign, sign)
    moved = replace(data, nu=np.abs(data.nu), z=np.abs(data.z), p=np.abs(data.p))
    groups = _groups(moved)
    average = _averaging(groups, mean, errors_of(cov), places)
    assumed = _correlate_images(groups, mean, cov)
    folded = moved.subset(np.array([group[0] for group in groups]))
    note = f"Folded negative z or p: {len(mean)} points became {len(groups)}."
    warnings = list(data.warnings)
    shared = {}
    if assumed:  # a covariance that was made up has no sources
        warnings.append(
            "Mirror images differ and have no stated correlation; it is taken to be 100%."
        )
    else:
        shared = {key: average @ (sign[:, None] * rows) for key, rows in data.shared.items()}
    return replace(
        folded,
        mean=average @ mean,
        cov=average @ cov @ average.T,
        shared=shared,
        notes=[*data.notes, note],
        warnings=warnings,
    )


def _averaging(groups: list[list[int]], mean: Array, errors: Array, places: list[str]) -> Array:
    """The map from the points to their groups. Of equal images, the least precise one counts."""
    average = np.zeros((len(groups), len(mean)))
    rounding = 1e-12 * np.abs(mean).max()
    for row, group in enumerate(groups):
        low = group[mean[group].argmin()]
        high = group[mean[group].argmax()]
        if mean[high] - mean[low] > _LARGEST_PULL * (errors[low] + errors[high]) + rounding:
            raise InputError(
                f"{places[high]}: this point and its mirror image in {places[low]} disagree far "
                "beyond their errors. Re M must be even in z and p, and Im M odd; check the signs, "
                "or remove one side."
            )
        if mean[high] == mean[low]:
            average[row, group[errors[group].argmax()]] = 1
        else:
            average[row, group] = 1 / len(group)
    return average


def _correlate_images(groups: list[list[int]], mean: Array, cov: Array) -> bool:
    """Fill in a full correlation between images that state none, and say whether any did.

    They come from the same gauge fields, so calling them independent would shrink the error.
    """
    errors = errors_of(cov)
    assumed = False
    for group in groups:
        block = np.ix_(group, group)
        if np.ptp(mean[group]) and np.count_nonzero(cov[block]) <= len(group):
            cov[block] = np.outer(errors[group], errors[group])
            assumed = True
    return assumed
