"""NumPy archives with the arrays nu, z, p, part, and samples or mean with cov or error."""

import math
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from partongp import limits
from partongp.arrays import finite
from partongp.data.account import Entry
from partongp.errors import InputError, located
from partongp.readers.block import Block, is_imaginary, kinematics, one_lattice
from partongp.readers.headings import ERRORS, Heading, heading, squashed
from partongp.readers.source import File, Source
from partongp.readers.uncertainties import combined, set_covariance
from partongp.storage.text import require_file
from partongp.units import in_standard_unit

_MATRICES = ("cov", "covariance", "corr", "correlation")
_ROLES = ("nu", "z", "p", "part", "mean", "sample", "spacing_fm", "sites", "pion_mass_mev", *ERRORS)


def read(file: File, source: Source) -> Block:
    """One archive. Its arrays have the names of columns; complex ones give both parts."""
    arrays, unused = _arrays(Path(file.path))
    by_role = {str(own.role): own for own in sorted(arrays, key=lambda own: own.rank)}
    listed = f"The arrays are {', '.join([own.text for own in arrays] + unused) or 'none'}."
    sampled = "sample" in by_role and arrays[by_role["sample"]].ndim == 2
    if not sampled and not ("mean" in by_role and by_role.keys() & {"matrix", *ERRORS}):
        raise InputError(f"needs the array 'samples', or 'mean' with 'cov' or 'error'. {listed}")
    data = by_role["sample" if sampled else "mean"]
    if any(own.role == data.role and own.part != data.part for own in arrays):
        raise InputError(f"has an array for each part. Save one complex array. {listed}")
    values = arrays[data]
    count = values.shape[-1] if values.ndim else 0
    found: dict[str, Any] = {}
    units, lattice = dict[str, str | None](), dict[str, dict[float, int]]()
    for role, own in by_role.items():
        if role in ("nu", "z", "p", "spacing_fm", "sites", "pion_mass_mev"):
            factor, units[role] = in_standard_unit(role, 1, own.unit)
            found[role] = finite(arrays[own].ravel(), own.text, 1) * factor
            if role not in ("nu", "z", "p"):
                lattice[role] = dict.fromkeys(found[role].tolist(), 1)
    if "part" in by_role:
        found["imaginary"] = [is_imaginary(w) for w in arrays[by_role["part"]].astype(str).flat]
    elif data.part:
        found["imaginary"] = data.part == "im"
    block = kinematics(file, [f"point {k}" for k in range(count)], found, units)
    block.lattice = one_lattice(lattice)
    both = values.dtype.kind == "c"
    if both:
        block.nu, block.z, block.p = (np.tile(each, 2) for each in (block.nu, block.z, block.p))
        block.places, block.imaginary = block.places * 2, np.repeat([False, True], count)
        block.part_stated = np.ones(2 * count, dtype=bool)
        values = np.concatenate([values.real, values.imag], axis=-1)
    errors = [own for own in arrays if own.role == "systematic" or own in by_role.values()]
    errors = [] if sampled else [own for own in errors if own.role in ERRORS]
    if sampled:
        block.samples = finite(values, data.text, 2)
    else:
        block.mean = finite(values, data.text, 1)
        matrix = finite(arrays[by_role["matrix"]], "cov", 2) if "matrix" in by_role else None
        _add_errors(block, {own: arrays[own].ravel() for own in errors}, matrix, source, both)
    idle = ("mean", "matrix", *ERRORS) if sampled else ("sample",)
    for own in arrays:
        if own in errors or (by_role[str(own.role)] == own and own.role not in idle):
            block.tell("stated", f"array {own.text}", str(own.role))
        else:
            unused.append(own.text)
    for name in unused:
        block.tell("unused", f"array {name}", "not read")
    return block


def _add_errors(
    block: Block, arrays: dict[Heading, Any], matrix: Any, source: Source, both: bool
) -> None:
    columns, notes, count = {}, set[Entry](), len(block.places)
    marked = {squashed(str(name)) for name in source.correlated}
    for own, sizes in arrays.items():
        if both and len(sizes) < count:
            sizes = np.concatenate([sizes.real, sizes.imag if sizes.dtype.kind == "c" else sizes])
        if len(sizes) != count:
            raise InputError(f"has {count} means but {len(sizes)} errors. Give one each.")
        columns[replace(own, correlated=squashed(own.text) in marked)] = finite(sizes, own.text, 1)
    errors = []
    for k in range(count):
        with located(f"point {k}"):
            errors.append(combined([(own, sizes[k]) for own, sizes in columns.items()], notes))
    block.account += sorted(notes)
    set_covariance(block, errors, matrix, "the array cov")


def read_array(path: Path) -> NDArray[Any]:
    """The array in an .npy file."""
    require_file(path)
    try:
        with path.open("rb") as stream:
            return _checked_array(stream, samples=True)
    except InputError:
        raise
    except (ValueError, EOFError):
        raise InputError("is not a readable .npy file. Write it again with numpy.save.") from None


def _arrays(path: Path) -> tuple[dict[Heading, NDArray[Any]], list[str]]:
    """The arrays that matter, and the names of the others."""
    require_file(path)
    arrays, unused = {}, []
    try:
        with zipfile.ZipFile(path) as packed:
            for member in packed.namelist():
                name = member.removesuffix(".npy")
                own = Heading(name, "matrix") if squashed(name) in _MATRICES else heading(name)
                if own.role not in ("matrix", *_ROLES) or squashed(name) in ("n", "obs", "type"):
                    unused.append(name)
                    continue
                own = replace(own, rank=2) if squashed(name) in ("samples", "cov") else own
                with packed.open(member) as stream, located(f"array {name}"):
                    arrays[own] = _checked_array(stream, samples=own.role == "sample")
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError):
        raise InputError("is not a readable .npz file. Write it again with numpy.savez.") from None
    return arrays, unused


def _checked_array(stream: IO[bytes], samples: bool) -> NDArray[Any]:
    """An array is checked by its header before it is unpacked."""
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    _require_plain(samples, shape, dtype)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _require_plain(samples: bool, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.hasobject or dtype.itemsize > 256:
        raise InputError("holds Python objects or long text; pickles are never read. Save numbers.")
    if samples and shape:
        limits.require_samples(max(shape), math.prod(shape) // max(*shape, 1))
    else:
        limits.require(max(shape, default=1), limits.ENSEMBLE_POINTS, "points", "Split them.")
        limits.require(math.prod(shape), limits.SAMPLE_VALUES, "values", "Split them.")
