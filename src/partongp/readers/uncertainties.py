"""From a point's columns of errors, and a matrix if there is one, to the covariance."""

import math
from dataclasses import dataclass, field

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.account import Entry
from partongp.data.covariance import is_correlation
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import Heading, squashed

_ROUNDED = 0.1  # errors that are printed with two digits agree to this share
SHARES = {"%": 0.01, "relative": 1.0}  # units of an error, as shares of the value


@dataclass
class Errors:
    """Of one point. `main` is what a matrix would replace; `shared` is fully correlated."""

    main: float = math.nan
    extra: float = 0.0
    shared: dict[str, float] = field(default_factory=dict)
    proportional: set[str] = field(default_factory=set)  # the shared ones that scale with the value
    doubtful_total: str = ""  # a column that was taken for the total, and is not that of its parts


def combined(
    given: list[tuple[Heading, float]], account: set[Entry], reading_error: float = 0.0
) -> Errors:
    """Statistical and systematic errors add in quadrature, unless a column is their total."""
    sizes = _standard_deviations(given, account)
    independent = {column: size for column, size in sizes.items() if not column.correlated}
    systematic = [size for column, size in independent.items() if column.role == "systematic"]
    statistical = [size for column, size in independent.items() if column.role == "statistical"]
    plain = [column for column in independent if column.role in ("error", "variance")]
    errors = Errors(extra=math.hypot(*systematic))
    for column in sizes.keys() - independent.keys():
        errors.shared[column.source] = sizes[column]
        if column.unit in SHARES or "norm" in column.source:
            errors.proportional.add(column.source)

    if plain and (statistical or "tot" in squashed(plain[0].text)):
        total = plain[0]
        parts = [*systematic, *errors.shared.values()]
        errors.main = _rest_of_total(total, sizes[total], statistical, parts)
        explained = (1 + _ROUNDED) * math.hypot(*statistical, *parts, reading_error)
        if sizes[total] > explained and "tot" not in squashed(total.text):
            errors.doubtful_total = total.text
        account.add(
            Entry("assumed", "errors", f"'{total.text}' is the total; its parts are not added")
        )
        return errors

    if plain:
        errors.main = sizes[plain[0]]
    elif statistical:
        errors.main = statistical[0]
    elif sizes:
        account.add(Entry("assumed", "errors", "there is no statistical error beside these"))
    if systematic and len(independent) > 1:
        text = "statistical and systematic errors add in quadrature, as uncorrelated"
        account.add(Entry("assumed", "errors", f"{text}; see 'correlated'"))
    return errors


def _standard_deviations(
    given: list[tuple[Heading, float]], account: set[Entry]
) -> dict[Heading, float]:
    """By column. An asymmetric error stands under the first of its columns."""
    sizes = {}
    sides: dict[str, list[tuple[Heading, float]]] = {}
    for column, size in given:
        if column.side:
            sides.setdefault(column.source, []).append((column, size))
        elif size < 0 and not column.correlated:
            raise InputError(f"the error {size:g} is negative. Give its size.")
        else:
            sizes[column] = math.sqrt(size) if column.role == "variance" else size
    for pair in sides.values():
        column, first = pair[0]
        larger = max(abs(size) for _, size in pair)
        if len(pair) == 1 or any(abs(size) != larger for _, size in pair):
            account.add(Entry("assumed", "errors", "asymmetric; the larger side is used"))
        # A correlated source keeps the sign with which its upper side moves the value.
        upper = next((size for side, size in pair if side.side == "+" and size), -first)
        sizes[column] = math.copysign(larger, upper) if column.correlated else larger
    return sizes


def _rest_of_total(
    column: Heading, total: float, statistical: list[float], systematic: list[float]
) -> float:
    """What the systematic errors leave of a total error."""
    if total < (1 - _ROUNDED) * math.hypot(*statistical, *systematic):
        raise InputError(
            f"the column '{column.text}' is smaller than the other errors in quadrature, so it is "
            "not their total. Remove it, or say what it is with 'columns' (--columns)."
        )
    return math.sqrt(max(total**2 - math.hypot(*systematic) ** 2, 0))


def set_covariance(block: Block, errors: list[Errors], matrix: Array | None, name: str) -> None:
    """`matrix` is a covariance or a correlation matrix, and `name` says where it stands."""
    main = np.array([point.main for point in errors])
    extra = np.diag([point.extra**2 for point in errors])
    for key in sorted({key for point in errors for key in point.shared}):
        block.shared[key] = np.array([point.shared.get(key, 0.0) for point in errors])
    block.proportional = {key for point in errors for key in point.proportional}
    block.warnings += [
        f"The column '{title}' of {block.name} is taken for the total error, but is larger than "
        "its parts in quadrature. If it is a further error, say so with 'columns' (--columns "
        f"sys={title}); if it is the total, call it 'total error'."
        for title in sorted({point.doubtful_total for point in errors} - {""})
    ]
    if matrix is None:
        block.cov = np.diag(np.nan_to_num(main) ** 2) + extra
    elif matrix.shape != extra.shape:
        block.cov = matrix  # refused with the other faults of a covariance
    elif is_correlation(matrix) and not np.isnan(main).any():
        block.cov = matrix * np.outer(main, main) + extra
        block.tell("assumed", "covariance", "a correlation matrix, combined with the errors")
    else:
        if len(matrix) > 1 and is_correlation(matrix):
            block.warnings.append(
                f"In {block.name}, {name} has ones on its diagonal, and is taken as it is. If it "
                "is a correlation matrix, add the column 'error'."
            )
        gap = np.abs(errors_of(matrix) - main) / np.where(main > 0, main, np.nan)
        if (gap > _ROUNDED).any():
            at = int(np.nanargmax(gap))
            message = (
                f"the error is {main[at]:g}, but {name} gives {errors_of(matrix)[at]:g}. The "
                "matrix must be the covariance of the means, in the order of the table's rows."
            )
            if gap[at] > 0.5:
                raise InputError(f"{block.places[at].removeprefix(f'{block.file}: ')}: {message}")
            block.warnings.append(f"At point {at + 1} {message}")
        block.cov = matrix + extra
