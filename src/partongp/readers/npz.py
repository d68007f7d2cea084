"""Named arrays, from an .npz file or a DataFrame. They are read as the columns of a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from partongp.arrays import Array, finite
from partongp.declarations.registry import column_spellings
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import ERRORS, heading, squashed
from partongp.readers.npy import holds_samples, read_archive
from partongp.readers.selection import Selection
from partongp.readers.source import File, Source
from partongp.readers.text.columns import Words
from partongp.readers.text.containers import line_of
from partongp.readers.text.table import from_lines

_MATRICES = ("cov", "covariance", "corr", "correlation")
_VAGUE_NAMES = ("n", "obs", "type")  # which need not be a momentum or a part
_WORDS = Words(row="point", column="array")


Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def read(file: File, source: Source, selection: Selection) -> Block:
    """One archive. Arrays with one entry, or one for each point, are columns."""
    archive = read_archive(Path(file.path), _is_needed)
    arrays = {name: array for name, array in archive.items() if array is not None}
    if samples := _samples_among(arrays, source):
        block, columns = _with_samples(samples, arrays, file, source, selection)
        others = {name: "samples" for name in arrays if _holds_samples(name, arrays[name], source)}
    else:
        matrix = next((name for name in sorted(arrays, key=len) if _is_matrix(name)), None)
        _require_means(arrays, source, list(archive), has_matrix=matrix is not None)
        block, columns = _with_means(arrays, matrix, file, source, selection)
        others = {matrix: "matrix"} if matrix else {}

    for name in archive:
        if name in others:
            block.tell("stated", f"array {name}", others[name])
        elif name not in columns:
            block.tell("unused", f"array {name}", "not read")
    return block


def from_columns(
    columns: Mapping[str, Any],
    words: Words,
    file: File,
    source: Source,
    selection: Selection,
    cov: Array | None = None,
) -> Block:
    """The table with these columns. `words` says what its rows and columns are called."""
    rows = zip(*(np.asarray(column).tolist() for column in columns.values()), strict=True)
    lines = iter([(-1, line_of(columns)), *enumerate(map(line_of, rows))])
    return from_lines(lines, words, file, source, selection, cov)


def _with_samples(
    samples: dict[str, Array], arrays: Arrays, file: File, source: Source, selection: Selection
) -> tuple[Block, Arrays]:
    """The block, and the arrays that were its columns."""
    count = next(iter(samples.values())).shape[1]
    # Each point's value is its place among the samples, which so follow it through the table.
    columns = {role: count * k + np.arange(count) for k, role in enumerate(samples)}
    coordinates = {
        name: array
        for name, array in arrays.items()
        if array.ndim < 2 and heading(name).role not in ("sample", "mean", *ERRORS)
    }
    columns |= _columns_among(coordinates, count)

    kept_roles = {"part", *column_spellings()}
    named = {role: name for role, name in source.columns.items() if role in kept_roles}
    source = source.model_copy(update={"columns": named})
    no_errors = np.zeros((count * len(samples),) * 2)
    block = from_columns(columns, _WORDS, file, source, selection, no_errors)

    assert block.mean is not None
    block.samples = np.hstack(list(samples.values()))[:, block.mean.astype(int)]
    block.mean = None
    block.cov = None
    stand_ins = {f"array {role}" for role in samples}
    block.account = [entry for entry in block.account if entry.topic not in stand_ins]
    return block, columns


def _with_means(
    arrays: Arrays, matrix: str | None, file: File, source: Source, selection: Selection
) -> tuple[Block, Arrays]:
    """The same for means. `matrix` names their covariance or correlation, if they have one."""
    count = _point_count(arrays, source)
    candidates = {
        name: array
        for name, array in arrays.items()
        if name != matrix and (heading(name).role != "sample" or array.size == count > 1)
    }
    columns = _columns_among(candidates, count)
    cov = finite(arrays[matrix], "cov", 2) if matrix else None
    block = from_columns(columns, _WORDS, file, source, selection, cov)
    if cov is not None and len(cov) == len(block.places) > count:  # all real parts stand first
        order = np.argsort(np.argsort(block.imaginary, kind="stable"))
        block = from_columns(columns, _WORDS, file, source, selection, cov[np.ix_(order, order)])
    return block, columns


def _columns_among(arrays: Arrays, count: int) -> dict[str, NDArray[Any]]:
    columns = {}
    for name, array in arrays.items():
        role = heading(name).role
        counts_configurations = squashed(name) == "n" and array.size < count
        if array.size in (1, count) and not counts_configurations:
            columns[name] = np.broadcast_to(array.ravel(), count)
        elif role in ("nu", "z", "p", "part", *ERRORS) and squashed(name) not in _VAGUE_NAMES:
            entries = "errors" if role in ERRORS else f"values of {name}"
            raise InputError(f"has {count} points but {array.size} {entries}. Give one each.")
    return columns


def _point_count(arrays: Arrays, source: Source) -> int:
    named = set(source.columns.values())
    means = [name for name in arrays if heading(name).role == "mean" or name in named]
    return max((arrays[name].size for name in means), default=0)


def _require_means(arrays: Arrays, source: Source, names: list[str], *, has_matrix: bool) -> None:
    roles = {heading(name).role for name in (*arrays, *source.columns)}
    has_text = any(array.dtype.kind in "US" for array in arrays.values())  # as in 0.971(2)
    has_errors = has_matrix or has_text or bool(roles & {"sample", *ERRORS})
    if not (_point_count(arrays, source) and has_errors):
        raise InputError(
            "needs the array 'samples', or 'mean' with 'cov' or 'error'. The arrays are "
            f"{', '.join(names) or 'none'}."
        )


def _is_matrix(name: str) -> bool:
    return squashed(name) in _MATRICES


def _is_needed(name: str) -> bool:
    return bool(heading(name).role) or _is_matrix(name)


def _holds_samples(name: str, array: NDArray[Any], source: Source) -> bool:
    fewest = 2 if heading(name).role == "mean" else 1  # one row of means is no matrix of samples
    is_named = holds_samples(name) or name in source.columns.values()
    return is_named and array.ndim == 2 and min(array.shape) >= fewest


def _samples_among(arrays: Arrays, source: Source) -> dict[str, Array]:
    """The matrices [sample, point], by the heading of their column: mean, re or im."""
    roles = {name: role for role, name in source.columns.items()}
    samples: dict[str, Array] = {}
    for name, array in arrays.items():
        if not _holds_samples(name, array, source):
            continue
        matrix = array.T if source.rows == "points" else array
        if matrix.dtype.kind == "c":
            by_part = {"re": matrix.real, "im": matrix.imag}
        else:
            part = heading(roles.get(name) or re.sub("(?i)samples?", "", name)).part
            by_part = {part or "mean": matrix}
        other_shape = any(earlier.shape != matrix.shape for earlier in samples.values())
        if other_shape or samples.keys() & by_part.keys():
            raise InputError(
                f"has several arrays of samples, such as {name}. Keep one for each part."
            )
        samples |= {role: finite(values, name, 2) for role, values in by_part.items()}
    return samples
