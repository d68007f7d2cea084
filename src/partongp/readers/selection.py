"""`select`: which rows are read, and the linear combination of them that is wanted."""

import re
from collections.abc import Mapping
from itertools import product
from typing import TypeAlias

from partongp.errors import InputError
from partongp.readers.headings import heading, part_named, squashed

Choice: TypeAlias = str | tuple[str, ...] | Mapping[str, float]
FIELD = re.compile(r"\{([A-Za-z]\w*)\}")  # of a template
_TERM = re.compile(r"([+-]?)\s*(?:(\d+\.?\d*)\s*\*?\s*)?([^\W\d]\w*)\s*")


def pattern_of(template: str, known: Mapping[str, str] | None = None) -> str:
    """A regular expression with a group for each field. `known` has the patterns of some."""
    pieces, seen = FIELD.split(template), set()
    for at, piece in enumerate(pieces):
        if at % 2 == 0:
            pieces[at] = re.escape(piece)
        else:
            pieces[at] = (
                f"(?P={piece})"
                if piece in seen
                else f"(?P<{piece}>{(known or {}).get(piece, '.+?')})"
            )
            seen.add(piece)
    return "".join(pieces)


def label_key(name: str) -> str:
    """The name by which a column or a field of a template is known."""
    return squashed(name).replace("flavor", "flavour")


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
        if (known := self._seen[name].get(value)) is None:
            choice = self.choices[name]
            wanted = [choice, *_weights(choice)] if isinstance(choice, str) else choice
            known = self._seen[name][value] = any(same_value(name, value, each) for each in wanted)
        return known

    def terms(self, known: list[str]) -> list[tuple[float, dict[str, tuple[str, ...]]]]:
        """Each term's weight, and the values that it takes.

        `known` has the names that there are.
        """
        options: list[list[tuple[float, tuple[str, ...]]]] = []
        for name, choice in self.choices.items():
            if not (seen := list(self._seen[name])):
                raise InputError(
                    f"select names '{name}', which is no column and no field of a template. "
                    f"Choose from: {', '.join(known) or 'none'}."
                )

            def held(value: str, name: str = name, seen: list[str] = seen) -> bool:
                return any(same_value(name, each, value) for each in seen)

            if isinstance(choice, str):
                choice = (
                    _weights(choice)
                    if not held(choice) and len(_weights(choice)) > 1
                    else (choice,)
                )
            if lacking := [value for value in choice if not held(value)] or [""] * (not choice):
                raise InputError(
                    f"select: no row has {name} = {lacking[0]}. Choose from: {listed(seen)}."
                )
            if isinstance(choice, Mapping):
                options.append([(weight, (value,)) for value, weight in choice.items()])
            else:
                options.append([(1.0, tuple(choice))])
        found = []
        for chosen in product(*options):
            weight = 1.0
            for each, _ in chosen:
                weight *= each
            found.append(
                (weight, dict(zip(self.choices, (values for _, values in chosen), strict=True)))
            )
        return found


def _weights(text: str) -> dict[str, float]:
    """The terms of 'u - d' or 'u + d - 2 s'."""
    text = text.replace("\u2212", "-").strip()
    if _TERM.sub("", text):
        return {}
    return {name: float(sign + (size or "1")) for sign, size, name in _TERM.findall(text)}


def listed(values: list[str]) -> str:
    """The first few."""
    return ", ".join(each[:30] for each in values[:12]) + ", ..." * (len(values) > 12)


def telling_apart(columns: Mapping[str, list[str]]) -> str:
    """The advice for repeated points, from the values of each column that differs among them."""
    name, values = next(iter(columns.items()))
    named = "; ".join(f"'{key}' has {listed(own)}" for key, own in list(columns.items())[:4])
    return (
        f"A column tells them apart: {named}. Choose with 'select: {{{name}: {values[0][:30]}}}' "
        f"(--set select.{name}={values[0][:30]})."
    )
