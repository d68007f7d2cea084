"""The JAM collaboration's workbooks: a row for each point, with its row of the covariance."""

import re
import zipfile
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import numpy as np

from partongp import limits
from partongp.arrays import Array
from partongp.data.description import File, Lattice, Source
from partongp.errors import InputError, located
from partongp.readers.block import Block, kinematics
from partongp.readers.cells import Numbers
from partongp.readers.delimited import column_name
from partongp.storage.text import require_file

Row = Sequence[object]


def read(file: File, source: Source) -> Block:
    """One workbook."""
    header, rows = _sheet(Path(file.path))
    numbers = Numbers()

    def cells(name: str) -> list[str]:
        at = header.index(name)
        return ["" if at >= len(row) or row[at] is None else str(row[at]) for row in rows.values()]

    def column(name: str) -> Array:
        values = []
        for number, cell in zip(rows, cells(name), strict=True):
            with located(f"row {number}, column {name}"):
                values.append(numbers.number(cell))
        return np.array(values)

    stats = [f"stat_{k + 1}" for k in range(len(rows))]
    if {name for name in header if re.fullmatch(r"stat_\d+", name)} != set(stats):
        raise InputError(
            f"has {len(rows)} rows, so the covariance needs the columns stat_1 to "
            f"stat_{len(rows)} and no more. Restore the missing rows or columns."
        )
    names = {"nu": "nu", "z": "zoa", "p": "p"}
    found = {key: column(name) for key, name in names.items() if name in header}
    mean, warnings = column("value"), []
    if "obs" in header:
        parts = [cell.strip().casefold()[:2] for cell in cells("obs")]
        for number, part in zip(rows, parts, strict=True):
            if part not in ("re", "im"):
                raise InputError(f"row {number}, column obs: must start with Re or Im. Correct it.")
        found["imaginary"] = np.array(parts) == "im"
    elif file.part is None:
        # Im M starts from zero, while Re M starts from its largest value.
        imaginary = abs(mean[np.abs(found["nu"]).argmin()]) < np.abs(mean).max() / 2
        found["imaginary"] = np.array(imaginary)
        warnings.append(
            f"{Path(file.path).name} names no part. From its value at the smallest nu it is read "
            f"as {'im' if imaginary else 're'}; state 'part' to be sure."
        )
    keys = {"spacing_fm": "a", "sites": "l"}
    lattice = {key: set(column(name)) for key, name in keys.items() if name in header}
    if any(len(values) > 1 for values in lattice.values()):
        raise InputError("mixes lattices (columns a and L). Keep one ensemble in a workbook.")
    return Block(
        **kinematics(file, [f"row {number}" for number in rows], found),
        mean=mean,
        cov=np.column_stack([column(name) for name in stats]),
        lattice=Lattice.parse({key: float(values.pop()) for key, values in lattice.items()}),
        warnings=warnings,
    )


def _sheet(path: Path) -> tuple[list[str], dict[int, Row]]:
    """The header of the one sheet with points, and the rows below it by number."""
    import openpyxl  # only here, since the import is slow

    require_file(path)
    try:
        with zipfile.ZipFile(path) as packed:
            size = sum(member.file_size for member in packed.infolist())
        limits.require(size, limits.FILE_BYTES, "bytes unpacked", "Split the workbook.")
        with path.open("rb") as stream:
            book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
            tables = list(islice(filter(None, map(_table, book.worksheets)), 2))
    except InputError:
        raise
    except (zipfile.BadZipFile, KeyError, IndexError, ParseError, OSError, ValueError, SyntaxError):
        raise InputError("is not a readable workbook. Save it again as .xlsx.") from None
    if len(tables) > 1:
        raise InputError("has points on several sheets. Save each as a workbook of its own.")
    if not tables:
        raise InputError(
            "is not in JAM's layout, which has rows below the columns nu, value and stat_1 to "
            "stat_N. Save other tables as CSV."
        )
    return tables[0]


def _table(sheet: Any) -> tuple[list[str], dict[int, Row]] | None:
    sheet.reset_dimensions()
    filled = (
        (number, row)
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1)
        if any(cell not in (None, "") for cell in row)
    )
    for _, row in filled:
        header = [column_name(str(cell)) for cell in row]
        if {"nu", "value", "stat_1"} <= set(header):
            rows: dict[int, Row] = dict(islice(filled, limits.SLICE_POINTS + 1))
            limits.require(len(rows), limits.SLICE_POINTS, "or more rows", "Split it.")
            return (header, rows) if rows else None
    return None
