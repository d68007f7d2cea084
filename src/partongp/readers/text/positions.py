"""Where the rows of a table stand: nu, z, p, the part and the lattice, from cells and remarks."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from partongp import limits
from partongp.errors import InputError
from partongp.readers.block import Block, is_imaginary, kinematics, one_lattice
from partongp.readers.headings import part_named, plain
from partongp.readers.selection import label_key
from partongp.readers.source import File
from partongp.readers.text.cells import Numbers
from partongp.readers.text.columns import LATTICE, Columns, layouts_among
from partongp.readers.text.remarks import statements, units_in
from partongp.readers.text.sections import Section, Sections
from partongp.units import in_standard_unit

_COORDINATES = ("nu", "z", "p")


@dataclass(frozen=True, eq=False)
class Position:
    """`numbers` has nu, z and p, then a second z and p to check them; NaN where there is none."""

    section: Section
    numbers: tuple[float, ...]
    part: str | None
    spare: tuple[str, ...]  # the unused cells of its first row
    labels: dict[str, str]


class Positions:
    """Collects the points of one table."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._parsed: dict[tuple[object, ...], Position] = {}
        self._index: dict[tuple[object, ...], int] = {}
        self._shortcut: dict[tuple[Position, str | None], int] = {}
        self._points: list[tuple[Position, str | None, int]] = []
        self._units: dict[str, set[str | None]] = {}
        self._lattice: dict[str, dict[Any, int]] = {}
        self._keys: dict[Columns, list[int]] = {}

    def of(self, columns: Columns, line: int, cells: list[str], numbers: Numbers) -> Position:
        """The position of a row. A table of samples repeats each many times; it is parsed once."""
        if columns not in self._keys:
            self._keys[columns] = [at for role, at in columns.where.items() if role != "sample"]
            self._keys[columns] += columns.labels.values()
        key = (columns, *[cells[at] for at in self._keys[columns]])
        if key not in self._parsed:
            limits.require(len(self._parsed), 50 * limits.ENSEMBLE_POINTS, "points", "Thin them.")
            self._parsed[key] = self._parse(columns, line, cells, numbers)
        return self._parsed[key]

    def _parse(self, columns: Columns, line: int, cells: list[str], numbers: Numbers) -> Position:
        found: dict[str, float] = {}
        part, sources = None, columns.where | {f"{k} check": v for k, v in columns.checks.items()}
        stated = {k: v for k, v in columns.section.stated.items() if k not in sources}
        for role, at in sources.items():
            try:
                if role == "part":
                    part = "im" if is_imaginary(cells[at]) else "re"
                elif role == "ensemble":
                    self._lattice.setdefault(role, {}).setdefault(cells[at], line)
                elif role in LATTICE:
                    value = numbers.with_errors(cells[at])[0].real
                    stated[role] = value, columns.headings[at].unit
                elif role not in ("sample", "reading"):
                    stated[role] = numbers.number(cells[at]), columns.headings[at].unit
            except InputError as error:
                name = columns.headings[at].text
                apart = [
                    layout for layout in layouts_among(columns.labels) if not layout.beside_nu_or_z
                ]
                if cells[at] in ("", "nan") and apart:
                    holds = max(apart, key=lambda layout: len(layout.columns)).holds
                    error.args = (f"is empty. Give {holds} a file of their own.",)
                raise InputError(f"line {line}, column {name}: {error}") from None
        for role, (value, unit) in stated.items():
            found[role], unit = in_standard_unit(role.split()[0], value, unit)
            self._units.setdefault(role, set()).add(unit)
            if role in LATTICE:
                self._lattice.setdefault(role, {}).setdefault(found[role], line)
        listed = (*_COORDINATES, "z check", "p check")
        spare = tuple(cells[at] for at in columns.unused)
        labels = {name: cells[at] for name, at in columns.labels.items()}
        return Position(
            columns.section, tuple(found.get(k, math.nan) for k in listed), part, spare, labels
        )

    def add(self, position: Position, part: str | None, line: int, unique: bool) -> int:
        """The index of a point. With `unique`, one that is there already is not added again."""
        if unique and (known := self._shortcut.get((position, part))) is not None:
            return known
        if part and position.part and part != position.part:
            raise InputError(f"line {line}: the row and its header name different parts. Mend one.")
        own = part or position.part
        key = (repr(position.numbers), own or position.section.part, *position.labels.values())
        if not unique or key not in self._index:
            self._index[key] = len(self._points)
            self._points.append((position, own, line))
            limits.require(
                len(self._points), limits.ENSEMBLE_POINTS, "or more points", "Thin them."
            )
        self._shortcut[position, part] = self._index[key]
        return self._index[key]

    def block(self, layouts: list[Columns], sections: Sections, means: list[float]) -> Block:
        """The points so far, with the account of the table's columns and remarks."""
        table = np.array([position.numbers for position, _, _ in self._points]).reshape(-1, 5).T
        found: dict[str, Any] = dict(zip(_COORDINATES, table, strict=False))
        # Remarks give the parts only where they tell sections apart; a title may mean anything.
        labels = {each.section.part for each in layouts}
        parts = [
            own
            or (position.section.part if len(labels) > 1 or position.section.part_stated else None)
            for position, own, _ in self._points
        ]
        found["imaginary"] = [math.nan if part is None else part == "im" for part in parts]
        units = {role: self._one_unit(role) for role in ("z", "p")}
        block = kinematics(self._file, [f"line {line}" for *_, line in self._points], found, units)
        block.lattice = one_lattice(self._lattice)
        for name in dict.fromkeys(name for columns in layouts for name in columns.labels):
            block.labels[name] = [position.labels.get(name, "") for position, _, _ in self._points]
        for name, values in zip(("z", "p"), table[3:], strict=True):
            if not np.isnan(values).any():
                block.physical[name] = values
        for columns in layouts:
            block.titles |= {key: columns.headings[at].text for key, at in columns.labels.items()}
            block.value_keys += [label_key(value.heading.text) for value in columns.values]
            block.account += columns.account
            block.warnings += [
                f"The column '{text}' of {block.name} looks like an error, but is not used. To add "
                f"it, name it in 'columns' (--columns sys={text})."
                for text in (columns.headings[at].text for at in columns.unused)
                if re.search(r"err|unc|sys|stat|sig|std", plain(text))
            ]
        self._account_for_remarks(block, layouts, sections)
        if not block.part_stated.all():
            self._doubt_part(block, layouts, labels, means)
        if (
            np.isnan(block.z).all()
            and np.isnan(block.p).all()
            and not np.isnan(block.nu).all()
            and not any(layout.beside_nu_or_z for layout in layouts_among(block.labels))
        ):
            self._doubt_groups(block, layouts[0])
        return block

    def _one_unit(self, role: str) -> str | None:
        units = self._units.get(role, {None})
        if len(units) > 1 and units != {None, "lattice"}:
            raise InputError(f"gives {role} in several units. Use one in the whole file.")
        return max(units, key=bool)

    def _account_for_remarks(self, block: Block, layouts: list[Columns], found: Sections) -> None:
        for line, text in found.remarks:
            taken = [k for k in statements(text) if any(k not in c.where for c in layouts)]
            taken += [f"the unit of {name}" for name in units_in(text)]
            if part_named(text) and any(
                p.section.part and not (own or p.part) for p, own, _ in self._points
            ):
                taken += ["the part"] * bool(block.part_stated.any() and self._file.part is None)
            if taken:
                block.tell(
                    "assumed", f"remark on line {line}", f"{text!r} gives {', '.join(taken)}"
                )
            else:
                block.tell("unused", f"remark on line {line}", repr(text))
        if found.remark_count > len(found.remarks) > 0:
            block.tell("unused", "remarks", "and further lines that hold no data")

    def _doubt_part(
        self, block: Block, layouts: list[Columns], labels: set[Any], means: list[float]
    ) -> None:
        if layouts[0].covariance and not np.isnan(block.nu).any():
            # JAM leaves the part out of some workbooks. Im M starts from 0, Re M from its largest.
            first = abs(means[int(np.abs(block.nu).argmin())])
            block.imaginary = np.full(len(means), first < np.abs(means).max() / 2)
            block.warnings.append(
                f"{block.name} names no part. From its value at the smallest nu it is read as "
                f"{'im' if block.imaginary[0] else 're'}; state 'part' (--part) to be sure."
            )
        elif labels == {"im"}:
            block.warnings.append(
                f"A remark in {block.name} speaks of the imaginary part, but no column does, so it "
                "is read as real. State 'part' (--part im, or --part re)."
            )

    def _doubt_groups(self, block: Block, columns: Columns) -> None:
        """Several separations that nothing names would become one fit."""
        for k, at in enumerate(columns.unused):
            own = [p.spare[k] for p, _, _ in self._points if p.section is columns.section]
            counts = Counter(own).values()
            if len(counts) > 1 and min(counts) >= 3 and len(set(block.imaginary)) == 1:
                block.warnings.append(
                    f"The unused column '{columns.headings[at].text}' sorts the rows of "
                    f"{block.name} into groups, but all go into one fit. If it is z, say so with "
                    "'columns' (--columns z=NAME)."
                )
