"""Text cut into rows and cells, whatever separates them, below any title."""

import csv
import re
import unicodedata
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import chain, islice
from pathlib import Path

import numpy as np

from partongp import limits
from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.cells import Numbers, looks_numeric
from partongp.storage.text import read_text

_SPACES = " "  # as a separator: any run of white space
_SEPARATORS = (";", ",", "\t", "|", _SPACES)
_TITLE_LINES = 100
# A spreadsheet's #N/A or #DIV/0! in the first cell is a broken value, not a remark.
_COMMENT = re.compile(r'\s*(?:"?#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|[%!])')


@dataclass(frozen=True)
class Sheet:
    """`rows` yields line numbers and cells, `width` or more in each."""

    header: list[str]
    width: int
    rows: Iterator[tuple[int, list[str]]]


def column_name(cell: str) -> str:
    """A heading in lower case, with the Greek letter spelt out and _ between words."""
    plain = unicodedata.normalize("NFKC", cell).casefold().replace("\u03bd", "nu")
    return re.sub(r"[\s_-]+", "_", plain.strip())


def read_sheet(path: Path, is_header: Callable[[list[str]], bool] | None = None) -> Sheet:
    """The rows of a file. `is_header` judges the names on a line; with none, no header is read."""
    text = read_text(path).replace("\u00a0", " ")
    lines: Iterator[tuple[int, str]] = (
        (number, line)
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip(' \t,;|"') and line.strip(" -=+|")
    )
    if is_header:
        lines = _below_title(lines, is_header)
    header: list[str] = []
    for number, line in lines:
        if is_header and (names := _header(line, is_header)):
            header = names
        elif not _COMMENT.match(line) and (header or _is_data(line)):
            if is_header and not header and len(_split(line, _separator(line, 0))) < 2:
                continue  # a lone number or a date is a title
            separator = _separator(line, len(header))
            width = len(header) or len(_trimmed(_split(line, separator)))
            body = chain([(number, line)], lines)
            return Sheet(header, width, _rows(body, separator, width, header))
    raise InputError("holds no rows of numbers. Check 'format', and that the file is complete.")


def read_matrix(path: Path, most_rows: int, what: str) -> Array:
    """A file of plain numbers in rows of equal length. `what` names the rows in a message."""
    sheet, numbers, values = read_sheet(path), Numbers(), array("d")
    limits.require(sheet.width, limits.ENSEMBLE_POINTS, "columns", "Split the ensemble.")
    most_rows = min(most_rows, limits.SAMPLE_VALUES // sheet.width)
    for count, (number, cells) in enumerate(sheet.rows, 1):
        limits.require(count, most_rows, f"or more {what}", "Use fewer.")
        try:
            values.extend(map(numbers.number, cells[: sheet.width]))
        except InputError as error:
            raise InputError(f"line {number}: {error}") from None
    return np.array(values).reshape(-1, sheet.width)


def _split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        line = re.sub(r"\s#.*", "", line) if "#" in line else line
        # An error stays with its value: 0.97 (2), 0.97 +/- 0.02.
        if "(" in line or "/" in line or "\u00b1" in line:
            line = re.sub(r"\s+(?=\([\d.,]+\))|\s*(\u00b1|\+/-)\s*", r"\1", line)
        return [cell.strip('"') for cell in line.split()]
    if '"' not in line:
        return [cell.strip() for cell in line.split(separator)]
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        cells = [line]
    return [cell.strip() for cell in cells]


def _trimmed(cells: list[str]) -> list[str]:
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def _below_title(
    lines: Iterator[tuple[int, str]], is_header: Callable[[list[str]], bool]
) -> Iterator[tuple[int, str]]:
    """The lines from the header on, so that a title with numbers in it is not taken for data."""
    top = list(islice(lines, _TITLE_LINES))
    start = next((at for at, (_, line) in enumerate(top) if _header(line, is_header)), 0)
    # A row of nothing but numbers is data even above the header, and is never dropped.
    for _, line in top[:start]:
        cells = _trimmed(_split(line, _separator(line, 0)))
        if len(cells) > 1 and all(map(_is_number, cells)):
            start = 0
    return chain(top[start:], lines)


def _header(line: str, is_header: Callable[[list[str]], bool]) -> list[str]:
    bare = re.sub(r'^(\s*"?)[#%!]+\s*', r"\1", line)
    for separator in _SEPARATORS:
        names = [column_name(cell) for cell in _trimmed(_split(bare, separator))]
        if is_header(names):
            return names
    return []


def _is_data(line: str) -> bool:
    cells = _trimmed(_split(line, _separator(line, 0)))
    return 2 * sum(map(_is_number, cells)) >= len(cells) > 0


def _is_number(cell: str) -> bool:
    """A cell such as "349 configurations" only starts like one."""
    return looks_numeric(cell) and not re.search(r"\d\W*[^\W\d]{2}", cell)


def _separator(line: str, width: int) -> str:
    """What separates the cells of a row of data that should have `width` cells (0 if unknown)."""
    for mark in ";|":
        if mark in line and (not width or line.count(mark) >= width - 1):
            return mark
    if "\t" in line and width and len(_trimmed(line.split("\t"))) <= width <= line.count("\t") + 1:
        return "\t"
    words = line.split()
    # Between spaces, a single comma inside a number is a decimal mark.
    decimal = len(words) > 1 and all(re.fullmatch(r"[^,]*(\d,\d[^,]*)?", word) for word in words)
    return "," if "," in line and not decimal else _SPACES


def _rows(
    lines: Iterator[tuple[int, str]], separator: str, width: int, header: list[str]
) -> Iterator[tuple[int, list[str]]]:
    for number, line in lines:
        if _COMMENT.match(line):
            continue
        cells = _split(line, separator)
        if len(cells) < width:
            raise InputError(
                f"line {number}: the row is cut off, with {len(cells)} of {width} cells "
                f"({line.strip()!r:.50}). Complete it, or put # before a remark."
            )
        if any(cells[width:]):
            cause = " Decimal commas need semicolons between the cells." * (separator == ",")
            raise InputError(
                f"line {number}: the row has {len(_trimmed(cells))} cells where {width} are "
                f"expected. Give every row the same columns.{cause}"
            )
        # Files that were joined repeat their header.
        if not (
            header and cells[0][:1].isalpha() and list(map(column_name, cells[:width])) == header
        ):
            yield number, cells
