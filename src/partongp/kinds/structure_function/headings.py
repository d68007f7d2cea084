"""The header of a table of F2: which columns are values, and which target an error is of."""

import re
from dataclasses import replace

from partongp.declarations.registry import column_spellings
from partongp.kinds.structure_function import Q2
from partongp.kinds.structure_function.measured import (
    Blend,
    Verdict,
    letter_of,
    measured_by,
    with_letters,
)
from partongp.readers.headings import (
    ERRORS,
    STATED_RANK,
    Heading,
    heading,
    jam_error,
    plain,
    without_unit,
)
from partongp.readers.selection import label_key

_KEPT_ROLES = ("sample", "covariance", "reading", "coordinate")
_ERROR_WORDS = re.compile(r"err|stat|sys|unc|^d_?f_?2|^delta|^sigma[ _(]*f_?2|%")
_NAMES_A_TARGET = (
    re.compile(r"(?P<rest>.+?)[\W_]+(?:f_?2_?)?(?P<target>[pdn])\)?(?P<side> [+-])?"),
    re.compile(r"(?P<target>[pdn])[\W_]+(?P<rest>.+?)(?P<side> [+-])?"),
    re.compile(r"(?P<rest>stat|syst?|err|error)(?P<target>[pdn])(?P<side> [+-])?"),
)


def interpret(headings: list[Heading]) -> list[Heading]:
    """Of several targets each is a value. Names such as nu, y and E mean nothing to this fit."""
    places = _places_of_values(headings)
    values = [headings[at].text for at in places]
    interpreted = []
    for at, column in enumerate(headings):
        if at in places:
            column = Heading(column.text, "mean", rank=STATED_RANK, of=_target_of(column.text))
        else:
            column = _beside_values(column, values)
        interpreted.append(column if len(places) > 1 else replace(column, of=""))
    return interpreted


def _target_of(title: str) -> str:
    letter = letter_of(measured_by(title))
    return f"F2{letter}" if letter else ""


def _places_of_values(headings: list[Heading]) -> list[int]:
    measured = {
        at: measured_by(column.text)
        for at, column in enumerate(headings)
        if column.role not in ERRORS and not _ERROR_WORDS.search(plain(column.text))
    }
    means = {at: column.rank for at, column in enumerate(headings) if column.role == "mean"}
    letters = {at: letter for at in measured if (letter := letter_of(measured[at]))}
    if set(letters.values()) == {"p", "d", "n"}:  # the neutron's then follows from the other two
        letters = {at: letter for at, letter in letters.items() if letter != "n"}

    stated = [at for at, rank in means.items() if rank == STATED_RANK]
    if stated:
        return list(letters) if stated[0] in letters else stated
    choices = (
        [] if letters else [at for at, rank in means.items() if rank > 1],
        [at for at, blend in measured.items() if isinstance(blend, Blend) and blend.is_difference],
        list(letters),
        [at for at in measured if measured[at] is Verdict.BARE],
        [at for at in measured if measured[at] is not None][:1],
        [at for at, rank in means.items() if rank == 1],
    )
    return next(filter(None, choices), [])


def _beside_values(column: Heading, values: list[str]) -> Heading:
    """A coordinate, an error, or a column that the fit does not need."""
    if column.role in _KEPT_ROLES:
        return column
    if label_key(column.text) in {*column_spellings(), *Q2.other_spellings} - {"nu", "z", "p"}:
        return Heading(column.text, "coordinate")
    if column.role not in ERRORS:
        is_jam_error = re.search(r"_[uc]$", plain(column.text))
        column = jam_error(column.text) if is_jam_error else Heading(column.text, unit=column.unit)
    return _with_target(column, values)


def _with_target(column: Heading, values: list[str]) -> Heading:
    name, unit = without_unit(plain(column.text))
    for title in sorted(values, key=len, reverse=True):  # as in dF2p and F2p_err
        if plain(title) in name:
            return _as_error(column, name.replace(plain(title), " "), _target_of(title))

    targets = set(map(_target_of, values)) - {""}
    if not targets:
        return column
    source = re.fullmatch(r"([pdn])[\W_]+(.+)", name)
    if (
        source
        and f"F2{source[1]}" in targets
        and heading(source[2]).role not in ("statistical", "error")
    ):
        return Heading(
            column.text,
            "systematic",
            unit="%" if unit == "%" else "relative",
            correlated=True,
            name=label_key(source[2]),
            of=f"F2{source[1]}",
        )
    for pattern in _NAMES_A_TARGET:
        if match := pattern.fullmatch(with_letters(name)):
            if f"F2{match['target']}" not in targets:
                return Heading(column.text)
            return _as_error(column, match["rest"] + (match["side"] or ""), f"F2{match['target']}")
    return column


def _as_error(column: Heading, rest: str, target: str) -> Heading:
    """`rest` is the heading without the name of what it belongs to."""
    if column.role in ERRORS:
        return replace(column, of=target)
    rest = rest.replace("( )", "").strip(" _")
    error = heading("error" if rest in ("d", "e") else rest)
    if error.role not in ERRORS:
        return column
    return replace(error, text=column.text, unit=column.unit or error.unit, of=target)
