"""Named arrays, from an .npz file or a DataFrame. They are read as the columns of a table."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from partongp.arrays import Array, errors_of, finite
from partongp.data.covariance import is_correlation
from partongp.data.resampling import covariance_factor
from partongp.declarations.registry import column_spellings
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import ERRORS, heading, squashed
from partongp.readers.npy import holds_samples, read_archive
from partongp.readers.selection import Selection
from partongp.readers.source import File, Source
from partongp.readers.text.columns import Words
from partongp.readers.text.containers import line_of
from partongp.readers.text.table import from_lines, lost_beside_samples

_MATRICES = ("cov", "covariance", "corr", "correlation")
_VAGUE_NAMES = ("n", "obs", "type")  # which need not be a momentum or a part
_ROUNDED = 0.02  # by which two stored correlations may differ
_WORDS = Words(row="point", column="array")


Arrays: TypeAlias = Mapping[str, NDArray[Any]]


def read(file: File, source: Source, selection: Selection) -> Block:
    """One archive. Arrays with one entry, or one for each point, are columns."""
    archive = read_archive(Path(file.path), _is_needed)
    arrays = {name: array for name, array in archive.items() if array is not None}
    if samples := _samples_among(arrays, source):
        block, columns = _with_samples(samples, arrays, file, source, selection)
        others = {name: "samples" for name in arrays if _holds_samples(name, arrays[name], source)}
        block.warnings += _beside_samples(arrays, samples, block, source)
    else:
        matrix = _one_matrix(arrays)
        _require_means(arrays, source, list(archive), has_matrix=matrix is not None)
        block, columns = _with_means(arrays, matrix, file, source, selection)
        others = {name: "matrix" for name in arrays if _is_matrix(name)}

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
    titles = [name for name in arrays if _holds_samples(name, arrays[name], source)]
    block.captions = [caption._replace(heading=titles[0]) for caption in block.captions]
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


def _one_matrix(arrays: Arrays) -> str | None:
    """The name of the covariance, or else of the correlation matrix. Several must agree."""
    names = [name for name in arrays if _is_matrix(name)]
    names.sort(key=lambda name: squashed(name).startswith("corr"))
    if not names:
        return None
    first = finite(arrays[names[0]], names[0], 2)
    for name in names[1:]:
        other = finite(arrays[name], name, 2)
        errors = errors_of(first)
        scale = np.outer(errors, errors)
        if other.shape == first.shape and is_correlation(other):
            other = other * scale
        if other.shape != first.shape or np.any(np.abs(other - first) > _ROUNDED * scale):
            raise InputError(f"the arrays {names[0]} and {name} disagree. Keep the right one.")
    has_errors = any(heading(name).role in ERRORS for name in arrays)
    if squashed(names[0]).startswith("corr") and is_correlation(first) and not has_errors:
        raise InputError(f"the array {names[0]} holds correlations alone. Add the array 'error'.")
    return names[0]


def _beside_samples(
    arrays: Arrays, samples: dict[str, Array], block: Block, source: Source
) -> list[str]:
    """Warnings of stored means and errors that are not those of the samples."""
    warnings = []
    values, *other_parts = samples.values()
    if len(values) < 2 or source.resampling is None:
        return []
    factor = covariance_factor(
        source.resampling, len(values), source.deleted, source.configurations
    )
    errors = np.sqrt(factor * len(values) * values.var(axis=0))
    for name, array in arrays.items():
        role = heading(name).role
        comparable = not other_parts and array.dtype.kind == "f" and len(array.shape) > 0
        if role == "systematic":
            warnings.append(lost_beside_samples(name, block))
        elif comparable and _contradicts_samples(name, array, values.mean(axis=0), errors):
            warnings.append(
                f"The array {name} of {block.name} disagrees with its samples, which are used. "
                "Check 'resampling', or remove one of the two."
            )
    return warnings


def _contradicts_samples(name: str, array: Array, mean: Array, errors: Array) -> bool:
    role = heading(name).role
    if squashed(name).startswith("cov") and array.shape == errors.shape * 2:
        return not np.allclose(errors_of(array), errors, rtol=0.2, atol=1e-12)
    if array.shape != errors.shape:
        return False
    if role == "mean":
        return bool(np.any(np.abs(array - mean) > errors + 1e-6 * np.abs(mean)))
    return role in ("error", "statistical") and not np.allclose(array, errors, rtol=0.2, atol=1e-12)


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
