"""The readers by name. A new format is one function from files to blocks, listed here."""

import re
from collections.abc import Callable
from pathlib import Path

from partongp import limits
from partongp.declarations.kind import Kind
from partongp.declarations.registry import column_spellings
from partongp.errors import InputError, located
from partongp.readers import hdf5, matrix, npz, pyerrors_json
from partongp.readers.block import Block
from partongp.readers.selection import Selection
from partongp.readers.source import File, Format, Source
from partongp.readers.text import table
from partongp.storage.text import first_bytes

Reader = Callable[[list[File], Source, Selection], list[Block]]


def _file_by_file(read: Callable[[File, Source, Selection], Block]) -> Reader:
    def read_all(files: list[File], source: Source, selection: Selection) -> list[Block]:
        blocks: list[Block] = []
        for file in files:
            with located(file.path):
                blocks.append(read(file, source, selection))
                samples = blocks[-1].samples
                points = sum(len(block.places) for block in blocks)
                limits.require_samples(1 if samples is None else len(samples), points)
        return blocks

    return read_all


READERS: dict[Format, Reader] = {
    "table": _file_by_file(table.read),
    "matrix": _file_by_file(matrix.read),
    "jam": _file_by_file(table.read),
    "hdf5": _file_by_file(hdf5.read),
    "hadstruc": _file_by_file(hdf5.read_hadstruc),
    "npz": _file_by_file(npz.read),
    "pyerrors": pyerrors_json.read_all,
}
_BY_ENDING: dict[str, Format] = {".h5": "hdf5", ".hdf5": "hdf5", ".npz": "npz", ".json": "pyerrors"}
# The keys of a description that only some formats look at.
_KEYS_OF: dict[str, tuple[Format, ...]] = {
    "columns": ("table", "jam", "npz"),
    "sheet": ("table", "jam"),
    "rows": ("matrix", "npz"),
    "first_line": ("matrix",),
    "hdf5": ("hdf5",),
    "window": ("hadstruc",),
    "gamma_method_s": ("pyerrors",),
}
_PICKLES = (".pkl", ".pickle", ".pck", ".p")


def read_blocks(
    files: list[File], source: Source, selection: Selection
) -> tuple[list[Block], Format]:
    """Read the files in the stated format, or in the one that the first file suggests."""
    for file in files:
        with located(file.path):
            _refuse_pickle(Path(file.path))
    name = source.format or _format_of(Path(files[0].path))
    for file in files:
        if file.covariance is not None and name not in ("table", "jam"):
            raise InputError(f"{file.path}: only a table takes a 'covariance' file. Remove it.")
    files = [file for file in files if selection.admits_labels(file.labels)]
    if not files:
        return [], name
    return READERS[name](files, source, selection), name


def idle_keys(source: Source, file_format: Format, kind: Kind, *, sampled: bool) -> dict[str, str]:
    """The stated keys that have no effect on these files, each with the reason."""
    reasons = {
        key: f"it is for the format {' or '.join(formats)}, and not for {file_format}"
        for key, formats in _KEYS_OF.items()
        if file_format not in formats
    }
    if not sampled:
        reasons |= dict.fromkeys(("resampling", "bin_size", "deleted"), "the files hold no samples")
    if kind.column("z") is None:
        reasons |= dict.fromkeys(("nu", "z", "p", "units"), f"{kind.title} have no nu, z or p")
    for key in ("part", "imaginary_sign", "lattice"):
        if key in kind.keys.reasons:
            reasons[key] = kind.keys.reasons[key]
    idle = {
        key: reason
        for key, reason in reasons.items()
        if getattr(source, key) != Source.model_fields[key].default
    }
    for name in source.columns:
        if name in column_spellings() and kind.column(name) is None:
            idle[f"columns.{name}"] = f"{kind.title} have no such coordinate"
    return idle


def _format_of(path: Path) -> Format:
    ending = Path(path.name.lower().removesuffix(".gz")).suffix
    if not ending and re.match(rb'\s*\{\s*"', first_bytes(path)):
        return "pyerrors"
    return _BY_ENDING.get(ending, "table")


def _refuse_pickle(path: Path) -> None:
    start = first_bytes(path)
    if re.match(rb"\x80[\x02-\x05]", start) or (path.suffix in _PICKLES and start[:1] in b"(]}c"):
        raise InputError(
            "is a pickle, which can run code and is never opened. If you trust it, convert it:\n"
            f"    import pickle, numpy; d = pickle.load(open({path.name!r}, 'rb'))\n"
            "    numpy.savez('points.npz', nu=d['nu'], mean=d['mean'], cov=d['cov'])"
        )
