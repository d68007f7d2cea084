"""Lines sorted into remarks, headers and rows. A new header or statement starts a new section."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import chain

from partongp.errors import InputError
from partongp.readers.headings import ERRORS, heading, part_named, squashed
from partongp.readers.text.cells import PLUS_MINUS, looks_numeric
from partongp.readers.text.delimited import (
    COMMENT,
    SEPARATORS,
    Line,
    apart,
    numeric_share,
    separator_of,
    split,
    trimmed,
)
from partongp.readers.text.remarks import Statements, statements, states_part, units_in
from partongp.settings import Part

TITLE_LINES = 100
_PLACES = {"nu", "z", "p", "sample"}
_PROSE = {"the", "and", "are", "is", "of", "from", "with", "for", "by", "were", "was", "at", "vs"}
_REMARKS_KEPT = 12


@dataclass(frozen=True, eq=False)
class Section:
    """`header` is empty where there is none. `part` is the one that a remark names."""

    header: tuple[str, ...]
    width: int
    stated: Statements
    part: Part | None
    part_stated: bool = False  # in so many words
    units: dict[str, str] = field(default_factory=dict)  # of z and p, from remarks
    unknown_header: tuple[str, ...] = ()  # a line that may be a header, with names that we lack


@dataclass
class Sections:
    """Iterating gives each row's section, line number and cells.

    `named` holds the names that the description gives to columns. Afterwards `remarks` has the
    first lines that were neither header nor data, and `remark_count` their number.
    """

    lines: Iterator[Line]
    named: frozenset[str] = frozenset()
    remarks: list[Line] = field(default_factory=list)
    remark_count: int = 0

    def __iter__(self) -> Iterator[tuple[Section, int, list[str]]]:
        section, separator, above = None, "", list[Line]()
        for number, line in self._below_title(above):
            if COMMENT.match(line) or (section and self._interrupts(line, section, separator)):
                above.append((number, line))
                continue
            if above or section is None:
                section = self._section(section, above, (number, line))
                separator = separator_of(line, section.width)
                above.clear()
            yield section, number, _cells(number, line, separator, section.width)
        for line_below in above:
            self._remark(line_below)
        if section is None:
            raise InputError("holds no rows of numbers. Check 'format', and that it is complete.")

    def _below_title(self, above: list[Line]) -> Iterator[Line]:
        """The lines from the first row on. A title may have numbers in it, but not only numbers."""
        top, texts = list[Line](), 0
        for number, line in self.lines:
            top.append((number, line))
            if COMMENT.match(line):
                continue
            share, count = numeric_share(line)
            texts += 1
            if (share == 1 and count > 1) or texts > TITLE_LINES:
                break
        headers = [at for at, (_, line) in enumerate(top) if self._headers(line)]
        start = len(top)
        for at in range(headers[0] + 1 if headers else 0, len(top)):
            share, count = numeric_share(top[at][1])
            enough = share > 0 if headers else share >= 0.5
            text = COMMENT.match(top[at][1]) or ("=" in top[at][1] and statements(top[at][1]))
            if enough and count > 1 and at not in headers and not text:
                start = at
                break
        above += top[:start]
        return chain(top[start:], self.lines if start < len(top) else ())

    def _interrupts(self, line: str, section: Section, separator: str) -> bool:
        """Whether a line among the rows is a header, or states something of the rows below."""
        if line.lstrip()[0] in "0123456789+-.":
            return False
        cells = trimmed(split(line, separator))
        if len(cells) >= section.width and any(map(looks_numeric, cells)):
            return False
        label = not any(map(looks_numeric, cells)) and len(cells) < 3 and part_named(line)
        return bool(self._headers(line) or ("=" in line and statements(line)) or label)

    def _headers(self, line: str) -> list[tuple[str, ...]]:
        """The ways to cut a line into headings that name data."""
        found = []
        for cells in _cuts(line):
            roles = {heading(cell).role for cell in cells}
            if self.named:
                fits = self.named <= set(map(squashed, cells))
            else:
                values, errors = "mean" in roles, bool(roles & set(ERRORS))
                fits = values + errors + bool(roles & _PLACES) >= 2
            prose = _PROSE & {cell.casefold() for cell in cells}
            if fits and not prose and 2 * sum(map(looks_numeric, cells)) <= len(cells):
                found.append(cells)
        return found

    def _section(self, before: Section | None, above: list[Line], first: Line) -> Section:
        row = first[1]
        candidates = []
        for at, (_, line) in enumerate(above):
            for cells in self._headers(line):
                own = trimmed(split(row, separator_of(row, len(cells))))
                fits = len(cells) in (len(own), len(apart(own)))
                roles = [heading(cell).role for cell in cells]
                placed, remark = bool(_PLACES & set(roles)), bool(COMMENT.match(line))
                if before is None or not remark or (fits and placed):
                    known = sum(map(bool, roles)) / len(roles)
                    candidates.append((not remark, fits, placed, known, at, cells))
        header, chosen = before.header if before else (), None
        if candidates:
            *_, chosen, header = max(candidates)
            if before and not before.header:
                raise InputError(
                    f"line {above[chosen][0]}: no header above the data names the columns of the "
                    "rows before this one. Move the header to the top."
                )
        stated, part = dict(before.stated) if before else {}, before.part if before else None
        firm, units = (before.part_stated, dict(before.units)) if before else (False, {})
        for at, line_above in enumerate(above):
            if at != chosen and numeric_share(_bare(line_above[1]))[0] != 1:
                stated |= statements(line_above[1])
                units |= units_in(line_above[1])
                part, firm = part_named(line_above[1]) or part, firm or states_part(line_above[1])
            if at != chosen:
                self._remark(line_above)
        if before and (header, stated, part) == (before.header, before.stated, before.part):
            return before
        width = len(header) or (
            before.width if before else len(trimmed(split(row, separator_of(row))))
        )
        unknown = () if header else _unknown_header(above, row)
        return Section(header, width, stated, part, firm, units, unknown)

    def _remark(self, line: Line) -> None:
        self.remark_count += 1
        if len(self.remarks) < _REMARKS_KEPT and (text := " ".join(_bare(line[1]).split())):
            self.remarks.append((line[0], text[:100]))


def _bare(line: str) -> str:
    return re.sub(r'^(\s*"?)(?:[#%!]+:?|//)\s*', r"\1", line)


def _cuts(line: str) -> Iterator[tuple[str, ...]]:
    bare = re.sub(r"(?i)^(columns?|format|fields)\s*[:=]\s*", "", _bare(line))
    for separator in SEPARATORS:
        if separator in bare:
            cells = tuple(trimmed(split(bare, separator)))
            yield cells
            if PLUS_MINUS in "".join(cells):
                yield tuple(apart(list(cells)))
    if re.search(r"(?i)\b(re|im) \w", bare):
        yield tuple(split(re.sub(r"(?i)\b(re|im) (?=[MmQh]\b)", r"\1_", bare), " "))


def _unknown_header(above: list[Line], row: str) -> tuple[str, ...]:
    """A line of words, one for each cell of the row, that is not just a sentence in a comment."""
    width = len(trimmed(split(row, separator_of(row))))
    for _, line in reversed(above):
        for cells in _cuts(line):
            wordy = not any(map(looks_numeric, cells)) and "=" not in line
            named = not COMMENT.match(line) or any(
                heading(cell).role in (*_PLACES, *ERRORS) for cell in cells
            )
            if len(cells) == width and wordy and named and not _PROSE & set(cells):
                return cells
    return ()


def _cells(number: int, line: str, separator: str, width: int) -> list[str]:
    cells = split(line, separator)
    if len(cells) == width:
        return cells
    if len(trimmed(cells)) < width and len(trimmed(apart(cells))) == width:
        return apart(cells)
    if separator == SEPARATORS[0]:  # a workbook leaves out empty cells at the end of a row
        cells += [""] * (width - len(cells))
    if len(cells) < width:
        raise InputError(
            f"line {number}: the row is cut off, with {len(cells)} of {width} cells "
            f"({line.strip()!r:.50}). Complete it, or put # before a remark."
        )
    if any(cells[width:]):
        cause = " Decimal commas need semicolons between the cells." * (separator == ",")
        raise InputError(
            f"line {number}: the row has {len(trimmed(cells))} cells where {width} are "
            f"expected. Give every row the same columns.{cause}"
        )
    return cells
