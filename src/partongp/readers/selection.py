"""`select`: which rows are read, and the linear combination of them that is wanted."""

import math
import re
from collections.abc import Mapping
from itertools import product
from typing import TypeAlias

from partongp.errors import InputError
from partongp.readers.headings import heading, part_named, plain, squashed

Choice: TypeAlias = str | tuple[str, ...] | Mapping[str, float]
FIELD = re.compile(r"\{([A-Za-z]\w*)\}")  # of a template
_TERM = re.compile(r"([+-]?)\s*(?:(\d+\.?\d*)\s*\*?\s*)?([^\W\d]\w*)\s*")


def pattern_of(template: str, known: Mapping[str, str] | None = None) -> str:
    """A regular expression with a group for each field. `known` has the patterns of some."""
    first_text, *pieces = FIELD.split(template)
    pattern = re.escape(first_text)
    seen = set()
    for name, text in zip(pieces[::2], pieces[1::2], strict=True):
        if name in seen:
            pattern += f"(?P={name})"
        else:
            pattern += f"(?P<{name}>{(known or {}).get(name, '.+?')})"
        seen.add(name)
        pattern += re.escape(text)
    return pattern


def label_key(name: str) -> str:
    """The name by which a column or a field of a template is known. -t and |t| are not t."""
    mark = {"-": "minus", "|": "abs"}.get(plain(name)[:1], "")
    return mark + squashed(name).replace("flavor", "flavour")


def same_value(name: str, a: str, b: str) -> bool:
    """8 is 8.0 and 08, and Re is re. Other words must agree, but for their case."""
    try:
        return abs(float(a.replace(",", ".")) - float(b)) <= 1e-9 * abs(float(b))
    except ValueError:
        if heading(name).role == "part" and part_named(a):
            return part_named(a) == part_named(b)
        return "".join(a.casefold().split()) == "".join(b.casefold().split())


class Selection:
    """Readers ask `admits` of each value that they meet. Afterwards `terms` is known."""

    def __init__(self, select: Mapping[str, Choice]) -> None:
        self.choices = {label_key(name): choice for name, choice in select.items()}
        self._seen: dict[str, dict[str, bool]] = {name: {} for name in self.choices}

    def admits(self, name: str, value: str) -> bool:
        """Whether rows with this value may be needed."""
        if name not in self.choices:
            return True
        seen = self._seen[name]
        if value not in seen:
            choice = self.choices[name]
            wanted = [choice, *_weights(choice)] if isinstance(choice, str) else choice
            seen[value] = any(same_value(name, value, option) for option in wanted)
        return seen[value]

    def admits_labels(self, labels: Mapping[str, str]) -> bool:
        """The same for all labels of a file or a dataset. Every one of them is taken note of."""
        verdicts = [self.admits(label_key(name), value) for name, value in labels.items()]
        return all(verdicts)

    def terms(self, columns: list[str]) -> list[tuple[float, dict[str, tuple[str, ...]]]]:
        """Each term's weight, and the values that it takes. `columns` are the names that exist."""
        terms = []
        for factors in product(*(self._options(name, columns) for name in self.choices)):
            weights, values = zip(*factors, strict=True)
            terms.append((math.prod(weights), dict(zip(self.choices, values, strict=True))))
        return terms

    def _options(self, name: str, columns: list[str]) -> list[tuple[float, tuple[str, ...]]]:
        """The terms of one choice: one for a value or a list, and several for u - d."""
        seen = list(self._seen[name])
        if not seen:
            raise InputError(
                f"select names '{name}', which is no column and no field of a template. "
                f"Choose from: {', '.join(columns) or 'none'}."
            )

        def occurs(value: str) -> bool:
            return any(same_value(name, cell, value) for cell in seen)

        choice = self.choices[name]
        if isinstance(choice, str):
            is_sum = not occurs(choice) and len(_weights(choice)) > 1
            choice = _weights(choice) if is_sum else (choice,)
        for value in choice or [""]:
            if not choice or not occurs(value):
                raise InputError(
                    f"select: no row has {name} = {value}. Choose from: {listed(seen)}."
                )
        if isinstance(choice, Mapping):
            return [(weight, (value,)) for value, weight in choice.items()]
        return [(1.0, tuple(choice))]


def _weights(text: str) -> dict[str, float]:
    """The terms of 'u - d' or 'u + d - 2 s'."""
    text = text.replace("\u2212", "-").strip()
    if _TERM.sub("", text):
        return {}
    return {name: float(sign + (size or "1")) for sign, size, name in _TERM.findall(text)}


def listed(values: list[str], most: int = 12) -> str:
    """The first few."""
    shown = [value[:30] for value in values[:most]]
    if len(values) > most:
        shown.append("...")
    return ", ".join(shown)


def telling_apart(columns: Mapping[str, list[str]]) -> str:
    """The advice for repeated points, from the values of each column that differs among them."""
    name, values = next(iter(columns.items()))
    named = "; ".join(f"'{key}' has {listed(cells)}" for key, cells in list(columns.items())[:4])
    return (
        f"A column tells them apart: {named}. Choose with 'select: {{{name}: {values[0][:30]}}}' "
        f"(--set select.{name}={values[0][:30]})."
    )
