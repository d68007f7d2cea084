"""The numbers of one HDF5 dataset, however it stores its real and imaginary parts."""

from pathlib import Path
from typing import Literal

import h5py
import numpy as np

from partongp import limits
from partongp.arrays import Array, finite
from partongp.errors import InputError, located
from partongp.readers.hdf5_sources import require_written, resolved, with_its_storage
from partongp.readers.headings import heading
from partongp.settings import Part


def samples_of(
    stored: h5py.File,
    name: str,
    part: Part,
    linked: list[Path],
    *,
    named: bool,
    axes: Literal[1, 2],
) -> Array:
    """One part, as a list or with `axes` = 2 as a matrix.

    `named` says that real numbers are known to be of this part.
    """
    with located(f"dataset {name}"):
        dataset = resolved(stored, name, linked)
    if not isinstance(dataset, h5py.Dataset):
        raise InputError(
            f"the dataset {name} is missing. Correct the template, or the lists 'p' and 'z'; for "
            "one part alone, state 'part'."
        )
    members = dataset.dtype.names or ()
    fields = {
        heading({"r": "re", "i": "im"}.get(member.lower(), member)).part: member
        for member in members
    }
    compound = fields.keys() == {"re", "im"} and len(members) == 2
    shape = _shape_of_part(dataset, axes)
    if not (compound or dataset.dtype.kind in "fiuc") or shape is None:
        raise InputError(
            f"dataset {name} has shape {dataset.shape}. It must be "
            f"{'one list' if axes == 1 else 'a matrix (sample, z)'} of numbers, or of pairs of a "
            "real and an imaginary part."
        )
    limits.require_samples(max(shape), int(np.prod(shape)) // max(shape))
    with located(f"dataset {name}"):
        require_written(dataset, linked)

    values = with_its_storage(dataset)[()].ravel()
    if compound:
        values = values[fields[part]]
    elif len(values) > np.prod(shape):
        values = values[int(part == "im") :: 2]
    elif values.dtype.kind == "c":
        values = values.imag if part == "im" else values.real
    elif not named:
        raise InputError(
            f"dataset {name} is not complex. State 'part', or put {{part}} in its path."
        )
    return finite(values.reshape(shape), f"dataset {name}", axes)


def _shape_of_part(dataset: h5py.Dataset, axes: int) -> tuple[int, ...] | None:
    """Without axes of length 1, and without a last one for the two parts."""
    shape: tuple[int, ...] = dataset.shape or ()
    if not shape or not dataset.size:
        return None
    lengths = [length for length in shape if length > 1]
    if (
        len(lengths) == axes + 1
        and shape[-1] == 2
        and dataset.dtype.kind == "f"
        and dataset.size > 4
    ):
        lengths.pop()
    if len(lengths) > axes:
        return None
    return (*lengths, *[1] * (axes - len(lengths)))
