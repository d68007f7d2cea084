"""What every reader returns: points with their means and covariance, or with samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Index, Mask, finite
from partongp.data.account import Entry, Status
from partongp.errors import InputError, located
from partongp.readers.headings import heading, part_named
from partongp.readers.selection import label_key
from partongp.readers.source import File, Lattice
from partongp.readers.text.cells import Numbers, require_no_thousands
from partongp.readers.text.remarks import REMARK_SHOWN
from partongp.units import SAME_LATTICE


class Caption(NamedTuple):
    """What a file says of a value: its column's heading, and the remarks above it, oldest first."""

    heading: str = ""
    remarks: tuple[str, ...] = ()
    titles: tuple[tuple[str, str], ...] = ()  # of the further columns under its header, by key


@dataclass(kw_only=True)
class Block:
    """`places` says where each point stands. z, p and nu are NaN where they are not given."""

    file: str
    places: list[str]
    nu: Array
    z: Array
    p: Array
    imaginary: Mask
    part_stated: Mask
    units: dict[str, str | None] = field(default_factory=dict)  # of z and p, as the file states
    physical: dict[str, Array] = field(default_factory=dict)  # a second column of z or p
    mean: Array | None = None
    cov: Array | None = None
    cov_file: str | None = None
    shared: dict[str, Array] = field(default_factory=dict)  # fully correlated errors, by name
    proportional: set[str] = field(default_factory=set)  # those that are shares of the value
    reading_error: Array | None = None
    count: int = 0  # of the samples behind `cov`, if the reader knows
    samples: Array | None = None  # indexed [sample, point]; NaN where a point lacks that sample
    sample_names: Sequence[str] = ()
    labels: dict[str, list[str]] = field(default_factory=dict)  # further columns, by label_key
    titles: dict[str, str] = field(default_factory=dict)  # their headings, as the file has them
    captions: list[Caption] = field(default_factory=list)  # of each point
    kind_of_values: str | None = None  # the kind of data that the heading of its values belongs to
    weights: Array | None = None  # of each point, where `select` averages several terms
    headings: list[str] = field(default_factory=list)  # of all columns, for a refusal
    decimal_mark: str = ""  # of its values
    headings_assumed: bool = False  # where the file has no header
    unused: dict[str, Entry] = field(default_factory=dict)  # columns, with their entry in `account`
    error_advice: str = "To add it, name it in 'columns' (--columns sys={title})."  # if unused
    lattice: Lattice | None = None
    linked: list[Path] = field(default_factory=list)  # further files that the numbers came from
    account: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, file: str) -> "Block":
        """Of a file in which nothing is selected."""
        none = np.empty(0)
        no = np.empty(0, dtype=bool)
        return cls(file=file, places=[], nu=none, z=none, p=none, imaginary=no, part_stated=no)

    @property
    def name(self) -> str:
        """The file's name without its folder."""
        return Path(self.file).name

    def tell(self, status: Status, topic: str, text: str) -> None:
        """Add to the account."""
        self.account.append(Entry(status, topic, text))

    def only(self, kept: Index) -> "Block":
        """The given points."""
        changes: dict[str, Any] = {
            name: values[kept]
            for name in (
                "nu",
                "z",
                "p",
                "imaginary",
                "part_stated",
                "mean",
                "reading_error",
                "weights",
            )
            if (values := getattr(self, name)) is not None
        }
        for name in ("physical", "shared"):
            changes[name] = {key: values[kept] for key, values in getattr(self, name).items()}
        return replace(
            self,
            places=[self.places[k] for k in kept],
            captions=[self.captions[k] for k in kept],
            labels={key: [values[k] for k in kept] for key, values in self.labels.items()},
            cov=None if self.cov is None else self.cov[np.ix_(kept, kept)],
            samples=None if self.samples is None else self.samples[:, kept],
            **changes,
        )

    def by_header(self) -> list[tuple[Index, "Block"]]:
        """The points under each header, with its columns alone. They keep one account."""
        rows: dict[tuple[tuple[str, str], ...], list[int]] = {}
        for row, caption in enumerate(self.captions):
            rows.setdefault(caption.titles, []).append(row)
        if len(rows) == 1:
            return [(np.arange(len(self.places)), self)]
        parts = []
        for titles, places in rows.items():
            part = self.only(np.array(places))
            part.titles = dict(titles)
            foreign = self.titles.keys() - part.titles.keys()
            part.labels = {key: cells for key, cells in part.labels.items() if key not in foreign}
            parts.append((np.array(places), part))
        return parts

    def numbers(self, key: str) -> Array:
        """The cells of a further column, as numbers."""
        if key not in self.labels:
            raise InputError(f"{self.file}: has no column '{key}', which these data need. Add it.")
        parser = Numbers()
        values = []
        for place, cell in zip(self.places, self.labels[key], strict=True):
            with located(f"{place}, column {self.titles.get(key, key)}"):
                require_no_thousands(cell, self.decimal_mark)
                values.append(parser.number(cell))
        return np.array(values)

    def take(self, key: str, meaning: str | None = None) -> Array:
        """The same, for a column that thereby counts as used."""
        self.use_column(key, meaning or key)
        return self.numbers(key)

    def use_column(self, key: str, meaning: str) -> None:
        """Enter into the account what a further column has turned out to be."""
        if entry := self.unused.pop(self.titles.get(key, key), None):
            used = Entry("stated", entry.topic, meaning)
            self.account[:] = [used if other == entry else other for other in self.account]

    def use_remark(self, remark: str, meaning: str) -> None:
        """The same for a remark."""
        shown = repr(remark[:REMARK_SHOWN])
        unused = [entry for entry in self.account if entry[::2] == ("unused", shown)]
        self.account[:] = [entry for entry in self.account if entry not in unused]
        self.tell("assumed", unused[0].topic if unused else "remark", f"{shown} gives {meaning}")

    def words(self, keys: Sequence[str]) -> list[tuple[str, ...]]:
        """For each point, its filled cells in those of the further columns that the file has."""
        columns = [self.labels[key] for key in keys if key in self.labels]
        return [
            tuple(filter(None, (cells[k] for cells in columns))) for k in range(len(self.places))
        ]

    def column(self, name: str) -> list[str] | None:
        """The cells of the column that `select` calls `name`, if there is one."""
        role = heading(name).role
        if name in self.labels or role not in ("nu", "z", "p", "part"):
            return self.labels.get(name)
        if role == "part":
            return ["im" if imaginary else "re" for imaginary in self.imaginary]
        values = getattr(self, role)
        return None if np.isnan(values).all() else [f"{value:.12g}" for value in values]


def kinematics(
    file: File,
    places: Sequence[str],
    in_file: Mapping[str, ArrayLike],
    units: Mapping[str, str | None] | None = None,
) -> Block:
    """A block with what the file says, and where that is NaN with what its description says."""
    count = len(places)
    if count == 0:
        raise InputError("holds no data. Add the points.")
    limits.require(count, limits.ENSEMBLE_POINTS, "points", "Split the ensemble, or thin it.")
    units = dict(units or {})

    coordinates: dict[str, Any] = {}
    warnings = []
    for name in ("nu", "z", "p"):
        values = _one_each(in_file.get(name), name, count)
        coordinates[name], agree = _completed(values, getattr(file, name), name)
        if not agree and units.get(name) in (None, "lattice"):
            warnings.append(
                f"The description and {Path(file.path).name} give different values of {name}. The "
                f"file's are used; correct '{name}' or remove it."
            )
    imaginary = _with_described_part(_one_each(in_file.get("imaginary"), "part", count), file)

    return Block(
        file=file.path,
        places=[f"{file.path}: {place}" for place in places],
        captions=[Caption()] * count,
        imaginary=imaginary == 1,
        part_stated=~np.isnan(imaginary),
        units=units,
        labels={label_key(name): [value] * count for name, value in file.labels.items()},
        warnings=warnings,
        **coordinates,
    )


def _completed(values: Array, described: Sequence[float] | None, name: str) -> tuple[Array, bool]:
    """A coordinate with its gaps filled from the description, and whether the two agree."""
    unknown = np.isnan(values)
    if described is None or not (unknown.any() or len(described) in (1, len(values))):
        return values, True
    stated = _one_each(described, name, len(values))
    agree = np.isclose(values, stated, rtol=0.01, atol=0.005) | unknown
    return np.where(unknown, stated, values), bool(agree.all())


def _with_described_part(imaginary: Array, file: File) -> Array:
    """A stated part may pick among both, as --part does, but some point must be of it."""
    if file.part is None:
        return imaginary
    stated = float(file.part == "im")
    if np.all(imaginary == 1 - stated):
        other = "im" if file.part == "re" else "re"
        raise InputError(f"holds the part {other}, but '{file.part}' is stated. Correct 'part'.")
    return np.where(np.isnan(imaginary), stated, imaginary)


def _one_each(given: Any, name: str, count: int) -> Array:
    values = np.ravel(np.nan if given is None else given)
    if len(values) not in (1, count):
        raise InputError(f"has {count} points but {len(values)} values of {name}. Give one each.")
    unknown = np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), dtype=bool)
    checked = finite(np.where(unknown, 0, values) if unknown.any() else values, name, 1)
    return np.broadcast_to(np.where(unknown, np.nan, checked), count)


def joined_labels(blocks: Sequence[Block]) -> dict[str, list[str]]:
    """The further columns of all blocks, end to end. A block that lacks one has empty cells."""
    labels = {}
    for name in dict.fromkeys(name for block in blocks for name in block.labels):
        columns = [block.labels.get(name, [""] * len(block.places)) for block in blocks]
        labels[name] = [cell for column in columns for cell in column]
    return labels


def is_imaginary(word: str) -> bool:
    """Whether a word names the imaginary part."""
    if (part := part_named(word)) is None:
        raise InputError(f"the part is {word!r:.40}. Write re or im.")
    return part == "im"


def one_lattice(lines_by_value: Mapping[str, Mapping[Any, int]]) -> Lattice:
    """The lattice of a table, from each value of its spacing, size or mass with its first line."""
    for key, lines in lines_by_value.items():
        (first, first_line), *others = lines.items()
        for value, line in others:
            if isinstance(value, str) or abs(value - first) > SAME_LATTICE * abs(first):
                raise InputError(
                    f"line {line}: mixes lattices: {key} is {value} here and {first} on line "
                    f"{first_line}. One ensemble has one lattice; give each a file and a folder of "
                    "its own, and join them under 'combinations'."
                )
    values = {key: next(iter(lines)) for key, lines in lines_by_value.items() if key != "ensemble"}
    # A mass with no unit may be in GeV, or in units of 1/a; only MeV is unmistakable.
    if values.get("pion_mass_mev", 10) < 10:
        del values["pion_mass_mev"]
    with located("its lattice"):
        return Lattice.parse(values)
