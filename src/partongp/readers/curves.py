"""A distribution as a table of x, f and its error."""

import re
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.delimited import numeric_share, separator_of, split, text_lines
from partongp.readers.headings import heading, squashed
from partongp.readers.matrix import read_matrix


def read_curve(path: Path, x: Array) -> tuple[Array, Array, float | None]:
    """f and its error at `x`, both 0 outside the table, and the scale if a remark states one."""
    from scipy.interpolate import PchipInterpolator

    table = read_matrix(path, 100_000, "rows")
    texts = [line for _, line in text_lines(path) if numeric_share(line)[0] < 1]
    names = [squashed(cell) for cell in split(texts[-1], separator_of(texts[-1]))] if texts else []
    names = [name for name in names if name]
    if table.shape[1] != 3 or len(table) < 4:
        raise InputError("must have the three columns x, f and error, in four or more rows.")
    order = _order(names) if len(names) == 3 else [0, 1, 2]
    at, f, error = table[table[:, order[0]].argsort()].T[order]
    if error.min() < 0:
        raise InputError("has a negative error. Name the columns x, f and error in a header.")
    if at[0] < 0 or at[0] > 0.1 or not 0.8 <= at[-1] <= 1 or not np.diff(at).all():
        raise InputError("must have distinct x that reach from 0.1 or less to between 0.8 and 1.")
    # The heading xf says that the table holds x f, unless it is the gluon's own x g.
    times_x = len(names) == 3 and re.fullmatch(r"x[fqud].*|xdelta.*", names[order[1]])
    weight = np.ones_like(at) if times_x else at
    kept = at > 0
    curves = PchipInterpolator(np.log(at[kept]), (weight * [f, error]).T[kept], extrapolate=False)
    found = np.nan_to_num(curves(np.log(x))).T / x
    scales = set(
        re.findall(r"(?i)\b(?:mu|q) ?= ?(\d+\.?\d*) ?GeV(?![\^\d\u00b2])", " ".join(texts))
    )
    return found[0], found[1], float(scales.pop()) if len(scales) == 1 else None


def _order(names: list[str]) -> list[int]:
    """The positions of x, f and the error among three headings."""
    errors = [
        at
        for at, name in enumerate(names)
        if heading(name).role in ("error", "statistical")
        or re.fullmatch(r"(d|delta)x?fx?|.*(err|error|sigma|std|unc)", name)
    ]
    if names.count("x") != 1 or len(errors) != 1:
        raise InputError(f"has the columns {', '.join(names)}. Name them x, f (or xf) and error.")
    return [names.index("x"), 3 - names.index("x") - errors[0], errors[0]]
