"""What n counts in a table of moments or form factors, by its headings, cells and remarks."""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.block import Block, Caption
from partongp.readers.headings import ERRORS, STATED_RANK, Heading, heading, plain

StatedPower = Literal["n", "n-1"]
QUANTITY_COLUMNS = ("quantity", "obs", "observable")

_INDEX = r"\(?(n(?: ?[+-] ?\d)?|\d\d?)\)?"
_MOMENT = re.compile(rf"(?<![a-z])x ?(?:{_INDEX}(?![a-z\d.])|(?=>))")
_FORM_FACTOR = re.compile(r"(?<![a-z\d])([abc])_?\(?(n(?: ?[+-] ?\d)?|\d)[, ]*(\d)(?![\d.a-z])")
_DENOMINATOR = re.compile(r"[^/<]{0,12}/ ?\(?(?:<? ?x ?\(?(\d*)(n?)|(<1>|g_?[avt]))?")
_ERROR_OF = re.compile(
    r"^(?:d|delta|sigma|err(?:or)?)[ _(]*(?=<|[ab]_?\(?[n\d])|[ _](?:err\w*|stat)$"
)


@dataclass(frozen=True, kw_only=True)
class Power:
    """The power of x is n + `shift`, or is `fixed`."""

    shift: int = 0
    fixed: int | None = None
    is_ratio: bool = False
    ratio_to: int | None = None  # if the text says to which moment
    letter: str = ""  # A, B or C, of a form factor
    is_usable: bool = True  # unlike A_22, and a ratio whose denominator moves with n


def power_named(text: str) -> Power | None:
    """From <x^(n-1)>, <x^n>/<x>, A_{n0}, B20 and the like."""
    spelt = plain(text).replace("**", "")
    spelt = re.sub(r"frac ?(<[^>]*>[^<]*)(?=<)", r"\1/", spelt)
    if match := _FORM_FACTOR.search(spelt):
        is_usable = match[3] == "0" and match[1] != "c" and "/" not in spelt[match.end() :][:8]
        return replace(_of_index(match[2], -1), letter=match[1].upper(), is_usable=is_usable)
    match = _MOMENT.search(spelt)
    if match is None or ("<" not in spelt and "n" not in (match[1] or "")):
        return Power(is_ratio=True) if spelt == "ratio" else None
    power = _of_index(match[1] or "1", 0)
    below = _DENOMINATOR.match(spelt, match.end())
    if below is None:
        return power
    ratio_to = None if below[1] is None else int(below[1] or 1)
    return replace(
        power, is_ratio=True, ratio_to=0 if below[3] else ratio_to, is_usable=not below[2]
    )


def _of_index(index: str, offset: int) -> Power:
    if index.isdigit():
        return Power(fixed=int(index) + offset)
    return Power(shift=int(index[1:].replace(" ", "") or 0) + offset)


def interpret(headings: list[Heading]) -> list[Heading]:
    """A heading that names a moment or a form factor is that of the values, or of their error."""
    interpreted = []
    for column in headings:
        if column.role not in ERRORS and column.rank < STATED_RANK and power_named(column.text):
            if _ERROR_OF.search(plain(column.text)):
                column = Heading(column.text, "error", unit=column.unit, rank=1)
            elif column.role != "mean":
                column = Heading(column.text, "mean", rank=1)
        interpreted.append(column)
    return interpreted


def read_powers(block: Block, stated: StatedPower | None, key: str) -> tuple[Array, list[Power]]:
    """The power of x in each row, and all that the file says of it. `key` is that of `stated`."""
    for name in QUANTITY_COLUMNS:
        block.use_column(name, "what was measured")
    n = block.numbers("n")
    rows = list(zip(block.captions, block.words(QUANTITY_COLUMNS), strict=True))
    by_row = {row: _power_of(block, *row, stated, key) for row in dict.fromkeys(rows)}
    powers = [by_row[row] for row in rows]

    exponents = n + [power.shift for power in powers]
    for row, power in enumerate(powers):
        if power.fixed is not None:
            if n[row] - power.fixed not in (0, 1):
                raise InputError(
                    f"{block.places[row]}: n is {n[row]:g}, but the value is named as the moment "
                    f"of x^{power.fixed}. Correct one."
                )
            exponents[row] = power.fixed
    if np.any(exponents != n):
        step = int((exponents - n)[exponents != n][0])
        block.tell("stated", "power of x", f"n {step:+d}, and results count the power itself")
    elif stated is None and not any(power_named(caption.heading) for caption in block.captions):
        block.tell("assumed", "power of x", f"n itself; see '{key}'")
    return exponents, powers


def _power_of(
    block: Block, caption: Caption, cells: tuple[str, ...], stated: StatedPower | None, key: str
) -> Power:
    """Cells and the heading go first, then the description, then remarks."""
    named = {text: power for text in (caption.heading, *cells) if (power := power_named(text))}
    if heading(caption.heading).role != "mean" and not (
        named or stated or caption.heading.isdigit()
    ):
        block.warnings.append(
            f"{block.name} has its values under {caption.heading!r:.40}, which are taken for the "
            f"moments of x^n. To be sure, state '{key}' as n or n-1."
        )
    remarked = _in_remarks(caption.remarks)
    has_formula = any(plain(text) != "ratio" for text in named)
    if remarked is not None and not has_formula and (stated is None or remarked[1].is_ratio):
        block.use_remark(remarked[0], "what was measured")
        named[remarked[0]] = remarked[1]

    for text, power in named.items():
        if not power.is_usable:
            raise InputError(
                f"{block.file}: holds {text!r:.60}, which is no moment of x^n and no ratio to one "
                "fixed moment. Choose other rows with 'select', or another column with 'columns'."
            )
    telling = {text: power for text, power in named.items() if plain(text) != "ratio"}
    shifts = {text: power.shift for text, power in telling.items() if power.fixed is None}
    if stated is not None:
        shifts[key] = -1 if stated == "n-1" else 0
    if len(set(shifts.values())) > 1:
        names = " and ".join(f"{text!r:.60}" for text in shifts)
        raise InputError(f"{block.file}: {names} disagree on the power of x. Correct one.")
    power = list(telling.values())[-1] if telling else Power()
    is_ratio = any(other.is_ratio for other in named.values())
    return replace(power, shift=next(iter(shifts.values()), 0), is_ratio=is_ratio)


def _in_remarks(remarks: tuple[str, ...]) -> tuple[str, Power] | None:
    """The last one with a formula in n."""
    for remark in reversed(remarks):
        spelt = plain(remark).replace("**", "")
        starts = [
            match.start() for form in (_MOMENT, _FORM_FACTOR) for match in form.finditer(spelt)
        ]
        for start in sorted(starts):
            power = power_named(spelt[max(start - 1, 0) :][:30])
            if power is not None and power.fixed is None:
                return remark, power
    return None
