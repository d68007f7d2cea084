"""What every reader returns: points with their means and covariance, or with samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Index, Mask, finite
from partongp.data.account import Entry, Status
from partongp.errors import InputError, located
from partongp.readers.headings import heading, part_named
from partongp.readers.selection import label_key
from partongp.readers.source import File, Lattice
from partongp.readers.text.cells import Numbers
from partongp.units import SAME_LATTICE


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
    reading_error: Array | None = None
    count: int = 0  # of the samples behind `cov`, if the reader knows
    samples: Array | None = None  # indexed [sample, point]; NaN where a point lacks that sample
    sample_names: Sequence[str] = ()
    labels: dict[str, list[str]] = field(default_factory=dict)  # further columns, by label_key
    titles: dict[str, str] = field(default_factory=dict)  # their headings, as the file has them
    value_keys: list[str] = field(default_factory=list)  # the label_key of each column of values
    lattice: Lattice | None = None
    linked: list[Path] = field(default_factory=list)  # further files that the numbers came from
    account: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def empty(cls, file: str) -> "Block":
        """Of a file in which nothing is selected."""
        none, no = np.empty(0), np.empty(0, dtype=bool)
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
        own: dict[str, Any] = {
            name: values[kept]
            for name in ("nu", "z", "p", "imaginary", "part_stated", "mean", "reading_error")
            if (values := getattr(self, name)) is not None
        }
        for name in ("physical", "shared"):
            own[name] = {key: values[kept] for key, values in getattr(self, name).items()}
        return replace(
            self,
            places=[self.places[k] for k in kept],
            labels={key: [values[k] for k in kept] for key, values in self.labels.items()},
            cov=None if self.cov is None else self.cov[np.ix_(kept, kept)],
            samples=None if self.samples is None else self.samples[:, kept],
            **own,
        )

    def numbers(self, key: str) -> Array:
        """The cells of a further column, as numbers."""
        if key not in self.labels:
            raise InputError(f"{self.file}: has no column '{key}', which these data need. Add it.")
        parser = Numbers()
        values = []
        for place, cell in zip(self.places, self.labels[key], strict=True):
            with located(f"{place}, column {self.titles.get(key, key)}"):
                values.append(parser.number(cell))
        return np.array(values)

    def take(self, key: str, meaning: str | None = None) -> Array:
        """The same, for a column that thereby counts as used."""
        title = self.titles.get(key, key)
        for place, entry in enumerate(self.account):
            if entry.topic in _topics(title):
                self.account[place] = Entry("stated", entry.topic, meaning or key)
        self.warnings = [text for text in self.warnings if f"'{title}'" not in text]
        return self.numbers(key)

    def unused_titles(self) -> list[str]:
        """The headings of the further columns that nothing has taken."""
        unused = {entry.topic for entry in self.account if entry.status == "unused"}
        return [title for title in dict.fromkeys(self.titles.values()) if unused & _topics(title)]

    def column(self, name: str) -> list[str] | None:
        """The cells of the column that `select` calls `name`, if there is one."""
        role = heading(name).role
        if name in self.labels or role not in ("nu", "z", "p", "part"):
            return self.labels.get(name)
        if role == "part":
            return ["im" if each else "re" for each in self.imaginary]
        values = getattr(self, role)
        return None if np.isnan(values).all() else [f"{each:.12g}" for each in values]


def _topics(title: str) -> set[str]:
    """Under which a column stands in the account of a table, or of an archive of arrays."""
    return {f"column {title[:60]}", f"array {title[:60]}"}


def kinematics(
    file: File,
    places: Sequence[str],
    found: Mapping[str, ArrayLike],
    units: Mapping[str, str | None] | None = None,
) -> Block:
    """A block with what the file says, and where that is NaN with what its description says."""
    count = len(places)
    if count == 0:
        raise InputError("holds no data. Add the points.")
    limits.require(count, limits.ENSEMBLE_POINTS, "points", "Split the ensemble, or thin it.")
    fields: dict[str, Any] = {}
    stated = {name: getattr(file, name) for name in ("nu", "z", "p")}
    stated["imaginary"] = None if file.part is None else file.part == "im"
    conflicts = []
    for name, described in stated.items():
        own = _one_each(found.get(name), name, count)
        unknown = np.isnan(own)
        if described is not None and (unknown.any() or np.size(described) in (1, count)):
            other = _one_each(described, name, count)
            # One value for all may also pick among several, as --part does.
            agree = np.isclose(own, other, rtol=0.01, atol=0.005)
            if (
                not (agree | unknown).all()
                and not (np.size(described) == 1 and name == "imaginary" and agree.any())
                and (units or {}).get(name) in (None, "lattice")
            ):
                conflicts.append(name)
            own = np.where(unknown, other, own)
        fields[name] = own
    if (
        "imaginary" in conflicts
        and np.isnan(_one_each(found["imaginary"], "part", count)).sum() == 0
    ):
        held = "im" if file.part == "re" else "re"
        raise InputError(f"holds the part {held}, but '{file.part}' is stated. Correct 'part'.")
    imaginary = fields.pop("imaginary")
    block = Block(
        file=file.path,
        places=[f"{file.path}: {at}" for at in places],
        imaginary=imaginary == 1,
        part_stated=~np.isnan(imaginary),
        units=dict(units or {}),
        labels={label_key(name): [value] * count for name, value in file.labels.items()},
        **fields,
    )
    block.warnings += [
        f"The description and {block.name} give different values of {name}. The file's are used; "
        f"correct '{name}' or remove it."
        for name in conflicts
        if name != "imaginary"
    ]
    return block


def _one_each(given: Any, name: str, count: int) -> Array:
    name = name.replace("imaginary", "part")
    values = np.ravel(np.nan if given is None else given)
    if len(values) not in (1, count):
        raise InputError(f"has {count} points but {len(values)} values of {name}. Give one each.")
    unknown = np.isnan(values) if values.dtype.kind == "f" else np.zeros(len(values), dtype=bool)
    checked = finite(np.where(unknown, 0, values) if unknown.any() else values, name, 1)
    return np.broadcast_to(np.where(unknown, np.nan, checked), count)


def is_imaginary(word: str) -> bool:
    """Whether a word names the imaginary part."""
    if (part := part_named(word)) is None:
        raise InputError(f"the part is {word!r:.40}. Write re or im.")
    return part == "im"


def one_lattice(found: Mapping[str, Mapping[Any, int]]) -> Lattice:
    """The lattice of a table, from each value of its spacing, size or mass with its first line."""
    for key, lines in found.items():
        (first, at), *others = lines.items()
        for value, line in others:
            if isinstance(value, str) or abs(value - first) > SAME_LATTICE * abs(first):
                raise InputError(
                    f"line {line}: mixes lattices: {key} is {value} here and {first} on line {at}. "
                    "One ensemble has one lattice; give each a file and a folder of its own, and "
                    "join them under 'combinations'."
                )
    values = {key: next(iter(lines)) for key, lines in found.items() if key != "ensemble"}
    # A mass with no unit may be in GeV, or in units of 1/a; only MeV is unmistakable.
    if values.get("pion_mass_mev", 10) < 10:
        del values["pion_mass_mev"]
    with located("its lattice"):
        return Lattice.parse(values)
