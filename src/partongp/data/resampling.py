"""The mean, and the covariance of the mean, from each kind of samples."""

from typing import Literal

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError

Resampling = Literal["jackknife", "bootstrap", "replica", "raw"]


def covariance_factor(kind: Resampling, count: int) -> float:
    """The covariance of the mean over the sum of the outer products of the deviations."""
    return {
        "jackknife": (count - 1) / count,
        "bootstrap": 1 / (count - 1),
        "replica": 1 / (count - 1),
        "raw": 1 / (count * (count - 1)),
    }[kind]


def mean_and_covariance(samples: Array, kind: Resampling) -> tuple[Array, Array]:
    """From samples indexed [sample, point]."""
    if len(samples) < 2:
        raise InputError("there is only one sample, which gives no error. Provide more.")
    # Measuring from the first sample keeps a constant column exact, with zero variance.
    deviations = samples - samples[0]
    shift = deviations.mean(axis=0)
    deviations -= shift
    return samples[0] + shift, deviations.T @ deviations * covariance_factor(kind, len(samples))


def binned(samples: Array, size: int) -> tuple[Array, list[str]]:
    """Averages of `size` consecutive raw samples, and a warning if some are left over."""
    bins, left = divmod(len(samples), size)
    if bins < 2 <= size:
        raise InputError(f"bin_size {size} leaves {len(samples)} samples under two bins. Lower it.")
    warnings = [f"The last {left} samples fill no bin of {size} and are not used."] if left else []
    return samples[: bins * size].reshape(bins, size, -1).mean(axis=1), warnings


def jackknife(raw: Array) -> Array:
    """The means that leave out one raw sample each."""
    return np.asarray((raw.sum(axis=0) - raw) / max(len(raw) - 1, 1))
