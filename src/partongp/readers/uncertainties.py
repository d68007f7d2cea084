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
    sizes: dict[Heading, float] = {}
    lower = [abs(size) for own, size in given if own.side == "-"]
    for own, size in given:
        if own.side == "+" and lower:
            size, other = abs(size), lower.pop(0)
            if other != size:
                account.add(Entry("assumed", "errors", "asymmetric; the larger side is used"))
            size = max(size, other)
        if size < 0 and not own.correlated and own.side != "-":
            raise InputError(f"the error {size:g} is negative. Give its size.")
        if own.side != "-":
            sizes[own] = math.sqrt(size) if own.role == "variance" else size
    found = Errors(shared={squashed(own.text): s for own, s in sizes.items() if own.correlated})
    own_sizes = {own: size for own, size in sizes.items() if not own.correlated}
    systematic = [size for own, size in own_sizes.items() if own.role == "systematic"]
    statistical = [size for own, size in own_sizes.items() if own.role == "statistical"]
    plain = [(own, size) for own, size in own_sizes.items() if own.role in ("error", "variance")]
    found.extra = math.hypot(*systematic)
    if plain and (statistical or "tot" in squashed(plain[0][0].text)):
        (own, total), parts = (
            plain[0],
            math.hypot(*statistical, *systematic, *found.shared.values()),
        )
        if total < (1 - _ROUNDED) * parts:
            raise InputError(
                f"the column '{own.text}' is smaller than the other errors in quadrature, so it is "
                "not their total. Remove it, or say what it is with 'columns' (--columns)."
            )
        account.add(
            Entry("assumed", "errors", f"'{own.text}' is the total; its parts are not added")
        )
        rest = total**2 - math.hypot(*systematic, *found.shared.values()) ** 2
        found.main = math.sqrt(max(rest, 0))
        return found
    if main := [size for _, size in plain] + statistical:
        found.main = main[0]
    elif sizes:
        account.add(Entry("assumed", "errors", "there is no statistical error beside these"))
    if systematic and len(own_sizes) > 1:
        text = "statistical and systematic errors add in quadrature, as uncorrelated"
        account.add(Entry("assumed", "errors", f"{text}; see 'correlated'"))
    return found


def set_covariance(block: Block, errors: list[Errors], matrix: Array | None, name: str) -> None:
    """`matrix` is a covariance or a correlation matrix, and `name` says where it stands."""
    main = np.array([each.main for each in errors])
    extra = np.diag([each.extra**2 for each in errors])
    for key in sorted({key for each in errors for key in each.shared}):
        block.shared[key] = np.array([each.shared.get(key, 0.0) for each in errors])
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
