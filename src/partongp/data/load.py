"""From a description and its files to checked measurements."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Array, checked_covariance
from partongp.data.checks import data_warnings
from partongp.data.cuts import apply_cuts
from partongp.data.description import Source
from partongp.data.files import files_of, paths_of
from partongp.data.folding import fold, refuse_duplicates
from partongp.data.measurements import Measurements
from partongp.data.resampling import binned, jackknife, mean_and_covariance
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.formats import read_blocks
from partongp.storage.provenance import provenance


def load_measurements(folder: Path, source: Source, name: str, described: Path) -> Measurements:
    """Read, fold and cut the ensemble `name`. Errors in its description name `described`."""
    files = files_of(folder, source)
    # Samples come first: they share one covariance across all files.
    blocks = sorted(read_blocks(files, source), key=lambda block: block.samples is None)
    places = [place for block in blocks for place in block.places]
    with located(described):
        limits.require(len(places), limits.ENSEMBLE_POINTS, "points", "Split the ensemble.")
    mean, cov, samples, warnings = _statistics(blocks, source)
    stated = [block.lattice for block in blocks if block.lattice] + [source.lattice]
    lattice = {k: v for each in stated for k, v in each.model_dump(exclude_none=True).items()}
    nu, z, p, imaginary = (
        np.concatenate([getattr(block, key) for block in blocks])
        for key in ("nu", "z", "p", "imaginary")
    )
    nu, z = _completed(nu, z, p, lattice.get("sites"), places)
    sign = np.where(imaginary, source.imaginary_sign, 1.0)
    data = Measurements(
        nu=nu,
        z=z,
        p=p,
        imaginary=imaginary,
        mean=mean * sign,
        cov=cov * np.outer(sign, sign),
        samples=samples,
        normalization=source.normalization,
        warnings=warnings + [warning for block in blocks for warning in block.warnings],
        **lattice,
    )
    refuse_duplicates(data, places)
    data = fold(data, places)
    with located(described):
        data = apply_cuts(data, source.cuts)
    data = data.subset(np.lexsort((data.nu, data.p, data.z, data.imaginary)))
    kind = source.resampling if any(block.samples is not None for block in blocks) else None
    about = {
        "ensemble": name,
        "origin": source.origin,
        "source": source.model_dump(mode="json", include=set(Source.model_fields) - {"files"}),
        "provenance": provenance(paths_of(files)),
    }
    return replace(data, warnings=data.warnings + data_warnings(data, kind), about=about)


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
    mean = np.concatenate(means)
    cov, start = np.zeros((len(mean), len(mean))), 0
    for piece in covariances:
        cov[start : start + len(piece), start : start + len(piece)] = piece
        start += len(piece)
    return mean, cov, count, warnings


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


def _completed(
    nu: Array, z: Array, p: Array, sites: int | None, places: list[str]
) -> tuple[Array, Array]:
    """Fill in nu = 2 pi p z / sites, or a whole z from the same relation."""
    if sites is not None:
        unit = 2 * np.pi * p / sites
        nu = np.where(np.isnan(nu), unit * z, nu)
        steps = nu / np.where(unit == 0, np.nan, unit)
        if np.all(np.abs(steps - np.round(steps))[np.isnan(z)] < 0.01):
            z = np.where(np.isnan(z), np.round(steps), z)
    if np.isnan(nu).any():
        raise InputError(
            f"{places[np.isnan(nu).argmax()]}: nu is unknown. Give nu, or z and p together with "
            "'lattice: {sites: ...}' (or --sites)."
        )
    return nu, z
