"""The readers by name. A new format is one function from files to blocks, listed here."""

from collections.abc import Callable
from pathlib import Path

from partongp import limits
from partongp.data.description import File, Format, Source
from partongp.errors import InputError, located
from partongp.readers import hdf5, jam, matrix, npz, pyerrors_json, table
from partongp.readers.block import Block

Reader = Callable[[list[File], Source], list[Block]]


def _file_by_file(read: Callable[[File, Source], Block]) -> Reader:
    def read_all(files: list[File], source: Source) -> list[Block]:
        blocks: list[Block] = []
        for file in files:
            with located(file.path):
                blocks.append(read(file, source))
                samples = blocks[-1].samples
                points = sum(len(block.places) for block in blocks)
                limits.require_samples(1 if samples is None else len(samples), points)
        return blocks

    return read_all


READERS: dict[Format, Reader] = {
    "table": _file_by_file(table.read),
    "matrix": _file_by_file(matrix.read),
    "jam": _file_by_file(jam.read),
    "hdf5": _file_by_file(hdf5.read),
    "hadstruc": _file_by_file(hdf5.read_hadstruc),
    "npz": _file_by_file(npz.read),
    "pyerrors": pyerrors_json.read_all,
}
_BY_ENDING: dict[str, Format] = {
    ".xlsx": "jam",
    ".h5": "hdf5",
    ".hdf5": "hdf5",
    ".npz": "npz",
    ".gz": "pyerrors",
    ".json": "pyerrors",
}


def read_blocks(files: list[File], source: Source) -> list[Block]:
    """Read the files in the stated format, or in the one that the first file's ending suggests."""
    name = source.format or _BY_ENDING.get(Path(files[0].path).suffix.lower(), "table")
    for file in files:
        if file.covariance is not None and name != "table":
            raise InputError(f"{file.path}: only a table takes a 'covariance' file. Remove it.")
    return READERS[name](files, source)
