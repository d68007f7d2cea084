"""Tables, in text, workbooks or arrays: means with errors or a covariance, or samples."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from partongp import limits
from partongp.arrays import Array
from partongp.data.account import Entry
from partongp.errors import InputError, located
from partongp.readers.block import Block
from partongp.readers.headings import Heading, squashed
from partongp.readers.matrix import read_matrix
from partongp.readers.selection import Selection, telling_apart
from partongp.readers.source import File, Source
from partongp.readers.text.cells import PLUS_MINUS, Numbers
from partongp.readers.text.columns import Columns, ValueColumn, Words
from partongp.readers.text.containers import open_lines
from partongp.readers.text.delimited import Line
from partongp.readers.text.positions import Position, Positions
from partongp.readers.text.sections import Sections, TableSection
from partongp.readers.uncertainties import SHARES, Errors, combined, set_covariance

Cell = TypeVar("Cell")
_EMPTY = ("", "-")  # HEPData writes a dash where a table has no entry
_MOST_VALUES = 30  # of a column that may tell repeated points apart


def read(file: File, source: Source, selection: Selection) -> Block:
    """One table."""
    lines, word, account = open_lines(file, named_in(source))
    block = from_lines(lines, Words(row=word), file, source, selection)
    block.account += account
    return block


def named_in(source: Source) -> frozenset[str]:
    """The names that the description gives to columns."""
    return frozenset(squashed(at) for at in source.columns.values() if isinstance(at, str))


def from_lines(
    lines: Iterator[Line],
    words: Words,
    file: File,
    source: Source,
    selection: Selection,
    matrix: Array | None = None,
) -> Block:
    """The table in these lines. `matrix` is a covariance that came with them."""
    sections = Sections(lines, named_in(source))
    try:
        block = _Table(sections, file, source, selection, matrix, words.column).block()
    except InputError as error:
        raise InputError(re.sub(r"\bline (?=\d)", f"{words.row} ", str(error))) from None
    block.places = [re.sub(r"line (?=\d+$)", f"{words.row} ", place) for place in block.places]
    return block


class _Table:
    def __init__(
        self,
        sections: Sections,
        file: File,
        source: Source,
        selection: Selection,
        matrix: Array | None,
        column_word: str,
    ) -> None:
        self._column_word = column_word
        self._sections = sections
        self._file = file
        self._source = source
        self._selection = selection
        self._given = matrix
        self._has_matrix = matrix is not None or file.covariance is not None
        self._spare: dict[str, dict[str, None]] = {}  # the first values of each unused column
        self._numbers = Numbers()
        self._positions = Positions(file)
        self._notes: set[Entry] = set()
        self._columns: dict[TableSection, Columns] = {}
        self._means: list[float] = []
        self._errors: list[Errors] = []
        self._reading: list[float] = []
        self._matrix: list[list[float]] = []
        self._names: dict[str, int] = {}
        self._lines = array("q")
        self._rows = array("q")
        self._points = array("q")
        self._values = array("d")

    def block(self) -> Block:
        for section, line, cells in self._sections:
            if section not in self._columns:
                self._columns[section] = Columns(
                    section,
                    cells,
                    self._source,
                    has_matrix=self._has_matrix,
                    noun=self._column_word,
                )
            self._add_row(self._columns[section], line, cells)
        if self._selection.choices and not (self._means or self._names):
            return Block.empty(self._file.path)
        if self._means and self._names:
            raise InputError("holds both means and samples. Save each in a file of its own.")
        block = self._positions.block(list(self._columns.values()), self._sections, self._means)
        block.account += sorted(self._notes)[:20]
        block.decimal_mark = self._numbers.decimal_mark
        if self._names:
            self._finish_samples(block)
        else:
            self._finish_means(block)
        return block

    def _add_row(self, columns: Columns, line: int, cells: list[str]) -> None:
        if not self._has_data(columns, cells):
            self._notes.add(Entry("unused", f"line {line}", "no value in any column of data"))
            return
        wanted = [self._selection.admits(name, cells[at]) for name, at in columns.selected]
        # A matrix has a row for every line, so its lines are selected later.
        if not all(wanted) and not (self._has_matrix or columns.covariance):
            return
        for name, at in columns.spare:
            seen = self._spare.setdefault(name, {})
            if len(seen) <= _MOST_VALUES:
                seen[cells[at]] = None
        position = self._positions.of(columns, line, cells, self._numbers)
        add = self._add_sample if "sample" in columns.where else self._add_mean
        for value in columns.values:
            if not (value.heading.of and cells[value.at] in _EMPTY):  # a row may lack one target
                add(columns, value, position, line, cells)

    def _has_data(self, columns: Columns, cells: list[str]) -> bool:
        """HEPData writes a dash where a table has no entry."""
        return cells[columns.values[0].at] != "-" or len(columns.values) > 1

    def _cell(
        self, columns: Columns, line: int, cells: list[str], at: int, parse: Callable[[str], Cell]
    ) -> Cell:
        try:
            return parse(cells[at])
        except InputError as error:
            raise InputError(f"line {line}, column {columns.headings[at].text}: {error}") from None

    def _add_mean(
        self, columns: Columns, value: ValueColumn, position: Position, line: int, cells: list[str]
    ) -> None:
        mean, inline = self._cell(columns, line, cells, value.at, self._numbers.with_errors)
        if inline and any(column.role != "systematic" for _, column in value.errors):
            raise InputError(f"line {line}: has an error in two columns. Keep one.")
        errors = self._inline_errors(inline) + self._error_cells(columns, value, line, cells)
        if not errors and not self._has_matrix and not columns.covariance:
            raise InputError(
                f"line {line}: the value has no error. Add the column 'error', write it as "
                "0.971(2), name a 'covariance' file (--covariance), or for samples add the column "
                f"'sample'. {columns.listing}"
            )

        reading_error = 0.0
        if (reading := columns.where.get("reading")) is not None:
            reading_error = self._cell(columns, line, cells, reading, self._numbers.number)
        for part, number in self._parts(value, mean):
            errors_of_part = [
                (column, _size_in_part(column, size, part, number))
                for column, size in errors
                if part is None or column.part in (None, part)
            ]
            with located(f"line {line}"):
                self._errors.append(combined(errors_of_part, self._notes, reading_error))
            self._positions.add(position, value.heading, part, line, unique=False)
            self._means.append(number)
            if reading is not None:
                self._reading.append(reading_error)
        if columns.covariance:
            number_in = self._numbers.number
            self._matrix.append(
                [self._cell(columns, line, cells, k, number_in) for k in columns.covariance]
            )

    def _inline_errors(self, sizes: list[float]) -> list[tuple[Heading, float | complex]]:
        """Those in 0.971(2)(3)(4) are called stat, sys and sys2."""
        correlated = {squashed(str(name)) for name in self._source.correlated}
        names = ["stat", "sys", *(f"sys{k}" for k in range(2, len(sizes)))]
        errors: list[tuple[Heading, float | complex]] = []
        for name, size in zip(names, sizes, strict=False):
            role = "statistical" if name == "stat" else "systematic"
            errors.append((Heading(name, role, correlated=name in correlated), size))
        return errors

    def _error_cells(
        self, columns: Columns, value: ValueColumn, line: int, cells: list[str]
    ) -> list[tuple[Heading, float | complex]]:
        filled = {column.source for at, column in value.errors if cells[at] not in _EMPTY}
        errors = []
        for at, column in value.errors:
            may_lack = column.source in filled or (column.role == "systematic" and filled)
            if cells[at] in _EMPTY and may_lack:
                topic = f"{self._column_word} {column.text}"
                self._notes.add(Entry("assumed", topic, "an empty cell is 0"))
                continue
            if cells[at].endswith("%"):
                column = replace(column, unit="%")
            errors.append((column, self._cell(columns, line, cells, at, self._bare_error)))
        return errors

    def _bare_error(self, cell: str) -> float | complex:
        return self._numbers.value(cell.lstrip(PLUS_MINUS).rstrip("% "))

    def _parts(self, value: ValueColumn, number: float | complex) -> list[tuple[str | None, float]]:
        if not isinstance(number, complex):
            return [(value.heading.part, number)]
        if len(value.errors) == 1 and value.errors[0][1].part is None:
            self._notes.add(Entry("assumed", "errors", "a real error holds for both parts"))
        return [("re", number.real), ("im", number.imag)]

    def _finish_means(self, block: Block) -> None:
        matrix = self._given
        if self._matrix:
            if {len(row) for row in self._matrix} != {len(self._means)}:
                raise InputError(
                    f"has {len(self._means)} rows, so the covariance needs the columns stat_1 to "
                    f"stat_{len(self._means)} and no more. Restore the missing rows or columns."
                )
            matrix = np.array(self._matrix)
        if (path := self._file.covariance) is not None:
            if matrix is not None:
                raise InputError("has a covariance of its own. Remove 'covariance'.")
            with located(f"its covariance {path}"):
                matrix = read_matrix(Path(path), limits.ENSEMBLE_POINTS, "rows")
            block.cov_file = path
        block.mean = np.array(self._means)
        if len(self._reading) == len(self._means):
            block.reading_error = np.array(self._reading)
        set_covariance(block, self._errors, matrix, path or "the covariance")

    def _add_sample(
        self, columns: Columns, value: ValueColumn, position: Position, line: int, cells: list[str]
    ) -> None:
        name = cells[columns.where["sample"]]
        if name not in self._names:
            if not name:
                raise InputError(f"line {line}: the sample's number is missing. Fill it in.")
            self._names[name] = len(self._names)
            limits.require(len(self._names), limits.SAMPLES, "or more samples", "Bin them first.")
            if value.errors:
                self._notes.add(Entry("unused", "errors", "the samples give the covariance"))
        number = self._cell(columns, line, cells, value.at, self._numbers.value)
        for part, sample in self._parts(value, number):
            self._lines.append(line)
            self._rows.append(self._names[name])
            self._points.append(
                self._positions.add(position, value.heading, part, line, unique=True)
            )
            self._values.append(sample)

    def _finish_samples(self, block: Block) -> None:
        if self._file.covariance is not None:
            raise InputError("holds samples, which give the covariance. Remove 'covariance'.")
        systematic = {
            column.text
            for columns in self._columns.values()
            for value in columns.values
            for _, column in value.errors
            if column.role == "systematic"
        }
        block.warnings += [lost_beside_samples(title, block) for title in sorted(systematic)]
        names = self._names
        points = len(block.places)
        limits.require_samples(len(names), points)
        slots = np.array(self._rows) * points + np.array(self._points)
        counts = np.bincount(slots, minlength=len(names) * points)
        if counts.max() > 1:
            first, second = np.array(self._lines)[slots == counts.argmax()][:2]
            telling = {k: list(v) for k, v in self._spare.items() if 1 < len(v) <= _MOST_VALUES}
            raise InputError(
                f"line {second}: is a duplicate of the sample on line {first}. "
                + (telling_apart(telling) if telling else "Keep one.")
            )
        matrix = np.full(len(counts), np.nan)
        matrix[slots] = self._values
        # Binning needs the order of the chain, whatever the order of the rows.
        ordered = sorted(names, key=natural)
        block.samples = matrix.reshape(len(names), -1)[[names[name] for name in ordered]]
        block.sample_names = ordered


def _size_in_part(column: Heading, size: float | complex, part: str | None, value: float) -> float:
    """An error as an absolute one, for the value of one part."""
    real = size.imag if part == "im" and isinstance(size, complex) else size.real
    if column.unit in SHARES:
        return real * ((value if column.correlated else abs(value)) * SHARES[column.unit])
    return real


def lost_beside_samples(title: str, block: Block) -> str:
    """The warning for an error that a file of samples also holds."""
    return (
        f"The error '{title}' of {block.name} is not used, since the samples give the covariance. "
        "To include it, save the means with their covariance and that error."
    )


def natural(name: str) -> list[tuple[float, str]]:
    """A key that puts cfg9 before cfg10."""
    pieces = re.findall(r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)|(\D+)", name.casefold())
    return [(float(digits.replace(",", ".") or -1), word) for digits, word in pieces]
