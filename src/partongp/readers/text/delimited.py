"""Text as numbered lines, and a line cut into cells, whatever separates them."""

import csv
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from partongp.readers.text.cells import PLUS_MINUS, looks_numeric, with_one_sign
from partongp.storage.text import read_text

Line = tuple[int, str]

CELL = "\x1f"  # between the cells of a row whose source has cut it already
SPACES = " "  # as a separator: any run of white space
WIDE = "  "  # a run of two or more
SEPARATORS = (CELL, ";", ",", "\t", "|", WIDE, SPACES)
# A spreadsheet's #N/A or #DIV/0! in the first cell is a broken value, not a remark.
COMMENT = re.compile(r'\s*(?:"?#(?!N/A|DIV/0!|VALUE!|REF!|NAME\?|NUM!|NULL!)|[%!]|//|\(\*)')
_IDLE = r"(?:[ \t]*(?:[#%!][^\n]*)?\n)"
_FLOOD = re.compile(rf"{_IDLE}{{2000}}(?={_IDLE}{{200}})")
_OPEN_CELL = re.compile(r'(?:^|[,;\t|]) *"(?:[^"]|"")*$')
_LONGEST_CELL = 100  # lines
_LATEX_RULES = re.compile(
    r"\\(?:hline|(?:top|mid|bottom)rule|c(?:line|midrule)(?:\(\w*\))?\{[^}]*\}|[,;! ])"
    r"|\\phantom\{[^}]*\}|\\\\(?:\[[^]]*\])?|[$~]"
)


def text_lines(path: Path) -> Iterator[Line]:
    """The lines that hold something. LaTeX's rows and Mathematica's lists come cut into cells."""
    text = read_text(path).replace("\u00a0", " ")
    lines = _numbered(text)
    if "\\begin{tabular" in text or re.search(r"&[^\n&]*\\\\", text[:10_000]):
        lines = _latex(lines)
    elif re.search(r"^[ \t]*(\w+ *= *)?\{", text[:10_000], re.MULTILINE):
        lines = _braces(lines)
    elif '"' in text:
        lines = _whole_cells(lines)
    return filled(lines)


def filled(lines: Iterable[Line]) -> Iterator[Line]:
    """Without empty rows, rules and Markdown's fences."""
    return (
        (number, line)
        for number, line in lines
        if line.strip(f' \t,;|"{CELL}')
        and line.strip(" -=+|:")
        and not line.lstrip().startswith(("```", "~~~"))
    )


def _numbered(text: str) -> Iterator[Line]:
    start = 0
    number = 0
    idle = 0
    while start < len(text):
        # Of a flood of comments, only the first and the last can be a header.
        while idle > 200 and (flood := _FLOOD.match(text, start)):
            start = flood.end()
            number = number + 2000
        end = text.find("\n", start)
        line = text[start : end if end >= 0 else None]
        start = start + len(line) + 1
        number = number + 1
        idle = idle + 1 if line.lstrip()[:1] in "#%!" else 0
        yield number, line


def _whole_cells(lines: Iterator[Line]) -> Iterator[Line]:
    """A cell in quotes may go on over several lines."""
    for number, line in lines:
        if line.count('"') % 2 and _OPEN_CELL.search(line) and not COMMENT.match(line):
            rest: list[Line] = []
            for following in islice(lines, _LONGEST_CELL):
                rest.append(following)
                if following[1].count('"') % 2:
                    if re.match(r'(?:[^"]|"")*" *(?:[,;\t|]|$)', following[1]):
                        line = " ".join([line, *(text for _, text in rest)])
                        rest = []
                    break
            yield from [(number, line), *rest]
        else:
            yield number, line


def _latex(lines: Iterable[Line]) -> Iterator[Line]:
    for number, line in lines:
        if COMMENT.match(line):
            yield number, line
            continue
        bare = re.sub(r"\\(begin|end)\{\w+\*?\}(\[\w+\]|\{[^&]*?\}(?!\w|\}))*|(?<!\\)%.*", "", line)
        for row in bare.split("\\\\"):
            row = _LATEX_RULES.sub("", re.sub(r"^\[[^]]*\]", "", row))
            if "&" in row:
                row = re.sub(r"\\multicolumn\{1\}\{[^}]*\}|\\num", "", row).replace("&", CELL)
                yield number, re.sub(r"[{}]", "", re.sub(r"\\(math|text)[a-z]*", "", row))
            elif row.strip():
                yield number, f"% {row.strip()}"


def _braces(lines: Iterable[Line]) -> Iterator[Line]:
    """{{a, b}, {c, {d, e}}} and {a, b} on each line both give a row for each inner list."""
    lists = _NestedLists()
    for number, line in lines:
        if not lists.depth and not re.match(r"\s*(\w+ *= *)?\{", line):
            yield number, line
            continue
        line = re.sub(r"Around\[([^],]+),([^]]+)\]", rf"\1{PLUS_MINUS}\2", line)
        for piece in re.split(r"([{}])", line.removesuffix("\\")):
            yield from lists.take(piece, number)
    if lists.depth:
        yield lists.first_line, f"{lists.row} (the list is not closed)"


@dataclass
class _NestedLists:
    """Mathematica's lists as far as they are read. The first number fixes the depth of a row."""

    depth: int = 0
    row_depth: int = 0
    row: str = ""
    first_line: int = 0  # of the row

    def take(self, piece: str, number: int) -> Iterator[Line]:
        """Read a brace or the text between two, and give the row that it ends."""
        if piece == "{":
            self.depth += 1
            if not self.row.strip(", ") and (not self.row_depth or self.depth <= self.row_depth):
                self.row = ""
                self.first_line = number
        elif piece == "}":
            if self.depth == self.row_depth:
                yield self.first_line, self.row.replace('"', "").replace(",", CELL)
                self.row = ""
            self.depth -= 1
        elif self.depth and piece.strip(", ") and not self.row_depth:
            self.row_depth = self.depth
            self.row = piece
        elif self.row_depth and self.depth >= self.row_depth:
            self.row += piece


def split(line: str, separator: str) -> list[str]:
    """The cells of a line. An error stays with its value, whatever stands between them."""
    if "#" in line and separator != CELL and '"' not in line:
        line = re.sub(r"\s#(?![A-Z/0]+[!?A]).*", "", line)
    marked = "+" in line or "\\" in line or PLUS_MINUS in line
    if marked:
        line = with_one_sign(line)
    if separator in (SPACES, WIDE):
        if marked or "(" in line or "[" in line or "I" in line:
            line = re.sub(r"\s+(?=\(\d*[.,]?\d+\)|\[|\((?:fm|[GM]eV)\))", "", line)
            line = re.sub(r"\s+([+-])\s+(\S+?)\s?\*?([ijI]|im)\b", r"\1\2\3", line)
        if '"' in line:
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', line)]
        else:
            cells = line.split() if separator == SPACES else re.split(r"\s{2,}|\t", line.strip())
    elif '"' in line and separator != CELL:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    elif separator == "," and "(" in line:
        cells = re.split(r",(?![^(),]*\))", line)
    else:
        cells = line.split(separator)
    cells = [cell.strip() for cell in cells]
    return _joined_errors(cells) if PLUS_MINUS in line else cells


def _joined_errors(cells: list[str]) -> list[str]:
    joined: list[str] = []
    for cell in cells:
        if joined and (cell.startswith(PLUS_MINUS) or joined[-1].endswith(PLUS_MINUS)):
            joined[-1] += cell
        else:
            joined.append(cell)
    return joined


def apart(cells: list[str]) -> list[str]:
    """The cells with each error after a sign in a cell of its own."""
    return [piece.strip() for cell in cells for piece in cell.split(PLUS_MINUS)]


def trimmed(cells: list[str]) -> list[str]:
    """Without empty cells at the end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def separator_of(line: str, width: int = 0) -> str:
    """What separates the cells of a row of data that should have `width` cells (0 if unknown)."""
    line = re.sub(r"\s#(?![A-Z/0]+[!?A]).*|\([^()]*\)", "", re.sub(r'"[^"]*"', _emptied, line))
    for mark in (CELL, ";", "|"):
        if mark in line and (
            mark == CELL or (line.count(mark) >= width - 2 and not _in_a_note(line, mark))
        ):
            return mark
    if "\t" in line and width and len(trimmed(line.split("\t"))) <= width <= line.count("\t") + 1:
        return "\t"
    words = [word for word in with_one_sign(line).split() if word not in (PLUS_MINUS, "+", "-")]
    # Between spaces, a single comma inside a number is a decimal mark.
    decimal = len(words) > 1 and all(re.fullmatch(r"[^,]*|[^,.]*\d,\d[^,.]*", w) for w in words)
    return "," if "," in line and not decimal else SPACES


def _emptied(quoted: re.Match[str]) -> str:
    return re.sub(r"[;|]", " ", quoted[0])


def _in_a_note(line: str, mark: str) -> bool:
    """Whether a mark only stands in a cell of text, in a row that another mark separates."""
    numbers = sum(
        bool(re.fullmatch(r"\s*[+-]?\d*[.,]?\d+\S{0,12}\s*", cell)) and cell.count(",") < 2
        for cell in line.split(mark)
    )
    return any(
        sum(map(looks_numeric, line.split(other))) > numbers + 1 and numbers < 2
        for other in (",", "\t", None)
    )


def numeric_share(line: str) -> tuple[float, int]:
    """The share of a line's filled cells that are numbers, and their count."""
    cells = [cell for cell in split(line, separator_of(line)) if cell]
    return sum(map(looks_numeric, cells)) / max(len(cells), 1), len(cells)
