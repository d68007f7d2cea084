"""Numbers as people type them: 0,97 and 1.0D-03 and 0.971(2)(3) and 0.9+0.1j."""

import re

from partongp.arrays import LARGEST
from partongp.errors import InputError

# The spellings of numbers, applied in order: each pattern and what it stands for.
SPELLINGS = tuple(
    (re.compile(pattern), meaning)
    for pattern, meaning in (
        ("[\u2212\u2013]", "-"),
        (r"`[\d.`]*", ""),  # Mathematica's precision
        (r"\*\^", "e"),
        (
            r"\s*(?:[x*\u00d7\u00b7]|\\times|\\cdot)\s*10\s*(?:\^|\*\*)\s*[{(]?([+-]?\d+)[})]?",
            r"e\1",
        ),
        (r"(?<=[\d.])[dD](?=[+-]?\d)", "e"),  # Fortran
        (r"(?<=\))_\{?(?:\\\w+[{ ]?)?(?:stat|syst?)\.?\}*", ""),
        (r"^np\.\w+\((.*)\)$", r"\1"),
    )
)
PLUS_MINUS = "\u00b1"
_PLUS_MINUS = re.compile("\\+/?[-\u2212]|\\\\pm")
_REAL = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_NUMBER = re.compile(rf"[+-]?{_REAL}")
_COMPLEX = re.compile(rf"\(?([+-]?{_REAL}(?=[+-]))?([+-]{{0,2}}{_REAL})\*?(?:[ijIJ]|im)\)?")
_PAIR = re.compile(rf"\(([+-]?{_REAL}),([+-]?{_REAL})\)")
_BRACKET = re.compile(r"([+-]?\d*\.?(\d*))((?:\(\d*\.?\d+\))+)([eE][+-]?\d{1,3})?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_SCALED = re.compile(rf"\((.*{PLUS_MINUS}.*)\)([eE][+-]?\d+)?")


def with_one_sign(text: str) -> str:
    r"""With +-, +/- and \pm as one sign. In 1+-2j they are the sign of an imaginary part."""
    return text if re.search(r"\d\*?[ijI]\b", text) else _PLUS_MINUS.sub(PLUS_MINUS, text)


def _respelt(cell: str) -> str:
    for pattern, meaning in SPELLINGS:
        cell = pattern.sub(meaning, cell)
    return cell.strip()


def looks_numeric(cell: str) -> bool:
    """Whether a cell is meant as a number, even a damaged one; "349 configurations" is not."""
    plain = _respelt(cell[:200]).casefold()
    if plain.lstrip("+-") in ("nan", "inf"):
        return True
    starts = re.match(rf"[({PLUS_MINUS}]?[+-]?[.,]?\d(?![:)]?\s?[a-cf-hk-z])", plain)
    return bool(starts) and not re.search(r"\d\W*(?!im\b)[^\W\d]{2}", plain)


def require_no_thousands(cell: str, decimal_mark: str) -> None:
    """Refuse 1,200 in a file with decimal points, and 1.200 in one with decimal commas."""
    match = _THOUSANDS.fullmatch(cell.strip())
    if match and decimal_mark and match[1] != decimal_mark:
        raise InputError(
            f"{cell!r} is ambiguous, since the file's decimal mark is '{decimal_mark}'. Write it "
            "with that mark, and with no thousands separator."
        )


class Numbers:
    """Reads the cells of one file, which must keep to one decimal mark."""

    def __init__(self) -> None:
        self._marks: dict[str, str] = {}

    @property
    def decimal_mark(self) -> str:
        """That of the cells so far; empty if they had none."""
        return next(iter(self._marks), "")

    def number(self, cell: str) -> float:
        """A finite real number."""
        usual = _NUMBER.fullmatch(cell) and "." in self._marks
        plain = cell if usual else self._plain(cell)
        if not usual and not _NUMBER.fullmatch(plain):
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

    def value(self, cell: str) -> float | complex:
        """A real number, or a complex one such as (0.9+0.1j), 0.9 + 0.1*I or (0.9,0.1)."""
        if cell[-1:] in ("i", "j", "I", "J", "m", ")"):
            tight = _respelt(cell).replace(" ", "")
            match = _PAIR.fullmatch(tight) or _COMPLEX.fullmatch(tight.replace(",", "."))
            if match:
                imaginary = match[2].replace("+-", "-")
                return complex(Numbers().number(match[1] or "0"), Numbers().number(imaginary))
        return self.number(cell)

    def with_errors(self, cell: str) -> tuple[float | complex, list[float]]:
        """A value, and the errors that stand with it, as in 0.971(2)(3) or 0.971 +/- 0.002."""
        text = _respelt(with_one_sign(cell))
        factor = 1.0
        if match := _SCALED.fullmatch(text):
            text = match[1]
            factor = float(f"1{match[2] or ''}")
        if PLUS_MINUS in text:
            first, *errors = (piece.strip() for piece in text.split(PLUS_MINUS))
            return self.value(first) * factor, [self.number(error) * factor for error in errors]
        if not re.match(r"[^(]+\(", text):
            return self.value(text), []
        if not (match := _BRACKET.fullmatch(self._plain(text).replace(" ", ""))):
            raise InputError(
                f"{cell!r:.40} is not of the form 0.971(2) or 0.971(2)(3). Correct it."
            )
        value, decimals, brackets, exponent = match.groups("")
        # 0.971(2) counts in the last digit; 12.3(1.2) gives the error as it is.
        shift = int(exponent[1:] or 0)
        errors = [
            f"{error}e{shift - (0 if '.' in error else len(decimals))}"
            for error in brackets[1:-1].split(")(")
        ]
        return Numbers().number(value + exponent), [Numbers().number(error) for error in errors]

    def _plain(self, cell: str) -> str:
        for mark in ".,":
            if mark in cell and mark not in self._marks and looks_numeric(cell):
                self._marks[mark] = cell
                if len(self._marks) == 2:
                    raise InputError(
                        f"the decimal mark is ambiguous: the file has both {self._marks['.']!r:.30}"
                        f" and {self._marks[',']!r:.30}. Use one mark, and no thousands separators."
                    )
        return _respelt(cell).replace(",", ".")
