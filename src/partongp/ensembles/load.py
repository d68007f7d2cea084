"""From a description and its files to checked measurements."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Array, Index, is_correlated
from partongp.data.account import Entry, merged
from partongp.data.covariance import rank
from partongp.data.measurements import Measurements
from partongp.data.resampling import Resampling
from partongp.data.statistics import Statistics
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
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
from partongp.ensembles.passed_over import passed_over_warnings, refuse_mixed_subjects
from partongp.ensembles.recognition import layout_of, recognise_kind, take_coordinates
from partongp.ensembles.reduction import (
    DOUBLE_RATIO,
    identities,
    paired_terms,
    ratio_points,
    refuse_duplicates,
    selected,
)
from partongp.ensembles.samples import statistics_of
from partongp.ensembles.stray_errors import stray_error_warnings
from partongp.errors import located
from partongp.readers.block import Block, joined_labels
from partongp.readers.formats import idle_keys, read_blocks
from partongp.readers.npz import from_columns
from partongp.readers.selection import Selection
from partongp.readers.source import Format, Source
from partongp.readers.text.columns import Words
from partongp.storage.provenance import provenance


@dataclass(frozen=True)
class _Rows:
    """Points on their way, with their samples and with the rows of the files that they are from."""

    points: Measurements
    statistics: Statistics
    places: list[str]
    files: list[str]
    part_stated: list[bool]

    def derived(self, rows: Index, statistics: Statistics) -> "_Rows":
        """New points, each of which stands in for one of `rows`."""
        points = self.points.subset(rows)
        return _Rows(
            points=replace(points, mean=statistics.mean, cov=statistics.covariance()),
            statistics=statistics,
            places=[self.places[row] for row in rows],
            files=[self.files[row] for row in rows],
            part_stated=[self.part_stated[row] for row in rows],
        )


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
    selection = Selection(source.select)
    blocks, file_format, paths = _read(folder, source, selection, name, columns)
    with located(described):
        blocks, weights, terms = selected(blocks, selection)
        limits.require(len(terms), limits.ENSEMBLE_POINTS, "points", "Split the ensemble.")

    kind = recognise_kind(blocks, source)
    reducing = _reduces(source, file_format)
    if reducing:
        with located(described):
            kind.require(Feature.REDUCTION, "'reduce'", "Remove it.")

    about: dict[str, object] = {
        "ensemble": name,
        "origin": source.origin,
        "source": source.model_dump(mode="json", include=_recorded_keys(source)),
        "provenance": provenance(paths),
    }
    rows = _as_read(blocks, kind, source, terms, about)
    if not kind.reading.repeats_points:
        _refuse_duplicates(rows, blocks, terms, reducing=reducing)
    refuse_mixed_subjects(blocks, kind, source)
    rows = _sum_of_terms(rows, weights, terms)
    rows = _combined_by_kind(rows, blocks, kind, source)
    if reducing:
        rows = _double_ratio(rows, source, described)
    points = _with_convention(rows, source)
    if kind.reading.has_mirror_images:
        points = _folded(points, rows, kind)
    with located(described):
        if kind.reading.complete is not None:
            points = kind.reading.complete(points, source)
        if not reducing:  # the double ratio has made its cuts
            points = apply_cuts(points, source.cuts)
    points = points.subset(np.lexsort((points.nu, points.p, points.z, points.imaginary)))
    return _with_account(points, blocks, kind, source, file_format), paths


def _recorded_keys(source: Source) -> set[str]:
    return {*Source.model_fields, *source.further_values()} - {"files"}


def _read(
    folder: Path, source: Source, selection: Selection, name: str, columns: dict[str, object] | None
) -> tuple[list[Block], Format, list[Path]]:
    files = files_of(folder, source)
    if columns is not None:
        with located(name):
            return (
                [from_columns(columns, Words(row="row"), files[0], source, selection)],
                "table",
                [],
            )
    blocks, file_format = read_blocks(files, source, selection)
    paths = paths_of(files) + [path for block in blocks for path in block.linked]
    # Samples come first: they share one covariance across all files.
    return sorted(blocks, key=lambda block: block.samples is None), file_format, paths


def _reduces(source: Source, file_format: Format) -> bool:
    if file_format == "hdf5" and source.hdf5 is not None and source.hdf5.reduce:
        return True
    return source.reduce or file_format == "hadstruc"


def _as_read(
    blocks: list[Block], kind: Kind, source: Source, terms: list[int], about: dict[str, object]
) -> _Rows:
    needs_nu = [layout_of(block, kind).needs_nu for block in blocks for _ in block.places]
    coordinates = take_coordinates(blocks, kind)
    if kind.reading.prepare is not None:
        coordinates |= kind.reading.prepare(blocks, source)
    lattice = Coordinates(blocks, source, np.array(needs_nu))

    momenta = [f"{abs(p)} {term}" for p, term in zip(lattice.p, terms, strict=True)]
    statistics, notes, warnings = statistics_of(blocks, source, momenta)
    warnings += lattice.warnings
    for block in blocks:
        warnings += reading_warnings(block)
        warnings += [*stray_error_warnings(block), *passed_over_warnings(block, kind)]
    readings = [block.reading_error for block in blocks if block.reading_error is not None]

    points = Measurements(
        nu=lattice.nu,
        z=lattice.z,
        p=lattice.p,
        imaginary=np.concatenate([block.imaginary for block in blocks]),
        mean=statistics.mean,
        cov=statistics.covariance(),
        kind=kind.name,
        coordinates=coordinates,
        samples=int(min(statistics.counts[statistics.counts > 0], default=0)),
        counts=statistics.counts,
        normalization=source.normalization,
        z_unit=lattice.units["z"],
        p_unit=lattice.units["p"],
        reading_error=np.concatenate(readings) if len(readings) == len(blocks) else None,
        account=lattice.account,
        notes=notes,
        warnings=warnings,
        about=about,
        **dict(lattice.lattice),
    )
    return _Rows(
        points,
        statistics,
        places=[place for block in blocks for place in block.places],
        files=[block.file for block in blocks for _ in block.places],
        part_stated=[bool(stated) for block in blocks for stated in block.part_stated],
    )


def _refuse_duplicates(
    rows: _Rows, blocks: list[Block], terms: list[int], *, reducing: bool
) -> None:
    points = rows.points
    keys = []
    for row, identity in enumerate(identities(points)):
        # Each file may bring the rows that its double ratio divides by.
        is_denominator = reducing and points.z[row] * points.p[row] == 0
        keys.append(f"{identity} {terms[row]} {rows.files[row] if is_denominator else ''}")
    refuse_duplicates(points, keys, rows.places, joined_labels(blocks))


def _sum_of_terms(rows: _Rows, weights: Array, terms: list[int]) -> _Rows:
    """The linear combination that `select` asks for, such as u - d."""
    if weights.tolist() == [1]:
        return rows
    paired = paired_terms(rows.points, terms, rows.places)
    return rows.derived(paired[0], rows.statistics.summed(paired, weights))


def _combined_by_kind(rows: _Rows, blocks: list[Block], kind: Kind, source: Source) -> _Rows:
    combine = kind.reading.combine
    if combine is None or (sums := combine(rows.points, blocks, source)) is None:
        return rows
    combined = rows.derived(sums.points[0], rows.statistics.summed(sums.points, sums.weights))
    return replace(combined, points=replace(combined.points, coordinates=sums.coordinates))


def _double_ratio(rows: _Rows, source: Source, described: Path) -> _Rows:
    bare = rows.points
    with located(described):  # a point that is cut needs no denominator
        wanted = passes(bare, source.cuts)
    factors = ratio_points(bare, wanted, rows.files, rows.places)
    if cut := np.count_nonzero(~wanted & (bare.z * bare.p != 0)):
        bare.notes.append(f"Cuts leave out {cut} of {cut + factors.shape[1]} points.")
    reduced = rows.derived(factors[0], rows.statistics.product(factors, DOUBLE_RATIO))

    normalization = source.normalization
    lists_zero = any(0 in (*(file.p or ()), *(file.z or ())) for file in (source, *source.files))
    if not normalization:
        normalization = 1.0 if source.reduce or lists_zero else None
    account = [
        *bare.account,
        Entry("stated", "reduced", "by the double ratio with p = 0 and z = 0"),
    ]
    points = replace(reduced.points, normalization=normalization, account=account)
    return replace(reduced, points=points)


def _with_convention(rows: _Rows, source: Source) -> Measurements:
    """With our sign of Im M, and with the samples as sources of noise."""
    points = rows.points
    sign = np.where(points.imaginary, source.imaginary_sign, 1.0)
    sources = rows.statistics.sources(points.sample_tag)
    return replace(
        points,
        mean=points.mean * sign,
        cov=points.cov * np.outer(sign, sign),
        shared={key: sign[:, None] * loadings for key, loadings in sources.items()},
    )


def _folded(points: Measurements, rows: _Rows, kind: Kind) -> Measurements:
    taken_as_real = ~np.array(rows.part_stated) & ~points.imaginary
    doubts = []
    if kind.reading.is_checked_as_ioffe_times:
        doubts = part_warnings(points.subset(np.flatnonzero(taken_as_real))) + mixture_warnings(
            points
        )
    folded = fold(replace(points, warnings=points.warnings + doubts), rows.places)
    if kind.supports(Feature.REDUCTION):
        return replace(folded, warnings=folded.warnings + unreduced_warnings(folded))
    return folded


def _with_account(
    points: Measurements, blocks: list[Block], kind: Kind, source: Source, file_format: Format
) -> Measurements:
    sampled = any(block.samples is not None for block in blocks)
    resampling = source.resampling if sampled else None

    account = [Entry("stated", "format", file_format)]
    for block in blocks:
        entries = [*block.account, _meaning_entry(block, kind)]
        account += [entry._replace(file=block.name) for entry in entries]
    account += [*points.account, _covariance_entry(points, resampling)]

    warnings = list(points.warnings)
    if kind.reading.is_checked_as_ioffe_times:
        warnings += data_warnings(points, resampling)
    for key, reason in idle_keys(source, file_format, kind, sampled=sampled).items():
        account.append(Entry("unused", f"key {key}", "has no effect on these files"))
        warnings.append(f"'{key}' in the description has no effect: {reason}.")
    return replace(points, account=merged(account), warnings=list(dict.fromkeys(warnings)))


def _meaning_entry(block: Block, kind: Kind) -> Entry:
    layout = layout_of(block, kind)
    if not layout.beside_nu_or_z:
        return Entry("stated", "kind", layout.holds)
    parts = ["imaginary" if imaginary else "real" for imaginary in np.unique(block.imaginary)]
    return Entry("stated" if block.part_stated.all() else "assumed", "part", " and ".join(parts))


def _covariance_entry(points: Measurements, resampling: Resampling | None) -> Entry:
    independent, with_errors = rank(points.cov)
    if not is_correlated(points.cov):
        text = f"diagonal: the points are independent; rank {independent}"
        return Entry("assumed", "covariance", text)
    origin = f"from {points.samples} {resampling} samples" if resampling else "a full matrix"
    text = f"{origin}; rank {independent} for {with_errors} points with errors"
    return Entry("stated", "covariance", text)
