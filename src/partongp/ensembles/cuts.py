"""Cutting points and leaving them out."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array, Mask
from partongp.data.measurements import Measurements
from partongp.errors import InputError
from partongp.readers.source import Cuts


def _coordinate(data: Measurements, name: str) -> Array:
    values: Array = getattr(data, name)
    if np.isnan(values).any():
        raise InputError(f"a cut names {name}, which the files do not give. Cut on nu instead.")
    return values


def passes(data: Measurements, cuts: Cuts) -> Mask:
    """Which points are kept."""
    keep = np.ones(len(data.nu), dtype=bool)
    for name in ("z", "p", "nu"):
        if (low := getattr(cuts, f"{name}_min")) is not None:
            keep &= _coordinate(data, name) >= low
        if (high := getattr(cuts, f"{name}_max")) is not None:
            keep &= _coordinate(data, name) <= high
    for point in cuts.exclude:
        named = np.ones_like(keep) if point.part is None else data.of_part(point.part)
        for name, value in point.model_dump(exclude_none=True, exclude={"part"}).items():
            named &= np.isclose(_coordinate(data, name), value, rtol=1e-3, atol=0)
        if not named.any():
            raise InputError(
                f"exclude: no point has {point.model_dump(exclude_none=True)}. "
                "Correct that entry or remove it."
            )
        keep &= ~named
    if not keep.any():
        raise InputError("the cuts leave no point. Loosen them.")
    return keep


def apply_cuts(data: Measurements, cuts: Cuts) -> Measurements:
    """The points that pass, with a note of how many did not."""
    if (keep := passes(data, cuts)).all():
        return data
    note = f"Cuts leave out {np.count_nonzero(~keep)} of {len(keep)} points."
    return replace(data.subset(np.flatnonzero(keep)), notes=[*data.notes, note])
