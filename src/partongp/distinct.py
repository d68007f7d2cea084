"""Warnings that differ only in their numbers, told once."""

import re
from collections.abc import Iterable

_PLACES_NAMED = 6


def distinct_warnings(warnings: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """From pairs of a place and a message: the first message of each kind, and its places."""
    messages_by_kind: dict[str, list[tuple[str, str]]] = {}
    for place, message in warnings:
        messages_by_kind.setdefault(_without_numbers(message), []).append((place, message))

    distinct = []
    for alike in messages_by_kind.values():
        places = list(dict.fromkeys(place for place, _ in alike))
        messages = list(dict.fromkeys(message for _, message in alike))
        if len(places) == 1:
            distinct += [(message, places[0]) for message in messages]
        else:
            joint = ", " if len(messages) == 1 else "; with other numbers also "
            distinct.append((messages[0], places[0] + joint + _further_places(places)))
    return distinct


def _without_numbers(message: str) -> str:
    opening = re.split(r": |\. ", message)[0]
    return re.sub(r"(?<!\w)-?\d[\d.e+-]*", "", opening)


def _further_places(places: list[str]) -> str:
    first, *others = places
    ensemble = first.rpartition("/")[0] + "/"  # 'a/re_z3' after 'a/re_z2' needs no second 'a/'
    text = ", ".join(place.removeprefix(ensemble) for place in others[:_PLACES_NAMED])
    if len(others) > _PLACES_NAMED:
        text += f" and {len(others) - _PLACES_NAMED} more"
    return text
