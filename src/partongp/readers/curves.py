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
        found = CubicSpline(np.log(self.x) + 10 * self.x, self.weighted.T)(np.log(x) + 10 * x).T / x
        return np.asarray(np.where(inside, found, np.nan))


def read_curve(path: Path, gluon: bool = False) -> Curve:
    """The heading xf says that a table holds x f. For the `gluon`, f is x g itself."""
    table = read_matrix(path, 100_000, "rows")
    texts = [line for _, line in text_lines(path) if numeric_share(line)[0] < 1]
    names = [squashed(cell) for cell in split(texts[-1], separator_of(texts[-1]))] if texts else []
    names = [name for name in names if name]
    names = ["x", "f", "error"] if table.shape[1] == 3 != len(names) else names
    if len(names) != table.shape[1] or len(table) < 4:
        raise InputError("must have the columns x, f and error, in four or more rows.")
    errors = [
        at
        for at, name in enumerate(names)
        if heading(name).role in ERRORS
        or re.fullmatch(r"(d|delta)x?fx?|.*(err|error|sigma|std|unc)", name)
    ]
    values = [at for at, name in enumerate(names) if name != "x" and at not in errors]
    if names.count("x") != 1 or len(values) != 1 or not errors:
        raise InputError(
            f"has the columns {', '.join(names)}. Name them x, f (or xf), and error or stat "
            "and sys."
        )
    table = table[table[:, names.index("x")].argsort()]
    at, sizes = table[:, names.index("x")], table[:, errors]
    if sizes.min() < 0:
        raise InputError("has a negative error. Name the columns x, f and error in a header.")
    if at[0] < 0 or at[-1] > 1 or not np.diff(at).all():
        raise InputError("must have distinct x from 0 to 1.")
    sizes = np.where([heading(names[k]).role == "variance" for k in errors], sizes**0.5, sizes)
    total = [k for k, column in enumerate(errors) if "tot" in names[column]]
    error, name = np.linalg.norm(sizes[:, total or slice(None)], axis=1), names[values[0]]
    if gluon:
        power = 2 if re.fullmatch("g|gx|gluon", name) else 1
    else:
        power = 0 if re.fullmatch(r"x[fqud].*|xdelta.*", name) else 1
    scales = set(
        re.findall(r"(?i)\b(?:mu|q) ?= ?(\d+\.?\d*) ?GeV(?![\^\d\u00b2])", " ".join(texts))
    )
    weighted = at**power * np.array([table[:, values[0]], error])
    return Curve(at[at > 0], weighted[:, at > 0], float(scales.pop()) if len(scales) == 1 else None)
