"""Warnings of errors that a file may hold, and that are lost or may have another size."""

import re
from collections.abc import Iterator

import numpy as np

from partongp.arrays import errors_of
from partongp.declarations.registry import column_spellings
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.headings import ERRORS, heading, plain
from partongp.readers.selection import label_key
from partongp.readers.text.remarks import speaks_of_relative_errors
from partongp.readers.uncertainties import SHARES

_ERROR_WORDS = re.compile(
    r"err|unc|sys|stat|sig|std|cor|norm|lumi|delta|^tot|%|\u00b1|_[uc]$|^[+-]$|\bcov"
)
_CORRELATED_WORDS = re.compile(r"(?<!un)(?<!un[ _-])cor|norm|lumi")
_LIKE_AN_ERROR = (0.05, 5.0)  # the size of such a column, beside that of the known errors


def stray_error_warnings(block: Block) -> Iterator[str]:
    """Asked once the kind has taken its columns, so that only those that nothing reads are left."""
    for title in block.unused:
        if _is_named_like_an_error(title) or _is_sized_like_an_error(block, label_key(title)):
            yield (
                f"The column '{title}' of {block.name} looks like an error, but is not used. "
                + block.error_advice.format(title=title)
            )
    yield from _relative_by_remark(block)
    for title in dict.fromkeys(block.headings):
        column = heading(title)
        is_shared = column.correlated or any(column.source.endswith(name) for name in block.shared)
        is_independent = column.role in ERRORS and not is_shared
        says_so = plain(title).endswith("_u") or column.side == "-" or title in block.unused
        if is_independent and not says_so and _CORRELATED_WORDS.search(plain(title)):
            yield (
                f"The error '{title}' of {block.name} is taken as uncorrelated, but its name "
                "suggests that it moves all points together. If so, name it under 'correlated'; "
                "if not, end its name in _u."
            )


def _relative_by_remark(block: Block) -> Iterator[str]:
    if block.proportional or any(heading(title).unit in SHARES for title in block.headings):
        return
    for remark in dict.fromkeys(text for caption in block.captions for text in caption.remarks):
        if speaks_of_relative_errors(remark):
            yield (
                f"The remark {remark!r:.80} in {block.name} speaks of relative errors, but no "
                "heading does, so all columns are taken as absolute. Head such a column as in "
                "'sys [%]' or 'sys [rel]'."
            )


def _is_named_like_an_error(title: str) -> bool:
    return heading(title).role in ERRORS or bool(_ERROR_WORDS.search(plain(title)))


def _is_sized_like_an_error(block: Block, key: str) -> bool:
    """Whether a column holds positive numbers that are small beside the values, as errors are."""
    if block.mean is None or block.cov is None or key in column_spellings():
        return False
    if heading(block.titles.get(key, key)).role is not None:
        return False
    try:
        sizes = block.numbers(key)
    except InputError:
        return False
    typical = np.median(sizes)
    low, high = np.median(errors_of(block.cov)) * np.array(_LIKE_AN_ERROR)
    is_small = typical < np.median(np.abs(block.mean)) / 2
    return bool(sizes.min() >= 0 and low < typical < high and is_small)
