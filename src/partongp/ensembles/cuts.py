"""Cutting points and leaving them out, by any coordinate of their kind."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array, Mask
from partongp.data.measurements import Measurements
from partongp.declarations.kind import Kind
from partongp.declarations.registry import kind_named
from partongp.errors import InputError
from partongp.readers.cuts import Cuts, ExcludedPoint


def passes(points: Measurements, cuts: Cuts) -> Mask:
    """Which points are kept."""
    kind = kind_named(points.kind)
    kept = np.ones(len(points.mean), dtype=bool)
    for name, (low, high) in cuts.limits().items():
        values = _coordinate(points, kind, name)
        beyond = (values < low) | (values > high)
        if kind.reading.spared is not None:
            beyond &= ~kind.reading.spared(points, name)
        kept &= ~beyond
    for excluded in cuts.exclude:
        kept &= ~_named_by(excluded, points, kind)
    if not kept.any():
        raise InputError("the cuts leave no point. Loosen them.")
    return kept


def apply_cuts(points: Measurements, cuts: Cuts) -> Measurements:
    """The points that pass, with a note of how many did not."""
    kept = passes(points, cuts)
    if kept.all():
        return points
    note = f"Cuts leave out {np.count_nonzero(~kept)} of {len(kept)} points."
    return replace(points.subset(np.flatnonzero(kept)), notes=[*points.notes, note])


def _named_by(excluded: ExcludedPoint, points: Measurements, kind: Kind) -> Mask:
    named = np.ones(len(points.mean), dtype=bool)
    if excluded.part is not None:
        named = points.of_part(excluded.part)
    for name, value in excluded.coordinates().items():
        named &= np.isclose(_coordinate(points, kind, name), value, rtol=1e-3, atol=0)
    if not named.any():
        raise InputError(
            f"exclude: no point has {excluded.model_dump(exclude_none=True)}. "
            "Correct that entry or remove it."
        )
    return named


def _coordinate(points: Measurements, kind: Kind, name: str) -> Array:
    cuttable = {}
    for column in kind.columns:
        given = ~np.isnan(points.coordinate(column.name))
        if given.all() or (given.any() and column.in_some_files):
            cuttable[column.name] = column
    if name not in cuttable:
        raise InputError(
            f"a cut names {name}, which the files do not give. Cut on "
            f"{' or '.join(cuttable)} instead."
        )
    values = points.coordinate(name)
    return np.abs(values) if cuttable[name].symmetric else values
