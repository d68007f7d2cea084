"""Warnings that differ only in their numbers, told once."""

import re
from collections.abc import Iterable

_PLACES_NAMED = 6


def distinct_warnings(found: Iterable[tuple[str, str]]) -> list[tuple[str, str]]:
    """From pairs of a place and a message: the first message of each kind, and its places."""
    kinds: dict[str, tuple[list[str], dict[str, None]]] = {}
    for place, text in found:
        lead = re.split(r": |\. ", text)[0]
        texts, places = kinds.setdefault(re.sub(r"(?<!\w)-?\d[\d.e+-]*", "", lead), ([], {}))
        texts.append(text)
        places[place] = None
    told = []
    for texts, places in kinds.values():
        first, *others = places
        if not others:
            told += [(text, first) for text in dict.fromkeys(texts)]
            continue
        # 'a/re_z3' after 'a/re_z2' needs no second 'a/'.
        home = first.rpartition("/")[0] + "/"
        named = ", ".join(each.removeprefix(home) for each in others[:_PLACES_NAMED])
        more = f" and {len(others) - _PLACES_NAMED} more" * (len(others) > _PLACES_NAMED)
        joint = ", " if len(set(texts)) == 1 else "; with other numbers also "
        told.append((texts[0], f"{first}{joint}{named}{more}"))
    return told
