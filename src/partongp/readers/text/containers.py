"""Text, workbooks and NumPy arrays, each as the lines of a table."""

import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from typing import Any

from partongp import limits
from partongp.data.account import Entry
from partongp.errors import InputError
from partongp.readers.npy import read_array
from partongp.readers.source import File
from partongp.readers.text.delimited import CELL, Line, filled, text_lines
from partongp.readers.text.remarks import is_telling
from partongp.readers.text.sections import TITLE_LINES, Sections
from partongp.storage.text import first_bytes, require_file

_MOST_CELLS = 5_000_000
_JAM_SHEET = "format"  # which JAM's workbooks have beside the sheets that it was made from
# A formula that no program has evaluated reads as an empty cell. One that gave text has t="str".
_BARE_FORMULA = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="(\w+)"[^>]*>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)'
    rb"\s*(?:<v\s*/>|<v></v>)?\s*</c>"
)


def open_lines(file: File, named: frozenset[str]) -> tuple[Iterator[Line], str, list[Entry]]:
    """The lines, the word for a line in messages, and an account of the sheets."""
    path = Path(file.path)
    start = first_bytes(path)
    if start.startswith(b"\x93NUMPY") or path.suffix.lower() == ".npy":
        return _array_lines(path), "row", []
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("is a workbook in Excel's old format. Save it as .xlsx or as CSV.")
    if start.startswith(b"PK") or path.suffix.lower() in (".xlsx", ".xlsm"):
        lines, account = _workbook(path, file.sheet, named)
        return iter(lines), "row", account
    return text_lines(path), "line", []


def line_of(cells: Iterable[object]) -> str:
    """A row whose cells are known, as a line."""
    return CELL.join(map(_cell_text, cells)).rstrip(CELL)


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    text = cell.decode() if isinstance(cell, bytes) else str(cell)
    return " ".join(text.split())


def _array_lines(path: Path) -> Iterator[Line]:
    table = read_array(path)
    if table.dtype.names and table.ndim == 1:
        yield 0, line_of(table.dtype.names)
    elif table.ndim != 2:
        raise InputError(f"has shape {table.shape}. Save a row for each point, or use an .npz.")
    for number, row in enumerate(table, 1):
        cells: list[Any] = list(row.tolist())
        # One complex column makes all complex, nu and the errors too.
        if table.dtype.kind == "c":
            cells = [c if table[:, k].imag.any() else c.real for k, c in enumerate(cells)]
        yield number, line_of(cells)


def _read_sheets(
    path: Path, wanted: str | None, named: frozenset[str]
) -> tuple[dict[str, list[Line]], dict[str, re.Match[bytes] | None]]:
    """By title, the lines of each sheet, and its first formula that has no value."""
    from openpyxl.reader.excel import ExcelReader  # only here, since the import is slow

    require_file(path)
    try:
        with zipfile.ZipFile(path) as packed:
            size = sum(member.file_size for member in packed.infolist())
        limits.require(size, limits.FILE_BYTES, "bytes unpacked", "Split the workbook.")
        with path.open("rb") as stream, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            # The steps of load_workbook without the styles, which other programs write oddly.
            reader: Any = ExcelReader(stream, read_only=True, data_only=True)
            for step in ("manifest", "strings", "workbook", "worksheets"):
                getattr(reader, f"read_{step}")()
            sheets = {
                sheet.title: _sheet_lines(sheet, named) if wanted in (None, sheet.title) else []
                for sheet in reader.wb.worksheets
            }
            with zipfile.ZipFile(path) as packed:
                blank = {
                    sheet.title: _BARE_FORMULA.search(packed.read(sheet._worksheet_path))
                    for sheet in reader.wb.worksheets
                    if sheets[sheet.title]
                }
    except InputError:
        raise
    except Exception:  # openpyxl lets the errors of its parsers through
        raise InputError("is not a readable workbook. Save it again as .xlsx.") from None
    return sheets, blank


def _workbook(
    path: Path, wanted: str | None, named: frozenset[str]
) -> tuple[list[Line], list[Entry]]:
    """The lines of the one sheet that holds points."""
    sheets, blank = _read_sheets(path, wanted, named)
    tables = [title for title, lines in sheets.items() if _has_header(lines, named)]
    if _JAM_SHEET in tables:
        tables = [_JAM_SHEET]
    listed = ", ".join(map(repr, tables or sheets))
    if len(tables) > 1:
        raise InputError(
            f"has points on several sheets: {listed}. Choose one with 'sheet' (--set sheet=NAME), "
            "or list the file once for each."
        )
    tables = tables or [title for title, lines in sheets.items() if lines][:1]
    if not tables:
        raise InputError(
            f"has no header that names the columns in the first {TITLE_LINES} rows of "
            f"{f'a sheet {wanted!r}' if wanted else 'any sheet'}. Its sheets are {listed}. Add a "
            "header with nu, mean and error."
        )
    if formula := blank[tables[0]]:
        raise InputError(
            f"cell {formula[1].decode()} of the sheet {tables[0]!r} has a formula with no stored "
            "value. Open the workbook in a spreadsheet and save it, or write the number."
        )
    account = [Entry("stated", f"sheet {tables[0]}", "holds the points")]
    account += [Entry("unused", f"sheet {t}", "not read") for t in sheets if t != tables[0]]
    title = [(0, f"# sheet {tables[0]}")] if is_telling(tables[0]) else []
    return title + sheets[tables[0]], account


def _has_header(lines: list[Line], named: frozenset[str]) -> bool:
    try:
        return bool(next(iter(Sections(iter(lines[: TITLE_LINES + 2]), named)))[0].header)
    except InputError:
        return False


def _sheet_lines(sheet: Any, named: frozenset[str]) -> list[Line]:
    """A long sheet with no header is given up after its first rows."""
    sheet.reset_dimensions()
    rows = ((n, line_of(row)) for n, row in enumerate(sheet.iter_rows(values_only=True), 1))
    lines = list(filled(islice(rows, TITLE_LINES)))
    cells = 0
    headed = _has_header(lines, named)
    for number, line in filled(rows):
        if not headed:
            return []
        cells += line.count(CELL) + 1
        limits.require(cells, _MOST_CELLS, "or more cells", "Save the sheet as CSV.")
        lines.append((number, line))
    # A table need not start in column A.
    margin = min((len(text) - len(text.lstrip(CELL)) for _, text in lines), default=0)
    return [(number, text[margin:]) for number, text in lines]
