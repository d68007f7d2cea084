"""The mean, and the covariance of the mean, from each kind of samples."""

from typing import Literal

import numpy as np

from partongp.arrays import Array
from partongp.data.sources import SampleSet
from partongp.errors import InputError

Resampling = Literal["jackknife", "bootstrap", "replica", "raw"]


def covariance_factor(
    kind: Resampling, count: int, deleted: int = 1, configurations: int | None = None
) -> float:
    """The covariance of the mean over the sum of the outer products of the deviations.

    A jackknife sample may leave out `deleted` of the `configurations`.
    """
    if count < 2:
        raise InputError("there is only one sample, which gives no error. Provide more.")
    if deleted > 1:
        return ((configurations or count * deleted) - deleted) / (deleted * count)
    return {
        "jackknife": (count - 1) / count,
        "bootstrap": 1 / (count - 1),
        "replica": 1 / (count - 1),
        "raw": 1 / (count * (count - 1)),
    }[kind]


def centred(samples: Array) -> tuple[Array, Array]:
    """The mean of samples indexed [sample, point], and their deviations from it."""
    # Measuring from the first sample keeps a constant column exact, with zero variance.
    deviations = samples - samples[0]
    shift = deviations.mean(axis=0)
    deviations -= shift
    return samples[0] + shift, deviations


def mean_and_covariance(samples: Array, kind: Resampling) -> tuple[Array, Array]:
    """From samples indexed [sample, point]."""
    factor = covariance_factor(kind, len(samples))
    (mean, deviations) = centred(samples)
    return mean, deviations.T @ deviations * factor


def as_source(deviations: Array, kind: str, factor: float, tag: str) -> dict[str, Array]:
    """The loadings of the points on their samples."""
    return {SampleSet(kind, len(deviations), factor**-0.5, tag).key: deviations.T * factor**0.5}


def binned(samples: Array, size: int) -> tuple[Array, list[str]]:
    """Averages of `size` consecutive raw samples, and a warning if some are left over."""
    bins, left_over = divmod(len(samples), size)
    if bins < 2 <= size:
        raise InputError(f"bin_size {size} leaves {len(samples)} samples under two bins. Lower it.")
    warnings = (
        [f"The last {left_over} samples fill no bin of {size} and are not used."]
        if left_over
        else []
    )
    return samples[: bins * size].reshape(bins, size, -1).mean(axis=1), warnings


def jackknife(raw: Array) -> Array:
    """The means that leave out one raw sample each."""
    return np.asarray((raw.sum(axis=0) - raw) / max(len(raw) - 1, 1))
