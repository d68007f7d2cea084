"""From a description and its files to checked measurements."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Index, is_correlated
from partongp.data.account import Entry, merged
from partongp.data.covariance import rank
from partongp.data.measurements import Measurements
from partongp.data.resampling import Resampling
from partongp.data.statistics import Statistics
from partongp.ensembles.checks import (
    data_warnings,
    mixture_warnings,
    part_warnings,
    reading_warnings,
    unreduced_warnings,
)
from partongp.ensembles.coordinates import Coordinates
from partongp.ensembles.cuts import apply_cuts, passes
from partongp.ensembles.files import files_of, paths_of
from partongp.ensembles.folding import fold
from partongp.ensembles.kinds import coordinates_of, kind_of
from partongp.ensembles.reduction import (
    DOUBLE_RATIO,
    identities,
    paired_terms,
    ratio_points,
    refuse_duplicates,
    selected,
)
from partongp.ensembles.samples import statistics_of
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.formats import idle_keys, read_blocks
from partongp.readers.npz import from_columns
from partongp.readers.selection import Selection
from partongp.readers.source import Format, Source
from partongp.storage.provenance import provenance

FOURIER = ("ioffe_time", "lamet")  # the kinds whose points have z and p, and mirror images


def load_measurements(
    folder: Path,
    source: Source,
    name: str,
    described: Path,
    columns: dict[str, object] | None = None,
) -> tuple[Measurements, list[Path]]:
    """Read, select, reduce, fold and cut the ensemble `name`; also the files that it came from.

    Errors in its description name `described`. With `columns`, those are the one table.
    """
    files, selection = files_of(folder, source), Selection(source.select)
    form: Format = "table"
    if columns is None:
        blocks, form = read_blocks(files, source, selection)
    else:
        with located(name):
            blocks, files = [from_columns(columns, "row", files[0], source, selection)], []
    paths = paths_of(files) + [path for block in blocks for path in block.linked]
    # Samples come first: they share one covariance across all files.
    blocks.sort(key=lambda block: block.samples is None)
    data, blocks = _points(blocks, source, selection, form, described)
    kind = source.resampling if any(block.samples is not None for block in blocks) else None
    account = [Entry("stated", "format", form)]
    account += [
        e._replace(file=b.name) for b in blocks for e in (*b.account, *_part_entry(b, data))
    ]
    account += [*data.account, _covariance_entry(data, kind)]
    account += [
        Entry("unused", f"key {key}", "has no effect on these files")
        for key in idle_keys(source, form, bool(kind))
    ]
    about = {
        "ensemble": name,
        "origin": source.origin,
        "source": source.model_dump(mode="json", include=set(Source.model_fields) - {"files"}),
        "provenance": provenance(paths),
    }
    warnings = data.warnings + (data_warnings(data, kind) if data.kind in FOURIER else [])
    return replace(
        data, account=merged(account), warnings=list(dict.fromkeys(warnings)), about=about
    ), paths


def _points(
    blocks: list[Block], source: Source, selection: Selection, form: Format, described: Path
) -> tuple[Measurements, list[Block]]:
    with located(described):
        blocks, weights, term_of = selected(blocks, selection)
        limits.require(len(term_of), limits.ENSEMBLE_POINTS, "points", "Split the ensemble.")
    data, statistics = _as_read(blocks, source, term_of)
    places = [place for block in blocks for place in block.places]
    files = [block.file for block in blocks for _ in block.places]
    unnamed = ~np.concatenate([block.part_stated for block in blocks]) & ~data.imaginary
    in_file = form == "hadstruc" or (form == "hdf5" and bool(source.hdf5 and source.hdf5.reduce))
    reducing = source.reduce or in_file
    if reducing and data.kind != "ioffe_time":
        raise InputError(
            f"{described}: 'reduce' gives the ratio scheme of Ioffe times, which data of the "
            f"kind '{data.kind}' are not in. Remove it."
        )
    if data.kind != "structure_function":  # experiments do measure one point at several energies
        names = dict.fromkeys(name for block in blocks for name in block.labels)
        labels = {
            k: [c for b in blocks for c in b.labels.get(k, [""] * len(b.places))] for k in names
        }
        own = zip(identities(data), term_of, files, reducing & (data.z * data.p == 0), strict=True)
        refuse_duplicates(
            data,
            [f"{key} {term} {file * int(rest)}" for key, term, file, rest in own],
            places,
            labels,
        )
    kept = np.arange(len(places))

    def become(points: Index, found: Statistics) -> None:
        nonlocal data, statistics, kept
        statistics, kept = found, kept[points]
        data = replace(data.subset(points), mean=found.mean, cov=found.covariance())

    if len(weights) > 1 or weights[0] != 1:
        terms = paired_terms(data, term_of, places)
        become(terms[0], statistics.summed(terms, weights))
    if reducing:
        with located(described):  # a point that is cut needs no denominator
            passing = passes(
                replace(data, nu=abs(data.nu), z=abs(data.z), p=abs(data.p)), source.cuts
            )
        factors = ratio_points(data, passing, [files[k] for k in kept], [places[k] for k in kept])
        if cut := np.count_nonzero(~passing & (data.z * data.p != 0)):
            data.notes.append(f"Cuts leave out {cut} of {cut + factors.shape[1]} points.")
        become(factors[0], statistics.product(factors, DOUBLE_RATIO))
        listed = any(0 in (*(each.p or ()), *(each.z or ())) for each in (source, *source.files))
        data = replace(
            data, normalization=source.normalization or (1.0 if source.reduce or listed else None)
        )
        data.account.append(Entry("stated", "reduced", "by the double ratio with p = 0 and z = 0"))
    sign = np.where(data.imaginary, source.imaginary_sign, 1.0)
    data = replace(
        data,
        mean=data.mean * sign,
        cov=data.cov * np.outer(sign, sign),
        shared={
            key: sign[:, None] * each for key, each in statistics.sources(data.sample_tag).items()
        },
    )
    if data.kind in FOURIER:
        doubts = part_warnings(data.subset(np.flatnonzero(unnamed[kept]))) + mixture_warnings(data)
        data = fold(replace(data, warnings=data.warnings + doubts), [places[k] for k in kept])
        data.warnings.extend(unreduced_warnings(data) if data.kind == "ioffe_time" else ())
    if not reducing:
        with located(described):
            data = apply_cuts(data, source.cuts)
    return data.subset(np.lexsort((data.nu, data.p, data.z, data.imaginary))), blocks


def _as_read(
    blocks: list[Block], source: Source, term_of: list[int]
) -> tuple[Measurements, Statistics]:
    kind = kind_of(blocks, source)
    coordinates = coordinates_of(blocks, kind, source)
    where = Coordinates(blocks, source, needs_nu=kind in (*FOURIER, "gpd"))
    momenta = [f"{abs(p)} {term}" for p, term in zip(where.p, term_of, strict=True)]
    statistics, notes, warnings = statistics_of(blocks, source, momenta)
    readings = [block.reading_error for block in blocks if block.reading_error is not None]
    data = Measurements(
        nu=where.nu,
        z=where.z,
        p=where.p,
        imaginary=np.concatenate([block.imaginary for block in blocks]),
        mean=statistics.mean,
        cov=statistics.covariance(),
        kind=kind,
        coordinates=coordinates,
        samples=int(min(statistics.counts[statistics.counts > 0], default=0)),
        counts=statistics.counts,
        normalization=source.normalization,
        z_unit=where.units["z"],
        p_unit=where.units["p"],
        reading_error=np.concatenate(readings) if len(readings) == len(blocks) else None,
        account=where.account,
        notes=notes,
        warnings=warnings + where.warnings + [w for b in blocks for w in reading_warnings(b)],
        **dict(where.lattice),
    )
    if kind == "moments" and all(block.part_stated.all() for block in blocks):
        data = replace(data, coordinates={**coordinates, "part stated": np.ones(len(data.nu))})
    return data, statistics


def _part_entry(block: Block, data: Measurements) -> list[Entry]:
    held = " and ".join(("real", "imaginary")[k] for k in np.unique(block.imaginary).astype(int))
    entry = Entry("stated" if block.part_stated.all() else "assumed", "part", held)
    return [entry] if data.kind in (*FOURIER, "gpd") else [Entry("stated", "kind", data.kind)]


def _covariance_entry(data: Measurements, kind: Resampling | None) -> Entry:
    kept, points = rank(data.cov)
    if not is_correlated(data.cov):
        return Entry("assumed", "covariance", f"diagonal: the points are independent; rank {kept}")
    origin = f"from {data.samples} {kind} samples" if kind else "a full matrix"
    return Entry("stated", "covariance", f"{origin}; rank {kept} for {points} points with errors")
