"""NumPy's files, whose arrays are checked by their headers before they are unpacked."""

import math
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy
from numpy.typing import NDArray

from partongp import limits
from partongp.errors import InputError, located
from partongp.readers.headings import heading
from partongp.storage.text import require_file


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


def read_archive(path: Path, needed: Callable[[str], bool]) -> dict[str, NDArray[Any] | None]:
    """The arrays of an .npz file by name. One that is not `needed` is None if it cannot be read."""
    require_file(path)
    arrays: dict[str, NDArray[Any] | None] = {}
    try:
        with zipfile.ZipFile(path) as packed:
            for member in packed.namelist():
                name = member.removesuffix(".npy")
                try:
                    with packed.open(member) as stream, located(f"array {name}"):
                        arrays[name] = _checked_array(stream, samples=holds_samples(name))
                except ValueError:
                    if needed(name):
                        raise
                    arrays[name] = None
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, ValueError, EOFError):
        raise InputError("is not a readable .npz file. Write it again with numpy.savez.") from None
    return arrays


def holds_samples(name: str) -> bool:
    """Whether an array of this name may be a matrix of samples."""
    return heading(name).role in ("sample", "mean") or "sample" in name.lower()


def _checked_array(stream: IO[bytes], *, samples: bool) -> NDArray[Any]:
    """An array is checked by its header before it is unpacked."""
    old = npy.read_magic(stream) == (1, 0)
    shape, _, dtype = (npy.read_array_header_1_0 if old else npy.read_array_header_2_0)(stream)
    _require_plain(shape, dtype, samples=samples)
    stream.seek(0)
    return npy.read_array(stream, allow_pickle=False)


def _require_plain(shape: tuple[int, ...], dtype: np.dtype[Any], *, samples: bool) -> None:
    if dtype.hasobject or dtype.itemsize > 256:
        raise InputError("holds Python objects or long text; pickles are never read. Save numbers.")
    if samples and shape:
        limits.require_samples(max(shape), math.prod(shape) // max(*shape, 1))
    else:
        limits.require(max(shape, default=1), limits.ENSEMBLE_POINTS, "points", "Split them.")
        limits.require(math.prod(shape), limits.SAMPLE_VALUES, "values", "Split them.")
