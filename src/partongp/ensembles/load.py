"""From a description and its files to checked measurements."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Array, block_diagonal, checked_covariance
from partongp.data.account import Entry, merged
from partongp.data.covariance import is_correlated, rank
from partongp.data.measurements import Measurements
from partongp.data.resampling import Resampling, binned, jackknife, mean_and_covariance
from partongp.ensembles.checks import (
    data_warnings,
    mixture_warnings,
    part_warnings,
    reading_warnings,
)
from partongp.ensembles.coordinates import Coordinates
from partongp.ensembles.cuts import apply_cuts
from partongp.ensembles.files import files_of, paths_of
from partongp.ensembles.folding import fold, refuse_duplicates
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.formats import read_blocks
from partongp.readers.headings import squashed
from partongp.readers.source import Source
from partongp.storage.provenance import provenance


def load_measurements(
    folder: Path, source: Source, name: str, described: Path
) -> tuple[Measurements, list[Path]]:
    """Read, fold and cut the ensemble `name`; also every file that its numbers came from.

    Errors in its description name `described`.
    """
    files = files_of(folder, source)
    blocks, form = read_blocks(files, source)
    # Samples come first: they share one covariance across all files.
    blocks.sort(key=lambda block: block.samples is None)
    places = [place for block in blocks for place in block.places]
    with located(described):
        limits.require(len(places), limits.ENSEMBLE_POINTS, "points", "Split the ensemble.")
    mean, cov, samples, warnings = _statistics(blocks, source)
    where = Coordinates(blocks, source)
    imaginary = np.concatenate([block.imaginary for block in blocks])
    sign = np.where(imaginary, source.imaginary_sign, 1.0)
    readings = [block.reading_error for block in blocks if block.reading_error is not None]
    data = Measurements(
        nu=where.nu,
        z=where.z,
        p=where.p,
        imaginary=imaginary,
        mean=mean * sign,
        cov=cov * np.outer(sign, sign),
        samples=samples or source.configurations or 0,
        normalization=source.normalization,
        z_unit=where.units["z"],
        p_unit=where.units["p"],
        reading_error=np.concatenate(readings) if len(readings) == len(blocks) else None,
        warnings=warnings + where.warnings + [w for b in blocks for w in reading_warnings(b)],
        **dict(where.lattice),
    )
    refuse_duplicates(data, places)
    unnamed = ~np.concatenate([block.part_stated for block in blocks]) & ~imaginary
    doubts = part_warnings(data.subset(np.flatnonzero(unnamed))) + mixture_warnings(data)
    data = fold(data, places)
    with located(described):
        data = apply_cuts(data, source.cuts)
    data = data.subset(np.lexsort((data.nu, data.p, data.z, data.imaginary)))
    kind = source.resampling if any(block.samples is not None for block in blocks) else None
    paths = paths_of(files) + [path for block in blocks for path in block.linked]
    account = [Entry("stated", "format", form)]
    account += [e._replace(file=b.name) for b in blocks for e in (*b.account, _part_entry(b))]
    account += [*where.account, _covariance_entry(data, kind)]
    about = {
        "ensemble": name,
        "origin": source.origin,
        "source": source.model_dump(mode="json", include=set(Source.model_fields) - {"files"}),
        "provenance": provenance(paths),
    }
    warnings = list(dict.fromkeys(data.warnings + doubts + data_warnings(data, kind)))
    return replace(data, account=merged(account), warnings=warnings, about=about), paths


def _part_entry(block: Block) -> Entry:
    held = " and ".join(("real", "imaginary")[k] for k in np.unique(block.imaginary).astype(int))
    return Entry("stated" if block.part_stated.all() else "assumed", "part", held)


def _covariance_entry(data: Measurements, kind: Resampling | None) -> Entry:
    kept, points = rank(data.cov)
    if not is_correlated(data.cov):
        return Entry("assumed", "covariance", f"diagonal: the points are independent; rank {kept}")
    origin = f"from {data.samples} {kind} samples" if kind else "a full matrix"
    return Entry("stated", "covariance", f"{origin}; rank {kept} for {points} points with errors")


def _statistics(blocks: list[Block], source: Source) -> tuple[Array, Array, int, list[str]]:
    """Means, covariance, the number of samples behind it, and warnings."""
    means, covariances, count, warnings = [], [], 0, list[str]()
    if sampled := [block for block in blocks if block.samples is not None]:
        mean, cov, count, warnings = _from_samples(sampled, source)
        means, covariances = [mean], [cov]
    for block in blocks[len(sampled) :]:
        assert block.mean is not None and block.cov is not None
        with located(block.cov_file or block.file):
            covariances.append(checked_covariance(block.cov, len(block.mean)))
        means.append(block.mean)
        count = count or block.count
    cov = block_diagonal(covariances)
    names = {name for block in blocks for name in block.shared}
    # A fully correlated error of one name is one source, in whichever files it stands.
    for name in sorted(names):
        shift = np.concatenate([b.shared.get(name, np.zeros(len(b.places))) for b in blocks])
        cov = cov + np.outer(shift, shift)
    for column in source.correlated:
        if not names or (isinstance(column, str) and squashed(column) not in names):
            raise InputError(
                f"{blocks[0].file}: 'correlated' names {column!r}, which is no column of errors "
                "here. Name one; the errors in 0.97(2)(3) are called stat and sys."
            )
    return np.concatenate(means), cov, count, warnings


def _from_samples(blocks: list[Block], source: Source) -> tuple[Array, Array, int, list[str]]:
    first, kind = blocks[0], source.resampling
    if kind is None:
        raise InputError(
            f"{first.file}: holds samples, and their kind is never guessed. State 'resampling' "
            "(or --resampling) as jackknife, bootstrap, replica or raw."
        )
    matrices = [block.samples for block in blocks if block.samples is not None]
    for block, matrix in zip(blocks, matrices, strict=True):
        if len(matrix) != len(matrices[0]):
            raise InputError(
                f"{block.file}: has {len(matrix)} samples, but {first.file} has "
                f"{len(matrices[0])}. Give every point the same samples."
            )
        if block.sample_names != first.sample_names:
            raise InputError(
                f"{block.file}: names other samples than {first.file}. Number them alike."
            )
    with located(first.file):
        limits.require_samples(len(matrices[0]), sum(len(block.places) for block in blocks))
        columns, warnings = [], list[str]()
        for block, matrix in zip(blocks, matrices, strict=True):
            if source.bin_size > 1:
                matrix, warnings = binned(matrix, source.bin_size)
            # A ratio of single raw measurements is biased; one of jackknife means is not.
            matrix = jackknife(matrix) if kind == "raw" and block.ratio else matrix
            columns.append(block.ratio(matrix) if block.ratio else matrix)
        kind = "jackknife" if kind == "raw" and first.ratio else kind
        return *mean_and_covariance(np.hstack(columns), kind), len(columns[0]), warnings
