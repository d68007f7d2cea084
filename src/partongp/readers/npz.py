"""Named arrays, from an .npz file or a DataFrame. They are read as the columns of a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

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
from partongp.readers.text.containers import line_of
from partongp.readers.text.table import from_lines

_MATRICES = ("cov", "covariance", "corr", "correlation")


def read(file: File, source: Source, selection: Selection) -> Block:
    """One archive. Arrays with one entry, or one for each point, are columns."""
    found = read_archive(
        Path(file.path), lambda name: bool(heading(name).role) or squashed(name) in _MATRICES
    )
    arrays = {name: each for name, each in found.items() if each is not None}
    matrix = next((name for name in sorted(arrays, key=len) if squashed(name) in _MATRICES), None)
    sampled = _samples_among(arrays, source)
    if sampled:
        count = next(iter(sampled.values())).shape[1]
        # Each point's value is its place among the samples, which so follow it through the table.
        columns = {role: count * k + np.arange(count) for k, role in enumerate(sampled)}
        arrays = {
            k: v
            for k, v in arrays.items()
            if v.ndim < 2 and heading(k).role not in ("sample", "mean", *ERRORS)
        }
        source = source.model_copy(
            update={
                "columns": {
                    k: v
                    for k, v in source.columns.items()
                    if k == "part" or k in column_spellings()
                }
            }
        )
    else:
        named = set(source.columns.values())
        count, columns = (
            max(
                (v.size for k, v in arrays.items() if heading(k).role == "mean" or k in named),
                default=0,
            ),
            {},
        )
        arrays = {
            k: v for k, v in arrays.items() if heading(k).role != "sample" or v.size == count > 1
        }
    if not count or (not sampled and matrix is None and not _has_errors(arrays, source)):
        raise InputError(
            "needs the array 'samples', or 'mean' with 'cov' or 'error'. The arrays are "
            f"{', '.join(found) or 'none'}."
        )
    for name, each in arrays.items():
        if (
            name != matrix
            and each.size in (1, count)
            and not (squashed(name) == "n" and each.size < count)
        ):
            columns[name] = np.broadcast_to(each.ravel(), count)
        elif (role := heading(name).role) in ("nu", "z", "p", "part", *ERRORS) and squashed(
            name
        ) not in ("n", "obs", "type"):
            what = "errors" if role in ERRORS else f"values of {name}"
            raise InputError(f"has {count} points but {each.size} {what}. Give one each.")
    cov: Array | None = finite(arrays[matrix], "cov", 2) if matrix and not sampled else None
    cov = np.zeros((count * len(sampled),) * 2) if sampled else cov
    block = from_columns(columns, "point", file, source, selection, cov)
    if sampled:
        assert block.mean is not None
        block.samples = np.hstack(list(sampled.values()))[:, block.mean.astype(int)]
        block.mean = block.cov = None
    elif cov is not None and len(cov) == len(block.places) > count:  # all real parts stand first
        order = np.argsort(np.argsort(block.imaginary, kind="stable"))
        block = from_columns(columns, "point", file, source, selection, cov[np.ix_(order, order)])
    block.account = [
        entry._replace(topic=entry.topic.replace("column", "array"))
        for entry in block.account
        if entry.topic.removeprefix("column ") not in sampled
    ]
    for name, own in found.items():
        if own is not None and (
            (sampled and _is_matrix_of_samples(name, own, source))
            or (name == matrix and not sampled)
        ):
            block.tell("stated", f"array {name}", "samples" if sampled else "matrix")
        elif name not in columns:
            block.tell("unused", f"array {name}", "not read")
    return block


def from_columns(
    columns: Mapping[str, Any],
    word: str,
    file: File,
    source: Source,
    selection: Selection,
    cov: Array | None = None,
) -> Block:
    """The table with these columns. `word` is what a row is called in messages."""
    cells = zip(*(np.asarray(each).tolist() for each in columns.values()), strict=True)
    rows = (line_of(c.decode() if isinstance(c, bytes) else c for c in row) for row in cells)
    lines = iter([(-1, line_of(columns)), *enumerate(rows)])
    return from_lines(lines, word, file, source, selection, cov)


def _has_errors(arrays: Mapping[str, NDArray[Any]], source: Source) -> bool:
    roles = {heading(name).role for name in (*arrays, *source.columns)}
    return bool(roles & {"sample", *ERRORS}) or any(
        each.dtype.kind in "US" for each in arrays.values()
    )


def _is_matrix_of_samples(name: str, array: NDArray[Any], source: Source) -> bool:
    return (
        array.ndim == 2
        and min(array.shape) > (heading(name).role == "mean")
        and (holds_samples(name) or name in source.columns.values())
    )


def _samples_among(arrays: Mapping[str, NDArray[Any]], source: Source) -> dict[str, Array]:
    """The matrices [sample, point], by the heading of their column: mean, re or im."""
    found: dict[str, Array] = {}
    roles = {name: role for role, name in source.columns.items()}
    for name, each in arrays.items():
        if _is_matrix_of_samples(name, each, source):
            each = each.T if source.rows == "points" else each
            part = heading(roles.get(name) or re.sub("(?i)samples?", "", name)).part
            parts = (
                {"re": each.real, "im": each.imag}
                if each.dtype.kind == "c"
                else {part or "mean": each}
            )
            if found.keys() & parts.keys() or any(
                own.shape != each.shape for own in found.values()
            ):
                raise InputError(
                    f"has several arrays of samples, such as {name}. Keep one for each part."
                )
            found |= {role: finite(values, name, 2) for role, values in parts.items()}
    return found
