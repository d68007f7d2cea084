"""Lines sorted into remarks, headers and rows. A new header or statement starts a new section."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import chain

from partongp.declarations.registry import column_spellings
from partongp.errors import InputError
from partongp.readers.headings import ERRORS, heading, part_named, squashed
from partongp.readers.selection import label_key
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
from partongp.readers.text.remarks import (
    REMARK_SHOWN,
    Statements,
    is_telling,
    statements,
    states_part,
    units_in,
)
from partongp.readers.text.two_lines import is_second_line, joined_header
from partongp.settings import Part

TITLE_LINES = 100
_PLACES = {"nu", "z", "p", "sample"}
_PROSE = {"the", "and", "are", "is", "of", "from", "with", "for", "by", "were", "was", "at", "vs"}
_REMARKS_KEPT = 12
_TELLING_KEPT = 20


@dataclass(frozen=True, eq=False)
class TableSection:
    """`header` is empty where there is none. `part` is the one that a remark names."""

    header: tuple[str, ...]
    width: int
    stated: Statements
    part: Part | None
    part_stated: bool = False  # in so many words
    units: dict[str, str] = field(default_factory=dict)  # of z and p, from remarks
    remarks: tuple[str, ...] = ()  # those that may say what the values are, oldest first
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

    def __iter__(self) -> Iterator[tuple[TableSection, int, list[str]]]:
        section = None
        separator = ""
        above = list[Line]()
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
        top = list[Line]()
        texts = 0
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
            line = top[at][1]
            text = COMMENT.match(line) or ("=" in line and (statements(line) or is_telling(line)))
            if enough and count > 1 and at not in headers and not text:
                start = at
                break
        above += top[:start]
        return chain(top[start:], self.lines if start < len(top) else ())

    def _interrupts(self, line: str, section: TableSection, separator: str) -> bool:
        """Whether a line among the rows is a header, or states something of the rows below."""
        if line.lstrip()[0] in "0123456789+-.":
            return False
        cells = trimmed(split(line, separator))
        if len(cells) >= section.width and any(map(looks_numeric, cells)):
            return False
        is_title = not any(map(looks_numeric, cells)) and len(cells) < 3
        if is_title and (part_named(line) or is_telling(line)):
            return True
        if len(cells) > 1 and not any(map(looks_numeric, cells)) and is_second_line(cells):
            return True
        return bool(self._headers(line) or ("=" in line and (statements(line) or is_telling(line))))

    def _headers(self, line: str) -> list[tuple[str, ...]]:
        """The ways to cut a line into headings that name data."""
        headers = []
        for cells in _cuts(line):
            roles = {heading(cell).role for cell in cells}
            if self.named:
                fits = self.named <= set(map(squashed, cells))
            else:
                values = "mean" in roles
                errors = bool(roles & set(ERRORS))
                coordinates = _coordinates_among(cells)
                fits = values + errors + bool(roles & _PLACES or coordinates) >= 2
                fits |= len(cells) > len(coordinates) >= 2
            prose = _PROSE & {cell.casefold() for cell in cells}
            numbers = [cell for cell in cells if looks_numeric(cell)]
            is_a_row = 2 * len(numbers) > len(cells) or sum("." in cell for cell in numbers) > 1
            if fits and not prose and not is_a_row:
                headers.append(cells)
        return headers

    def _section(self, before: TableSection | None, above: list[Line], first: Line) -> TableSection:
        """That of the row `first`, from the lines `above` it and from the section `before`."""
        row = first[1]
        header_at, header = self._best_header(above, row, is_first=before is None)
        header_lines, header = _on_two_lines(above, header_at, header, row)
        if header and before and not before.header:
            raise InputError(
                f"line {above[header_at][0]}: no header above the data names the columns of the "
                "rows before this one. Move the header to the top."
            )

        section = before or TableSection(header=(), width=_width_of(row), stated={}, part=None)
        if header:
            section = replace(section, header=header, width=len(header))
        for at, line in enumerate(above):
            if at not in header_lines:
                section = _with_remark(section, line[1])
                self._remark(line)

        if before and _same_meaning(section, before):
            return before
        return replace(
            section, unknown_header=() if section.header else _unknown_header(above, row)
        )

    def _best_header(
        self, above: list[Line], row: str, *, is_first: bool
    ) -> tuple[int, tuple[str, ...]]:
        """Its place among the lines, and its headings; -1 and none if no line is a header."""
        candidates = []
        for at, (_, line) in enumerate(above):
            is_comment = bool(COMMENT.match(line))
            for headings in self._headers(line):
                separator = separator_of(row, len(headings))
                cells = trimmed(split(row, separator))
                is_cut_alike = separator == " " or separator not in "".join(headings)
                fits = len(headings) in (len(cells), len(apart(cells)))
                roles = [heading(text).role for text in headings]
                has_place = bool(_PLACES & set(roles) or _coordinates_among(headings))
                if is_first or not is_comment or (fits and has_place):
                    understood = sum(map(bool, roles)) / len(roles)
                    merit = (not is_comment, fits, is_cut_alike, has_place, understood)
                    candidates.append((merit, at, headings))
        if not candidates:
            return -1, ()
        _, at, headings = max(candidates)
        return at, headings

    def _remark(self, line: Line) -> None:
        self.remark_count += 1
        if len(self.remarks) < _REMARKS_KEPT and (text := " ".join(_bare(line[1]).split())):
            self.remarks.append((line[0], text[:REMARK_SHOWN]))


def _coordinates_among(cells: tuple[str, ...]) -> set[str]:
    """Those that kinds of data declare."""
    return {name for cell in cells if (name := column_spellings().get(label_key(cell)))}


def _on_two_lines(
    above: list[Line], at: int, header: tuple[str, ...], row: str
) -> tuple[tuple[int, ...], tuple[str, ...]]:
    """The places of the header's lines, and the header with a line of units or the like in it."""
    if not header:
        return (), header
    for other in (at + 1, at - 1):
        if 0 <= other < len(above):
            joined = joined_header(above[at][1], header, above[other][1], row, is_below=other > at)
            if joined:
                return (at, other), joined
    return (at,), header


def _with_remark(section: TableSection, remark: str) -> TableSection:
    if numeric_share(_bare(remark))[0] == 1:  # a row that is commented out
        return section
    text = " ".join(_bare(remark).split())
    remarks = section.remarks
    if is_telling(text):
        remarks = (*(earlier for earlier in remarks[-_TELLING_KEPT:] if earlier != text), text)
    return replace(
        section,
        remarks=remarks,
        stated=section.stated | statements(remark),
        units=section.units | units_in(remark),
        part=part_named(remark) or section.part,
        part_stated=section.part_stated or states_part(remark),
    )


def _same_meaning(first: TableSection, second: TableSection) -> bool:
    traits = ("header", "stated", "part", "remarks")
    return all(getattr(first, trait) == getattr(second, trait) for trait in traits)


def _width_of(row: str) -> int:
    return len(trimmed(split(row, separator_of(row))))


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
    width = _width_of(row)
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
        cause = ""
        if separator == ",":
            cause = " Decimal commas need semicolons between the cells; thousands need no comma."
        raise InputError(
            f"line {number}: the row has {len(trimmed(cells))} cells where {width} are "
            f"expected. Give every row the same columns.{cause}"
        )
    return cells
