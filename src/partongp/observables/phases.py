"""Data with both parts, from an operator that is not centred and so brings a phase."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from partongp.arrays import Array, Index, Mask
from partongp.errors import InputError
from partongp.observables.data_set import DataSet

Data = TypeVar("Data", bound=DataSet)
PHASES = (-1, 0, 1)
FAR_BETTER = 5.0  # in the logarithm of the evidence


def paired_parts(where: Array, real: Mask, imaginary: Mask) -> tuple[Index, Index]:
    """The places of Re M and of Im M where both are given. `where` is [datum, coordinate]."""
    keys = [row.tobytes() for row in np.round(where, 9) + 0.0]
    waiting: dict[bytes, list[int]] = {}
    for point in np.flatnonzero(real).tolist():
        waiting.setdefault(keys[point], []).append(point)
    pairs = []
    for point in np.flatnonzero(imaginary).tolist():
        if partners := waiting.get(keys[point]):
            pairs.append((partners.pop(0), point))
    first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
    return first, second


def without_phase(
    data: Data, angles: Array, pairs: tuple[Index, Index], name_of: Callable[[int], str]
) -> Data:
    """The data times exp(-i angle), with their covariance and their samples."""
    if not angles.any():
        return data
    real, imaginary = pairs
    is_paired = np.isin(np.arange(len(data.mean)), pairs)
    if (lone := np.flatnonzero((angles != 0) & ~is_paired)).size:
        raise InputError(
            f"a phase mixes Re M and Im M, but the point at {name_of(lone[0])} has one part only. "
            "Give both parts."
        )
    angle = angles[real, None]

    def rotated(rows: Array) -> Array:
        turned = rows.copy()
        turned[real] = np.cos(angle) * rows[real] + np.sin(angle) * rows[imaginary]
        turned[imaginary] = np.cos(angle) * rows[imaginary] - np.sin(angle) * rows[real]
        return turned

    return data.but(
        mean=rotated(data.mean[:, None])[:, 0],
        cov=rotated(rotated(data.cov).T),
        shared={key: rotated(loadings) for key, loadings in data.shared.items()},
    )


def better_phase_warnings(
    log_evidence: Callable[[int], float], phase: int, section: str
) -> list[str]:
    """If another phase explains the data far better than the stated one."""
    evidence = {other: log_evidence(other) for other in PHASES}
    best = max(PHASES, key=evidence.__getitem__)
    gain = evidence[best] - evidence[phase]
    if gain < FAR_BETTER:
        return []
    placing = "a centred operator" if best == 0 else "an operator with one end at the origin"
    return [
        f"The data fit far better with the phase {best}, that of {placing}: the logarithm of the "
        f"evidence rises by {gain:.0f}. The result depends strongly on it. Check your convention, "
        f"and state '{section}: {{phase: {best}}}' (phase={best})."
    ]


def real_then_imaginary(mean: Array) -> tuple[Array, Mask]:
    """Complex points along the last axis as real data, and which of those are imaginary parts."""
    count = np.shape(mean)[-1]
    return np.concatenate([np.real(mean), np.imag(mean)], axis=-1), np.arange(2 * count) >= count


def for_both_parts(values: Any, count: int) -> Any:
    """What is given for each of `count` complex points. A complex error has that of each part."""
    if np.iscomplexobj(values):
        return np.concatenate(
            [np.resize(np.real(values), count), np.resize(np.imag(values), count)]
        )
    if values is None or np.size(values) != count:
        return values
    return np.tile(np.ravel(values), 2)
