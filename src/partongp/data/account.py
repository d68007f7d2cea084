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
        joined.append(entry._replace(file=_listed(list(names))))
    return sorted(joined, key=lambda entry: ("stated", "assumed", "unused").index(entry.status))


def _listed(files: list[str]) -> str:
    if len(files) <= 2:
        return ", ".join(files)
    return f"{files[0]} and {len(files) - 1} more"


def in_words(entries: Iterable[Entry]) -> list[str]:
    """A line for each entry, with its file if there are several."""
    listed = list(entries)
    several = len({entry.file for entry in listed} - {""}) > 1
    lines = []
    for entry in listed:
        line = f"{entry.status}: {entry.topic}: {entry.text}"
        if several and entry.file:
            line += f" ({entry.file})"
        lines.append(line)
    return lines


def unstated(entries: list[Entry]) -> list[str]:
    """The lines of what was assumed or left unused."""
    lines = zip(entries, in_words(entries), strict=True)
    return [line for entry, line in lines if entry.status != "stated"]
