"""NumPy archives with the arrays nu, z, p, part, and samples or mean with cov or error."""

import math
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from partongp import limits
from partongp.arrays import finite
from partongp.data.description import File, Source
from partongp.errors import InputError, located
from partongp.readers.block import Block, independent, is_imaginary, kinematics
from partongp.storage.text import require_file

_NAMES = ("nu", "z", "p", "part", "mean", "cov", "error", "samples")


def read(file: File, source: Source) -> Block:
    """One archive. Complex samples give both parts."""
    arrays = _arrays(Path(file.path))
    found: dict[str, NDArray[Any]] = {
        name: arrays[name].ravel() for name in ("nu", "z", "p") if name in arrays
    }
    if "part" in arrays:
        found["imaginary"] = np.array([is_imaginary(w) for w in arrays["part"].astype(str).flat])
    if "samples" in arrays:
        samples = arrays["samples"]
        places = [f"point {k}" for k in range(samples.shape[-1] if samples.ndim else 0)]
        where = kinematics(file, places, found)
        if samples.dtype.kind == "c":
            where |= {name: np.tile(where[name], 2) for name in ("nu", "z", "p")}
            where["places"] *= 2
            where["imaginary"] = np.repeat([False, True], len(places))
            samples = np.concatenate([samples.real, samples.imag], axis=-1)
        return Block(**where, samples=finite(samples, "samples", 2))
    if "mean" not in arrays or not {"cov", "error"} & set(arrays):
        raise InputError("needs the array 'samples', or 'mean' with 'cov' or 'error'. Add them.")
    mean = finite(arrays["mean"], "mean", 1)
    places = [f"point {k}" for k in range(len(mean))]
    where = kinematics(file, places, found)
    if "cov" in arrays:
        return Block(**where, mean=mean, cov=arrays["cov"])
    errors = finite(arrays["error"], "error", 1)
    if len(errors) != len(mean):
        raise InputError(f"has {len(mean)} means but {len(errors)} errors. Give one each.")
    return Block(**where, mean=mean, cov=independent(errors, places))


def _arrays(path: Path) -> dict[str, NDArray[Any]]:
    """The arrays that matter, each checked by its header before it is unpacked."""
    require_file(path)
    arrays = {}
    try:
        with zipfile.ZipFile(path) as packed:
            for member in packed.namelist():
                name = member.removesuffix(".npy").casefold().replace("\u03bd", "nu")
                if name in _NAMES:
                    with packed.open(member) as stream, located(f"array {name}"):
                        old = npy.read_magic(stream) == (1, 0)
                        header = npy.read_array_header_1_0 if old else npy.read_array_header_2_0
                        shape, _, dtype = header(stream)
                        _require_plain(name, shape, dtype)
                        stream.seek(0)
                        arrays[name] = npy.read_array(stream, allow_pickle=False)
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError):
        raise InputError("is not a readable .npz file. Write it again with numpy.savez.") from None
    return arrays


def _require_plain(name: str, shape: tuple[int, ...], dtype: np.dtype[Any]) -> None:
    if dtype.hasobject or dtype.itemsize > 64:
        raise InputError("holds Python objects or long text; pickles are never read. Save numbers.")
    if name == "samples" and len(shape) == 2:
        limits.require_samples(*shape)
    else:
        limits.require(max(shape, default=1), limits.ENSEMBLE_POINTS, "points", "Split them.")
        limits.require(math.prod(shape), limits.SAMPLE_VALUES, "values", "Split them.")
