"""A header on two lines, of which one has units, kinds of errors, parts or targets."""

import re

from partongp.errors import InputError
from partongp.readers.headings import ERRORS, heading, part_named, plain, unit_named
from partongp.readers.text.delimited import COMMENT, SPACES, separator_of, split, trimmed
from partongp.readers.text.remarks import is_telling

_SQUARED_ENERGY = re.compile(r"\(?[gm]ev(/c)?\)?(\*\*)?2(/c(\*\*)?2)?")
_NO_UNIT = ("", "-", "--", "1")
_WORD = re.compile(r"\S+")


def joined_header(
    line: str, header: tuple[str, ...], other: str, row: str, *, is_below: bool
) -> tuple[str, ...]:
    """The `header` in `line` with its `other` line; empty if that is no part of it."""
    separator = separator_of(row)
    if separator != SPACES:
        cells = trimmed(split(_unmarked(other), separator))
        is_qualifier = bool(COMMENT.match(other)) and not COMMENT.match(line) and not is_below
        if is_qualifier or len(cells) < 2 or not is_second_line(cells):
            return ()
        names = list(header) + [""] * (len(cells) - len(header))
        cells += [""] * (len(names) - len(cells))
        return _joined(names, cells if is_below else _spread(cells, names))

    words = _unmarked(other).split()
    if not words or not all(_is_unit(word) or _is_error(word) for word in words):
        return ()
    width = len(split(row, separator))
    if len(words) == len(header) == width:
        return _joined(list(header), words)
    return _in_columns(line, header, other, row)


def is_second_line(cells: list[str]) -> bool:
    """Whether all cells can only qualify the headings of another line."""
    return all(_is_unit(cell) or _is_error(cell) or _names_a_group(cell) for cell in cells)


def _in_columns(line: str, header: tuple[str, ...], other: str, row: str) -> tuple[str, ...]:
    """Between spaces, a word belongs to the column that it stands over."""
    width = len(row.split())
    names = _by_place(line, row)
    if len(header) == width:
        names = list(header)
    words = _by_place(other, row)
    joined = _joined(names, words)
    units_fit = all(
        not _is_unit(word) or _takes(name, word) for name, word in zip(names, words, strict=True)
    )
    if all(joined) and units_fit and all(len(name.split()) <= 1 for name in names + words):
        return joined

    kinds_of_errors = [word for word in _unmarked(other).split() if _is_error(word)]
    leading = header[:-1] if _is_error(header[-1]) else header
    if len(header) < width == len(leading) + len(kinds_of_errors) and "%" not in other[1:]:
        return (*leading, *kinds_of_errors)
    if "%" in _unmarked(other):
        raise InputError(
            f"cannot tell which columns the units {other.strip()!r:.60} are of. Put each unit into "
            "its heading, as in sys[%]."
        )
    return ()


def _takes(name: str, unit: str) -> bool:
    """Whether a column can have that unit, which shows that the lines are aligned."""
    role = heading(name).role
    if _bare_unit(unit) in _NO_UNIT:
        return True
    if unit_named(_bare_unit(unit)) == "%":
        return role in (*ERRORS, None)
    if role in ("z", "p"):
        return (role == "z") == (_bare_unit(unit) == "fm")
    return role not in (*ERRORS, "mean", "nu") and plain(name) not in ("x", "n", "xi")


def _by_place(line: str, row: str) -> list[str]:
    centres = [sum(cell.span()) for cell in _WORD.finditer(row.expandtabs())]
    columns: list[list[str]] = [[] for _ in centres]
    for word in _WORD.finditer(_unmarked(line).expandtabs()):
        distances = [abs(sum(word.span()) - centre) for centre in centres]
        columns[distances.index(min(distances))].append(word[0])
    return [" ".join(words) for words in columns]


def _spread(cells: list[str], names: list[str]) -> list[str]:
    """A part or a target over a value also heads the errors beside it, as a merged cell does."""
    spread = list(cells)
    for at in range(1, len(cells)):
        if not cells[at] and _names_a_group(spread[at - 1]) and _is_error(names[at]):
            spread[at] = spread[at - 1]
    return spread


def _joined(names: list[str], qualifiers: list[str]) -> tuple[str, ...]:
    headings = []
    for name, qualifier in zip(names, qualifiers, strict=True):
        if _is_unit(qualifier):
            unit = qualifier.strip("[]") if qualifier[:1] != "(" else qualifier
            if unit.startswith("(") and unit.endswith(")"):
                unit = unit[1:-1]
            qualifier = "" if unit in _NO_UNIT else f"[{unit}]"
        headings.append(f"{name} {qualifier}".strip())
    return tuple(headings)


def _unmarked(line: str) -> str:
    """With spaces in place of the sign of a comment. A leading % may be a unit, but rarely is."""
    return re.sub(r"^\s*[#%!]+:?", lambda mark: " " * len(mark[0]), line)


def _bare_unit(cell: str) -> str:
    return re.sub(r"^[\[(](.*)[\])]$", r"\1", plain(cell)).removeprefix("in ")


def _is_unit(cell: str) -> bool:
    unit = _bare_unit(cell)
    return unit in _NO_UNIT or bool(unit_named(unit) or _SQUARED_ENERGY.fullmatch(unit))


def _is_error(cell: str) -> bool:
    return len(cell.split()) <= 2 and (heading(cell).role in ERRORS or plain(cell) == "total")


def _names_a_group(cell: str) -> bool:
    if len(cell.split()) > 2 or "=" in cell:
        return False
    return bool(cell) and bool(
        part_named(cell) or is_telling(cell) or plain(cell) in ("p", "d", "n")
    )
