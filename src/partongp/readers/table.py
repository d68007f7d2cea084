"""Text tables: means with errors, means with a covariance file, or samples."""

import re
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TypeVar

import numpy as np

from partongp import limits
from partongp.arrays import Array, errors_of
from partongp.data.description import File, Source
from partongp.errors import InputError, located
from partongp.readers.block import Block, independent, is_imaginary, kinematics
from partongp.readers.cells import Numbers, looks_numeric
from partongp.readers.delimited import Sheet, column_name, read_matrix, read_sheet

_KINEMATICS = ("nu", "z", "p")
_VALUES = ("mean", "value", "re", "im")
_ROLES = (*_KINEMATICS, *_VALUES, "part", "error", "re_error", "im_error", "sample")
_OTHER_NAMES = {"err": "error", "re_err": "re_error", "im_err": "im_error"}

Cell = TypeVar("Cell")
Point = tuple[float | bool, ...]  # the kinematics that the table has, then whether imaginary


def read(file: File, source: Source) -> Block:
    """One table."""
    mapped = {str(role): at for role, at in source.columns.items()}
    named = {column_name(at) for at in mapped.values() if isinstance(at, str)}

    def is_header(names: list[str]) -> bool:
        if sum(map(looks_numeric, names)) * 2 > len(names):
            return False
        if named:
            return named <= set(names)
        return bool(set(names) & set(_VALUES) and set(names) & {*_KINEMATICS, "sample", "error"})

    sheet = read_sheet(Path(file.path), is_header)
    table = _Table(sheet, _columns(sheet, mapped), file)
    return table.samples() if "sample" in table.columns else table.means()


def _columns(sheet: Sheet, mapped: dict[str, int | str]) -> dict[str, int]:
    """The position of each role."""
    header, columns = [_OTHER_NAMES.get(name, name) for name in sheet.header], {}
    for role in (*mapped, *(role for role in _ROLES if role not in mapped)):
        at = mapped.get(role, role)
        if isinstance(at, int):
            if at > sheet.width:
                raise InputError(
                    f"columns: {role} is column {at} of only {sheet.width}. Correct it."
                )
            columns[role] = at - 1
            continue
        name = _OTHER_NAMES.get(column_name(at), column_name(at))
        if header.count(name) > 1:
            raise InputError(f"the header has the column '{name}' twice. Rename one.")
        if name in header and (role in mapped or header.index(name) not in columns.values()):
            columns[role] = header.index(name)
        elif role in mapped:
            raise InputError(f"no header above the data has the column '{at}'. Correct 'columns'.")
    long = [role for role in ("mean", "value") if role in columns]
    wide = [role for role in ("re", "im") if role in columns]
    if not long and not wide:
        raise InputError(
            "no header above the data names the columns. Add one with nu (or z and p), then mean "
            "and error (or sample and value); or map them with 'columns' in ensemble.yaml. For a "
            "matrix of samples, state 'format: matrix' (or --format matrix)."
        )
    if len(long) + bool(wide) > 1 or (wide and "part" in columns):
        given = ", ".join(long + wide + ["part"] * ("part" in columns))
        raise InputError(f"it is ambiguous which of {given} hold the data. Rename the others.")
    return columns


class _Table:
    def __init__(self, sheet: Sheet, columns: dict[str, int], file: File) -> None:
        self.sheet, self.columns, self.file, self.numbers = sheet, columns, file, Numbers()
        self.given = [role for role in _KINEMATICS if role in columns]
        self.values = [role for role in _VALUES if role in columns]

    def cell(self, line: int, cells: list[str], role: str, parse: Callable[[str], Cell]) -> Cell:
        try:
            return parse(cells[self.columns[role]])
        except InputError as error:
            raise InputError(f"line {line}, column {role}: {error}") from None

    def entries(self) -> Iterator[tuple[int, list[str], Point, str]]:
        """Each value in the table: its line, its row, its point and its column."""
        known: dict[tuple[str, ...], tuple[list[float], bool]] = {}
        keys = [self.columns[role] for role in (*self.given, "part") if role in self.columns]
        for line, cells in self.sheet.rows:
            # A table of samples repeats each point many times; it is parsed once.
            key = tuple([cells[at] for at in keys])
            if key not in known:
                limits.require(
                    len(known) + 1, limits.ENSEMBLE_POINTS, "or more points", "Thin them."
                )
                where = [self.cell(line, cells, role, self.numbers.number) for role in self.given]
                stated = "part" in self.columns and self.cell(line, cells, "part", is_imaginary)
                known[key] = where, stated if "part" in self.columns else self.file.part == "im"
            where, imaginary = known[key]
            for role in self.values:
                yield (
                    line,
                    cells,
                    (*where, role == "im" if role in ("re", "im") else imaginary),
                    role,
                )

    def block(self, points: list[Point], places: list[str]) -> Block:
        found = zip((*self.given, "imaginary"), np.array(points, dtype=float).T, strict=True)
        return Block(**kinematics(self.file, places, dict(found)))

    def means(self) -> Block:
        points, places, means, errors = [], [], [], []
        for line, cells, point, role in self.entries():
            mean, error = self.cell(line, cells, role, self.numbers.with_error)
            column = f"{role}_error" if role in ("re", "im") else "error"
            if column in self.columns:
                if error is not None:
                    raise InputError(f"line {line}: has an error in two columns. Keep one.")
                error = self.cell(line, cells, column, self.numbers.number)
            if error is None and self.file.covariance is None:
                raise InputError(
                    f"line {line}: the value has no error. Add the column '{column}', write it as "
                    "0.971(2), name a 'covariance' file, or for samples add the column 'sample'."
                )
            points.append(point)
            places.append(f"line {line}")
            means.append(mean)
            errors.append(np.nan if error is None else error)
            limits.require(len(points), limits.ENSEMBLE_POINTS, "or more points", "Thin them.")
        block = self.block(points, places)
        block.mean, block.cov = np.array(means), independent(np.nan_to_num(errors), places)
        if self.file.covariance is not None:
            block.cov = _covariance(self.file.covariance, np.array(errors), places)
            block.cov_file = self.file.covariance
        return block

    def samples(self) -> Block:
        if self.file.covariance is not None:
            raise InputError("holds samples, which give the covariance. Remove 'covariance'.")
        points: dict[Point, int] = {}
        names: dict[str, int] = {}
        places, lines, rows, columns, values = [], array("q"), array("q"), array("q"), array("d")
        for line, cells, point, role in self.entries():
            name = cells[self.columns["sample"]]
            if point not in points:
                points[point] = len(points)
                places.append(f"line {line}")
            if name not in names:
                if not name:
                    raise InputError(f"line {line}: the sample's number is missing. Fill it in.")
                names[name] = len(names)
                limits.require(len(names), limits.SAMPLES, "or more samples", "Bin them first.")
            lines.append(line)
            rows.append(names[name])
            columns.append(points[point])
            values.append(self.cell(line, cells, role, self.numbers.number))
        limits.require_samples(len(names), len(points))
        slots = np.array(rows) * len(points) + np.array(columns)
        counts = np.bincount(slots, minlength=len(names) * len(points))
        if counts.max() > 1:
            first, second = np.array(lines)[slots == counts.argmax()][:2]
            raise InputError(
                f"line {second}: is a duplicate of the sample on line {first}. Keep one."
            )
        if counts.min() == 0:
            row, column = divmod(int(counts.argmin()), len(points))
            raise InputError(
                f"{places[column]}: this point lacks sample {list(names)[row]}, so the points have "
                "unequal numbers of samples. Give every point the same samples."
            )
        matrix = np.empty(len(counts))
        matrix[slots] = values
        # Binning needs the order of the chain, whatever the order of the rows.
        ordered = sorted(names, key=_natural)
        block = self.block(list(points), places)
        block.samples = matrix.reshape(len(names), -1)[[names[name] for name in ordered]]
        block.sample_names = list(map(_natural, ordered))
        return block


def _natural(name: str) -> list[tuple[float, str]]:
    """A key that puts cfg9 before cfg10."""
    pieces = re.findall(r"(\d+(?:[.,]\d+)?(?:e[+-]?\d+)?)|(\D+)", name.casefold())
    return [(float(digits.replace(",", ".") or -1), word) for digits, word in pieces]


def _covariance(path: str, errors: Array, places: list[str]) -> Array:
    """The matrix in `path`, which must agree with the errors in the table, if it has any."""
    with located(f"its covariance {path}"):
        cov = read_matrix(Path(path), limits.ENSEMBLE_POINTS, "rows")
    if (
        cov.shape == (len(errors),) * 2
        and (off := np.abs(errors_of(cov) - errors) > errors / 2).any()
    ):
        at = int(off.argmax())
        raise InputError(
            f"{places[at]}: the error is {errors[at]:g}, but {path} gives {errors_of(cov)[at]:g}. "
            "The matrix must be the covariance of the means, in the order of the table's rows."
        )
    return cov
