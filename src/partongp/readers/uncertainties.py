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


@dataclass
class Errors:
    """Of one point. `main` is what a matrix would replace; `shared` is fully correlated."""

    main: float = math.nan
    extra: float = 0.0
    shared: dict[str, float] = field(default_factory=dict)


def combined(given: list[tuple[Heading, float]], account: set[Entry]) -> Errors:
    """Statistical and systematic errors add in quadrature, unless a column is their total."""
    sizes = _standard_deviations(given, account)
    shared = {squashed(column.text): size for column, size in sizes.items() if column.correlated}
    independent = {column: size for column, size in sizes.items() if not column.correlated}
    systematic = [size for column, size in independent.items() if column.role == "systematic"]
    statistical = [size for column, size in independent.items() if column.role == "statistical"]
    plain = [column for column in independent if column.role in ("error", "variance")]
    errors = Errors(extra=math.hypot(*systematic), shared=shared)

    if plain and (statistical or "tot" in squashed(plain[0].text)):
        total = plain[0]
        errors.main = _rest_of_total(
            total, sizes[total], statistical, [*systematic, *shared.values()]
        )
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
    """By column. Of an asymmetric error the larger side counts, under its upper column."""
    lower_sides = [abs(size) for column, size in given if column.side == "-"]
    sizes = {}
    for column, size in given:
        if column.side == "-":
            continue
        if column.side == "+" and lower_sides:
            lower = lower_sides.pop(0)
            if lower != abs(size):
                account.add(Entry("assumed", "errors", "asymmetric; the larger side is used"))
            size = max(abs(size), lower)
        if size < 0 and not column.correlated:
            raise InputError(f"the error {size:g} is negative. Give its size.")
        sizes[column] = math.sqrt(size) if column.role == "variance" else size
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
    if matrix is None:
        block.cov = np.diag(np.nan_to_num(main) ** 2) + extra
    elif matrix.shape != extra.shape:
        block.cov = matrix  # refused with the other faults of a covariance
    elif is_correlation(matrix) and not np.isnan(main).any():
        block.cov = matrix * np.outer(main, main) + extra
        block.tell("assumed", "covariance", "a correlation matrix, combined with the errors")
    else:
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
