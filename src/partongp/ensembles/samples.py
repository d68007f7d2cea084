"""The blocks of all files as one set of points with their samples and their stated covariance."""

from itertools import compress

import numpy as np

from partongp import limits
from partongp.arrays import Array, Mask, block_diagonal, checked_covariance
from partongp.data.resampling import binned, centred, covariance_factor
from partongp.data.statistics import SampleGroup, Statistics
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.headings import squashed
from partongp.readers.source import Source
from partongp.readers.text.table import natural


def statistics_of(
    blocks: list[Block], source: Source, momenta: list[str]
) -> tuple[Statistics, list[str], list[str]]:
    """Also notes and warnings. Points with one entry in `momenta` must have the same samples."""
    sizes = [len(block.places) for block in blocks]
    mean = np.zeros(sum(sizes))
    counts = np.zeros(sum(sizes))
    covariances = []
    for block, end, size in zip(blocks, np.cumsum(sizes), sizes, strict=True):
        if block.mean is None or block.cov is None:
            covariances.append(np.zeros((size, size)))
            continue
        with located(block.cov_file or block.file):
            covariances.append(checked_covariance(block.cov, size))
        mean[end - size : end] = block.mean
        counts[end - size : end] = block.count or source.configurations or 0
    groups = []
    warnings = list[str]()
    for points, matrix in _grouped(blocks, source, momenta):
        if source.resampling is None:
            raise InputError(
                f"{blocks[0].file}: holds samples, and their kind is never guessed. State "
                "'resampling' (or --resampling) as jackknife, bootstrap, replica or raw."
            )
        with located(blocks[0].file):
            limits.require_samples(len(matrix), len(mean))
            if source.bin_size > 1:
                matrix, warnings = binned(matrix, source.bin_size)
            factor = covariance_factor(
                source.resampling, len(matrix), source.deleted, source.configurations
            )
        deviations = np.zeros((len(matrix), len(mean)))
        mean[points], deviations[:, points] = centred(matrix)
        count = min(len(matrix), source.configurations or len(matrix))
        counts[points] = count
        groups.append(SampleGroup(source.resampling, deviations, factor, count))
    notes = []
    if len(groups) > 1:
        numbers = ", ".join(str(len(group.deviations)) for group in groups)
        notes.append(
            f"Points with different numbers of samples ({numbers}) are taken as independent."
        )
    stated = block_diagonal(covariances) + _fully_correlated(blocks, source)
    return Statistics(mean, stated, counts, groups), notes, warnings


def _fully_correlated(blocks: list[Block], source: Source) -> Array | float:
    """A fully correlated error of one name is one source, in whichever files it stands."""
    names = {name for block in blocks for name in block.shared}
    titles = {squashed(title) for block in blocks for title in block.headings}
    for column in source.correlated:
        if not names or (isinstance(column, str) and squashed(column) not in names | titles):
            raise InputError(
                f"{blocks[0].file}: 'correlated' names {column!r}, which is no column of errors "
                "here. Name one; the errors in 0.97(2)(3) are called stat and sys."
            )
    shifts = [
        np.concatenate([b.shared.get(name, np.zeros(len(b.places))) for b in blocks])
        for name in sorted(names)
    ]
    return sum((np.outer(shift, shift) for shift in shifts), 0.0)


def _lacking(block: Block, present: Mask) -> str:
    if present.all() or not block.sample_names:
        return ""
    return f"this point lacks sample {block.sample_names[int(present.argmin())]}, and "


def _grouped(
    blocks: list[Block], source: Source, momenta: list[str]
) -> list[tuple[list[int], Array]]:
    """For each number of samples: the points that have it, and their samples."""
    groups: dict[int, tuple[list[int], list[Array]]] = {}
    first_of_momentum: dict[str, tuple[str, int]] = {}
    first_of_count: dict[int, tuple[str, list[str]]] = {}
    start = 0
    for block in blocks:
        checked = set()
        for at, column in enumerate(() if block.samples is None else block.samples.T):
            place = block.places[at]
            present = ~np.isnan(column)
            count = int(present.sum())
            other, other_count = first_of_momentum.setdefault(momenta[start + at], (place, count))
            if other_count != count:
                raise InputError(
                    f"{place}: {_lacking(block, present)}has {count} samples, but {other} has "
                    f"{other_count}. Only different momenta may have unequal numbers of samples. "
                    "Give these points the same."
                )
            if present.tobytes() not in checked:
                checked.add(present.tobytes())
                names = [str(natural(name)) for name in compress(block.sample_names, present)]
                other, other_names = first_of_count.setdefault(count, (place, names))
                if other_names != names:
                    raise InputError(
                        f"{place}: names other samples than {other}. Number them alike."
                    )
            points, columns = groups.setdefault(count, ([], []))
            points.append(start + at)
            columns.append(column[present])
        start += len(block.places)
    return [(points, np.column_stack(columns)) for points, columns in groups.values()]
