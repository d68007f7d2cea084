"""The momenta and separations that an HDF5 file holds itself, as names, attributes or datasets."""

from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from partongp import limits
from partongp.arrays import Array, finite
from partongp.readers.hdf5_sources import require_written, resolved
from partongp.readers.headings import heading, unit_named
from partongp.units import in_standard_unit


class Axis(NamedTuple):
    """The values of z or p in `unit`, which is None if the file does not say it."""

    values: Array
    unit: str | None
    place: str


def axis_near(stored: h5py.File, name: str, role: str, linked: list[Path]) -> Axis | None:
    """The nearest attribute or dataset called z or p: at the dataset `name`, or above it."""
    steps = [step for step in name.split("/") if step]
    for depth in range(len(steps), -1, -1):
        path = "/".join(steps[:depth])
        member = resolved(stored, path, linked)
        if member is None:
            continue
        for key in member.attrs:
            if _names(key, role):
                return _axis(member.attrs[key], key, None, f"the attribute {key} of /{path}")
        for key in member if isinstance(member, h5py.Group) else ():
            inner = resolved(stored, f"{path}/{key}", linked) if _names(key, role) else None
            if isinstance(inner, h5py.Dataset) and inner.size <= limits.ENSEMBLE_POINTS:
                require_written(inner, linked)
                unit = inner.attrs.get("unit", inner.attrs.get("units"))
                return _axis(inner[()], key, unit, f"the dataset {inner.name}")
    return None


def _names(key: str, role: str) -> bool:
    """Unlike in a table, z3 and p3 are here the names of single points, and nz counts sites."""
    word = key.lower().removesuffix("_values").removesuffix("_list")
    return heading(word).role == role and word not in ("n", "nz", "np", "z3", "p3", "length")


def _axis(values: object, key: str, stated_unit: str | bytes | None, place: str) -> Axis:
    column = heading(key.lower().removesuffix("_values").removesuffix("_list"))
    if isinstance(stated_unit, bytes):
        stated_unit = stated_unit.decode()
    unit = column.unit or (unit_named(stated_unit) if stated_unit else None)
    factor, unit = in_standard_unit(str(column.role), 1, unit)
    return Axis(factor * finite(np.ravel(np.asarray(values)), place, 1), unit, place)
