"""Where the rows of a table stand: nu, z, p, the part and the lattice, from cells and remarks."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from partongp import limits
from partongp.errors import InputError
from partongp.readers.block import Block, Caption, is_imaginary, kinematics, one_lattice
from partongp.readers.headings import Heading, part_named
from partongp.readers.source import File
from partongp.readers.text.cells import Numbers
from partongp.readers.text.columns import LATTICE, Columns
from partongp.readers.text.kinds import kind_of_values, layouts_among
from partongp.readers.text.remarks import Statements, statements, units_in
from partongp.readers.text.sections import Sections, TableSection
from partongp.units import in_standard_unit

_COORDINATES = ("nu", "z", "p")


@dataclass(frozen=True, eq=False)
class Position:
    """`numbers` has nu, z and p, then a second z and p to check them; NaN where there is none."""

    section: TableSection
    numbers: tuple[float, ...]
    part: str | None
    spare: tuple[str, ...]  # the unused cells of its first row
    labels: dict[str, str]


class _Point(NamedTuple):
    position: Position
    part: str | None  # as its column or its row names it
    line: int
    heading: str  # of its value


def _fault_of_mixed_file(columns: Columns, cell: str) -> str | None:
    """An empty nu or z beside the columns of another layout means two kinds of rows in one file."""
    apart = [layout for layout in layouts_among(columns.labels) if not layout.beside_nu_or_z]
    if cell not in ("", "nan") or not apart:
        return None
    holds = max(apart, key=lambda layout: len(layout.columns)).holds
    return f"is empty. Give {holds} a file of their own."


class Positions:
    """Collects the points of one table."""

    def __init__(self, file: File) -> None:
        self._file = file
        self._parsed: dict[tuple[object, ...], Position] = {}
        self._index: dict[tuple[object, ...], int] = {}
        self._shortcut: dict[tuple[Position, str | None, str], int] = {}
        self._points: list[_Point] = []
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
        places = columns.where | {f"{role} check": at for role, at in columns.checks.items()}
        stated = {
            role: value for role, value in columns.section.stated.items() if role not in places
        }
        part = None
        for role, at in places.items():
            unit = columns.headings[at].unit
            try:
                if role == "part":
                    part = "im" if is_imaginary(cells[at]) else "re"
                elif role == "ensemble":
                    self._lattice.setdefault(role, {}).setdefault(cells[at], line)
                elif role in LATTICE:
                    stated[role] = numbers.with_errors(cells[at])[0].real, unit
                elif role not in ("sample", "reading"):
                    stated[role] = numbers.number(cells[at]), unit
            except InputError as error:
                fault = _fault_of_mixed_file(columns, cells[at]) or error
                raise InputError(
                    f"line {line}, column {columns.headings[at].text}: {fault}"
                ) from None

        values = self._in_standard_units(stated, line)
        return Position(
            section=columns.section,
            numbers=tuple(
                values.get(role, math.nan) for role in (*_COORDINATES, "z check", "p check")
            ),
            part=part,
            spare=tuple(cells[at] for at in columns.unused),
            labels={name: cells[at] for name, at in columns.labels.items()},
        )

    def _in_standard_units(self, stated: Statements, line: int) -> dict[str, float]:
        values = {}
        for role, (value, unit) in stated.items():
            values[role], standard_unit = in_standard_unit(role.split()[0], value, unit)
            self._units.setdefault(role, set()).add(standard_unit)
            if role in LATTICE:
                self._lattice.setdefault(role, {}).setdefault(values[role], line)
        return values

    def add(
        self, position: Position, value: Heading, part: str | None, line: int, *, unique: bool
    ) -> int:
        """The index of a point. With `unique`, one that is there already is not added again."""
        if unique and (known := self._shortcut.get((position, part, value.of))) is not None:
            return known
        if part and position.part and part != position.part:
            raise InputError(f"line {line}: the row and its header name different parts. Mend one.")
        point = _Point(position, part or position.part, line, value.text)
        key = (
            repr(position.numbers),
            point.part or position.section.part,
            value.of,
            *position.labels.values(),
        )
        if not unique or key not in self._index:
            self._index[key] = len(self._points)
            self._points.append(point)
            limits.require(
                len(self._points), limits.ENSEMBLE_POINTS, "or more points", "Thin them."
            )
        self._shortcut[position, part, value.of] = self._index[key]
        return self._index[key]

    def block(self, layouts: list[Columns], sections: Sections, means: list[float]) -> Block:
        """The points so far, with the account of the table's columns and remarks."""
        table = np.array([point.position.numbers for point in self._points]).reshape(-1, 5).T
        remarked_parts = {columns.section.part for columns in layouts}
        in_file: dict[str, Any] = dict(zip(_COORDINATES, table, strict=False))
        in_file["imaginary"] = self._imaginary(remarks_differ=len(remarked_parts) > 1)
        units = {role: self._one_unit(role) for role in ("z", "p")}
        block = kinematics(
            self._file, [f"line {point.line}" for point in self._points], in_file, units
        )

        block.lattice = one_lattice(self._lattice)
        for name, values in zip(("z", "p"), table[3:], strict=True):
            if not np.isnan(values).any():
                block.physical[name] = values
        self._add_columns(block, layouts)
        self._account_for_remarks(block, layouts, sections)

        if not block.part_stated.all():
            self._doubt_part(block, layouts, remarked_parts, means)
        has_only_nu = np.isnan([block.z, block.p]).all() and not np.isnan(block.nu).all()
        if has_only_nu and not any(layout.beside_nu_or_z for layout in layouts_among(block.labels)):
            self._doubt_groups(block, layouts[0])
        return block

    def _imaginary(self, *, remarks_differ: bool) -> list[float]:
        """Remarks give the parts only where they tell sections apart; a title may mean anything."""
        imaginary = []
        for point in self._points:
            section = point.position.section
            part = point.part
            if part is None and (remarks_differ or section.part_stated):
                part = section.part
            imaginary.append(math.nan if part is None else part == "im")
        return imaginary

    def _add_columns(self, block: Block, layouts: list[Columns]) -> None:
        for name in dict.fromkeys(name for columns in layouts for name in columns.labels):
            block.labels[name] = [point.position.labels.get(name, "") for point in self._points]
        titles = {
            columns.section: tuple(
                (key, columns.headings[at].text) for key, at in columns.labels.items()
            )
            for columns in layouts
        }
        for row, point in enumerate(self._points):
            section = point.position.section
            block.captions[row] = Caption(point.heading, section.remarks, titles[section])
        block.kind_of_values = kind_of_values({point.heading for point in self._points})
        for columns in layouts:
            block.titles |= {key: columns.headings[at].text for key, at in columns.labels.items()}
            block.headings += [name for name in columns.section.header if name]
            block.headings_assumed |= columns.order_assumed
            block.unused |= columns.unused_entries
            block.account += columns.account

    def _account_for_remarks(
        self, block: Block, layouts: list[Columns], sections: Sections
    ) -> None:
        part_from_remark = (
            self._file.part is None
            and block.part_stated.any()
            and any(point.position.section.part and not point.part for point in self._points)
        )
        for line, text in sections.remarks:
            taken = [role for role in statements(text) if any(role not in c.where for c in layouts)]
            taken += [f"the unit of {name}" for name in units_in(text)]
            if part_from_remark and part_named(text):
                taken.append("the part")
            if taken:
                block.tell(
                    "assumed", f"remark on line {line}", f"{text!r} gives {', '.join(taken)}"
                )
            else:
                block.tell("unused", f"remark on line {line}", repr(text))
        if sections.remark_count > len(sections.remarks) > 0:
            block.tell("unused", "remarks", "and further lines that hold no data")

    def _one_unit(self, role: str) -> str | None:
        units = self._units.get(role, {None})
        if len(units) > 1 and units != {None, "lattice"}:
            raise InputError(f"gives {role} in several units. Use one in the whole file.")
        return max(units, key=bool)

    def _doubt_part(
        self, block: Block, layouts: list[Columns], remarked_parts: set[Any], means: list[float]
    ) -> None:
        if layouts[0].covariance and not np.isnan(block.nu).any():
            # JAM leaves the part out of some workbooks. Im M starts from 0, Re M from its largest.
            first = abs(means[int(np.abs(block.nu).argmin())])
            block.imaginary = np.full(len(means), first < np.abs(means).max() / 2)
            block.warnings.append(
                f"{block.name} names no part. From its value at the smallest nu it is read as "
                f"{'im' if block.imaginary[0] else 're'}; state 'part' (--part) to be sure."
            )
        elif remarked_parts == {"im"}:
            block.warnings.append(
                f"A remark in {block.name} speaks of the imaginary part, but no column does, so it "
                "is read as real. State 'part' (--part im, or --part re)."
            )

    def _doubt_groups(self, block: Block, columns: Columns) -> None:
        """Several separations that nothing names would become one fit."""
        for k, at in enumerate(columns.unused):
            cells = [
                point.position.spare[k]
                for point in self._points
                if point.position.section.header == columns.section.header
                and point.position.section.stated == columns.section.stated
            ]
            counts = Counter(cells).values()
            if len(counts) > 1 and min(counts) >= 3 and len(set(block.imaginary)) == 1:
                block.warnings.append(
                    f"The unused column '{columns.headings[at].text}' sorts the rows of "
                    f"{block.name} into groups, but all go into one fit. If it is z, say so with "
                    "'columns' (--columns z=NAME)."
                )
