"""The account of a reading: what was understood, what was assumed and what was left unused."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

Status = Literal["stated", "assumed", "unused"]


class Entry(NamedTuple):
    """Such as ("assumed", "part", "real", "points.csv"). `file` is empty if it holds for all."""

    status: Status
    topic: str
    text: str
    file: str = ""


def merged(entries: Iterable[Entry]) -> list[Entry]:
    """Each entry once, with the files that share it. Stated entries come first."""
    files: dict[Entry, dict[str, None]] = {}
    for entry in entries:
        files.setdefault(entry._replace(file=""), {})[entry.file] = None
    joined = []
    for entry, names in files.items():
        first, *more = names
        others = f" and {len(more)} more" if len(more) > 1 else f", {more[0]}" if more else ""
        joined.append(entry._replace(file=first + others))
    return sorted(joined, key=lambda entry: ("stated", "assumed", "unused").index(entry.status))


def in_words(entries: Iterable[Entry]) -> list[str]:
    """A line for each entry, with its file if there are several."""
    listed = list(entries)
    several = len({entry.file for entry in listed} - {""}) > 1
    return [
        f"{entry.status}: {entry.topic}: {entry.text}"
        + f" ({entry.file})" * (several and bool(entry.file))
        for entry in listed
    ]
