"""Numbers as people type them: 0,97 and 1.0D-03 and 0.971(2)."""

import re

from partongp.arrays import LARGEST
from partongp.errors import InputError

_SPELLING = str.maketrans({"\u2212": "-", "\u2013": "-", "d": "e", "D": "e", ",": "."})
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
_BRACKET = re.compile(r"([+-]?\d*\.?(\d*))\s*\((\d*\.?\d+)\)([eE][+-]?\d{1,3})?")
_PLUS_MINUS = re.compile(r"\s*(?:\u00b1|\+/-)\s*")


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, even a damaged or missing one."""
    plain = cell.translate(_SPELLING).strip().casefold()
    return bool(re.match(r"[+-]?\.?\d", plain)) or plain.lstrip("+-") in ("nan", "inf")


class Numbers:
    """Reads the cells of one file, which must keep to one decimal mark."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}

    def number(self, cell: str) -> float:
        """A finite number."""
        plain = self._plain(cell)
        if not _NUMBER.fullmatch(plain):
            if plain.casefold().lstrip("+-") in ("", "nan", "na", "n/a", "#n/a", "null", "none"):
                raise InputError(
                    f"the value is missing ({cell!r}). Fill it in or remove the point."
                )
            raise InputError(
                f"{cell!r:.40} is not a finite number. Correct it or remove the point."
            )
        value = float(plain)
        if abs(value) >= LARGEST:
            raise InputError(f"{cell!r:.40} is too large for a measurement. Correct it.")
        return value

    def with_error(self, cell: str) -> tuple[float, float | None]:
        """A number, and its error where the cell has the form 0.971(2) or 0.971 +/- 0.002."""
        if len(pieces := _PLUS_MINUS.split(cell)) == 2:
            return self.number(pieces[0]), self.number(pieces[1])
        if "(" not in cell:
            return self.number(cell), None
        match = _BRACKET.fullmatch(self._plain(cell))
        if not match:
            raise InputError(f"{cell!r:.40} is not of the form 0.971(2). Give one total error.")
        value, decimals, error, exponent = match.groups("")
        # 0.971(2) counts in the last digit; 12.3(1.2) gives the error as it is.
        shift = int(exponent[1:] or 0) - (0 if "." in error else len(decimals))
        return Numbers().number(value + exponent), Numbers().number(f"{error}e{shift}")

    def _plain(self, cell: str) -> str:
        for mark in ".,":
            if mark in cell and mark not in self._marks and looks_numeric(cell):
                self._marks[mark] = cell
                if len(self._marks) == 2:
                    raise InputError(
                        f"the decimal mark is ambiguous: the file has both {self._marks['.']!r:.30}"
                        f" and {self._marks[',']!r:.30}. Use one mark, and no thousands separators."
                    )
        return cell.translate(_SPELLING).strip()
