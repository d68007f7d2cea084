"""LaTeX tables and macros that need no package."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from partongp.atomic import write_text
from partongp.rounding import rounded

_SPECIAL = {char: f"\\{char}" for char in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    # After a line break these would be read as its options.
    "[": "{[}",
    "*": "{*}",
    "\u00b1": r"$\pm$",
    "\u00d7": r"$\times$",
    "\u2013": "--",
    "\u2014": "---",
    "\u2212": "$-$",
    "\u00df": r"\ss{}",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327\u030a", "`'^~\"vcr", strict=True))


class Raw(str):
    """Our own LaTeX, which is not escaped."""


def escape(text: str) -> str:
    """Any text as ASCII LaTeX that prints it. A letter that pdflatex lacks prints as its code."""
    return "".join(map(_letter, " ".join(unicodedata.normalize("NFC", text).split())))


def _letter(char: str) -> str:
    if char in _SPECIAL or " " <= char <= "~":
        return _SPECIAL.get(char, char)
    base, *marks = list(unicodedata.normalize("NFD", char))
    if base.isascii() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    if "\u03b1" <= char <= "\u03c9" and char not in "\u03bf\u03c2":
        name = unicodedata.name(char).split()[-1].lower().replace("lamda", "lambda")
        return f"$\\{name}$"
    return f"(U+{ord(char):04X})"


def number(value: float) -> str:
    """Three significant digits, for text or for math mode."""
    if not math.isfinite(value):
        return "--"
    digits, _, power = f"{value:.3g}".partition("e")
    return _mathematics(digits, int(power or 0))


def _mathematics(digits: str, power_of_ten: int) -> Raw:
    if power_of_ten:
        digits += rf"\times10^{{{power_of_ten}}}"
    return Raw(rf"\ensuremath{{{digits}}}")


def with_error(value: float, error: float) -> Raw:
    """Such as 0.216(74): two digits of the error, and the value to the same place."""
    digits, spread, power = rounded(value, error)
    if spread:
        digits += f"({spread.lstrip('0.')})"
    return _mathematics(digits, power)


def _cell(value: object) -> str:
    if isinstance(value, Raw):
        return value
    if isinstance(value, float):
        return number(value)
    return "--" if value is None else escape(str(value))


def write_tabular(
    path: Path, header: Sequence[object], rows: Iterable[Sequence[object]], columns: str
) -> None:
    r"""A tabular environment to \input; `columns` is its column specification."""
    head, *body = (" & ".join(map(_cell, row)) + r" \\" for row in (header, *rows))
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\hline", head, r"\hline", *body, r"\hline"]
    write_text(path, "\n".join([*lines, r"\end{tabular}", ""]))


def write_macros(path: Path, values: Mapping[str, object], remark: str) -> None:
    r"""Define \partongp{key} for each key. An unknown key stops LaTeX with its name."""
    lines = [
        f"% {' '.join(remark.split())}",
        r"\providecommand{\partongp}[1]{\ifcsname partongp:#1\endcsname"
        r"\csname partongp:#1\endcsname\else\errmessage{partongp has no number #1}\fi}",
    ]
    for key, value in values.items():
        name = re.sub(r"[^A-Za-z0-9/._-]", lambda char: f"+{ord(char[0]):x}", key)
        lines.append(rf"\expandafter\def\csname partongp:{name}\endcsname{{{_cell(value)}}}")
    write_text(path, "\n".join([*lines, ""]))
