"""A distribution as a table of x, f and its errors."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.headings import ERRORS, heading, squashed
from partongp.readers.matrix import read_matrix
from partongp.readers.text.delimited import numeric_share, separator_of, split, text_lines


@dataclass(frozen=True)
class Curve:
    """x f and its error at increasing x, and the scale in GeV if a remark states one."""

    x: Array
    weighted: Array
    scale: float | None

    def at(self, x: Array) -> Array:
        """f and its error, as two rows; NaN beyond the table."""
        from scipy.interpolate import CubicSpline

        inside = (x >= self.x[0] * (1 - 1e-9)) & (x <= self.x[-1] * (1 + 1e-9))
        # In this variable a table is smooth, whether its x are spaced evenly or in logarithms.
        values = (
            CubicSpline(np.log(self.x) + 10 * self.x, self.weighted.T)(np.log(x) + 10 * x).T / x
        )
        return np.asarray(np.where(inside, values, np.nan))


def read_curve(path: Path, *, gluon: bool = False) -> Curve:
    """The heading xf says that a table holds x f. For the `gluon`, f is x g itself."""
    table = read_matrix(path, 100_000, "rows")
    remarks = [line for _, line in text_lines(path) if numeric_share(line)[0] < 1]
    names = _column_names(remarks, table)
    value_column, error_columns = _roles(names)

    table = table[table[:, names.index("x")].argsort()]
    x = table[:, names.index("x")]
    error = _total_error(table[:, error_columns], [names[column] for column in error_columns])
    if x[0] < 0 or x[-1] > 1 or not np.diff(x).all():
        raise InputError("must have distinct x from 0 to 1.")

    power = _power_to_xf(names[value_column], gluon=gluon)
    weighted = x**power * np.array([table[:, value_column], error])
    return Curve(x=x[x > 0], weighted=weighted[:, x > 0], scale=_stated_scale(remarks))


def _column_names(remarks: list[str], table: Array) -> list[str]:
    """From the last line that is not all numbers. Three columns need no header."""
    cells = split(remarks[-1], separator_of(remarks[-1])) if remarks else []
    names = list(filter(None, map(squashed, cells)))
    if table.shape[1] == 3 and len(names) != 3:
        names = ["x", "f", "error"]
    if len(names) != table.shape[1] or len(table) < 4:
        raise InputError("must have the columns x, f and error, in four or more rows.")
    return names


def _roles(names: list[str]) -> tuple[int, list[int]]:
    """The column of the values, and those of their errors."""
    errors = [column for column, name in enumerate(names) if _is_error(name)]
    values = [column for column, name in enumerate(names) if name != "x" and column not in errors]
    if names.count("x") != 1 or len(values) != 1 or not errors:
        raise InputError(
            f"has the columns {', '.join(names)}. Name them x, f (or xf), and error or stat "
            "and sys."
        )
    return values[0], errors


def _is_error(name: str) -> bool:
    spelt_as_error = re.fullmatch(r"(d|delta)x?fx?|.*(err|error|sigma|std|unc)", name)
    return heading(name).role in ERRORS or bool(spelt_as_error)


def _total_error(sizes: Array, names: list[str]) -> Array:
    """The column of the total if there is one, or else all in quadrature."""
    if sizes.min() < 0:
        raise InputError("has a negative error. Name the columns x, f and error in a header.")
    sizes = np.where([heading(name).role == "variance" for name in names], sizes**0.5, sizes)
    totals = [column for column, name in enumerate(names) if "tot" in name]
    return np.asarray(np.linalg.norm(sizes[:, totals] if totals else sizes, axis=1))


def _power_to_xf(name: str, *, gluon: bool) -> int:
    """The power of x that turns a column of this name into x f."""
    if gluon:
        return 2 if re.fullmatch("g|gx|gluon", name) else 1
    return 0 if re.fullmatch(r"x[fqud].*|xdelta.*", name) else 1


def _stated_scale(remarks: list[str]) -> float | None:
    in_gev = r"(?i)\b(?:mu|q) ?= ?(\d+\.?\d*) ?GeV(?![\^\d\u00b2])"
    scales = set(re.findall(in_gev, " ".join(remarks)))
    return float(scales.pop()) if len(scales) == 1 else None
