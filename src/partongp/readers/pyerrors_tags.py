"""Where pyerrors' observables stand, from their tags and from the keys of a saved dictionary."""

import ast
import contextlib
import math
import re
from dataclasses import dataclass, field
from typing import Any

from partongp.arrays import finite
from partongp.errors import InputError
from partongp.readers.block import Block, is_imaginary, kinematics
from partongp.readers.headings import heading, part_named
from partongp.readers.selection import label_key
from partongp.readers.source import File
from partongp.readers.text.remarks import along_one_axis, has_oblique_vector, statements
from partongp.units import in_standard_unit

_COORDINATES = ("nu", "z", "p")
_UNUSED_LISTED = 5


@dataclass
class _Tagged:
    """What the tags of one observable say. A later tag overrides an earlier one."""

    numbers: dict[str, float] = field(default_factory=dict)  # nu, z, p and imaginary
    units: dict[str, str | None] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    unused: list[str] = field(default_factory=list)

    def read(self, tag: Any) -> None:
        """Take in a tag such as {"z": 3, "part": "re"} or "Im, p = 2"."""
        if isinstance(tag, str) and tag.startswith("{") and len(tag) < 1000:
            with contextlib.suppress(ValueError, SyntaxError):  # a Corr's comes back as text
                tag = ast.literal_eval(tag)
        if isinstance(tag, dict):
            for key, value in tag.items():
                self._read_entry(key, value)
        else:
            self._read_text(tag)

    def _read_text(self, tag: Any) -> None:
        stated = {name: value for name, value in statements(str(tag)).items() if name in ("z", "p")}
        for name, (value, unit) in stated.items():
            self.numbers[name], self.units[name] = in_standard_unit(name, value, unit)
        if part := part_named(str(tag)):
            self.numbers["imaginary"] = part == "im"
        if not (stated or part):
            self.unused.append(repr(tag))

    def _read_entry(self, key: Any, value: Any) -> None:
        meaning = heading(str(key))
        role = meaning.role
        if role == "part" and (key == "part" or part_named(str(value))):
            self.numbers["imaginary"] = is_imaginary(str(value))
        elif role in _COORDINATES and meaning.rank:
            number = finite([value], key, 1)[0]
            self.numbers[role], self.units[role] = in_standard_unit(role, number, meaning.unit)
        else:
            self.unused.append(f"the key {key!r}")
            self.labels[label_key(str(key))] = (
                f"{value:g}" if isinstance(value, float) else str(value)
            )


def block_of_tags(file: File, tags: list[list[Any]]) -> Block:
    """The points of a file, from the tags of each observable, the weakest first."""
    points = [_Tagged() for _ in tags]
    for point, its_tags in zip(points, tags, strict=True):
        for tag in filter(None, its_tags):
            point.read(tag)

    columns = {
        name: [point.numbers.get(name, math.nan) for point in points]
        for name in (*_COORDINATES, "imaginary")
    }
    units = {name: _one_unit(points, name) for name in ("z", "p")}
    # A list in the description may name the same values as the tags, in another order.
    repeated = [
        name for name in _COORDINATES if sorted(getattr(file, name) or ()) == sorted(columns[name])
    ]
    places = [f"observable {number}" for number in range(1, len(points) + 1)]
    block = kinematics(file.updated(dict.fromkeys(repeated)), places, columns, units)

    for name in dict.fromkeys(name for point in points for name in point.labels):
        block.labels[name] = [point.labels.get(name, "") for point in points]
    _account_for_tags(block, points)
    return block


def _one_unit(points: list[_Tagged], name: str) -> str | None:
    units = {point.units[name] for point in points if name in point.units}
    if len(units) > 1:
        raise InputError("its tags have different units. Use the same in all.")
    return next(iter(units), None)


def _account_for_tags(block: Block, points: list[_Tagged]) -> None:
    if "key" in block.labels and not any(point.units for point in points):
        block.warnings.append(
            f"The keys of the dictionary in {block.name} name no z, p or nu, so its entries are "
            f"taken in their order: {', '.join(block.labels['key'][:6])}. Name them as z3 or p1_z3."
        )
    for name in (*_COORDINATES, "imaginary"):
        if tagged := sum(name in point.numbers for point in points):
            word = "part" if name == "imaginary" else name
            block.tell("stated", "tags", f"{word} of {tagged} of {len(points)} observables")
    unused = dict.fromkeys(text for point in points for text in point.unused)
    for text in list(unused)[:_UNUSED_LISTED]:
        block.tell("unused", "tag", text[:100])


def tags_of_keys(tree: Any, above: dict[str, Any], parent: str = "") -> dict[int, dict[str, Any]]:
    """Of a saved dictionary: what the keys above each structure say, such as z5, P1_z3 or Im.

    `parent` is the coordinate that the key above names, as "z" does in {"z": {"3": ...}}.
    """
    if isinstance(tree, str) and (match := re.fullmatch(r"DICTOBS(\d+)", tree)):
        return {int(match[1]): above}
    if isinstance(tree, dict):
        branches = list(tree.items())
    elif isinstance(tree, list):
        branches = [("", item) for item in tree]
    else:
        return {}

    tags: dict[int, dict[str, Any]] = {}
    for key, inner in branches:
        coordinate = key if heading(key).role in _COORDINATES else ""
        tags |= tags_of_keys(inner, above | _tag_of_key(key, above, parent), coordinate)
    return tags


def _tag_of_key(key: str, above: dict[str, Any], parent: str) -> dict[str, Any]:
    if has_oblique_vector(key.lower()):
        raise InputError(
            f"the key {key!r:.40} has a vector that lies along no axis. Name it by the component "
            "along the Wilson line, as in p2_z3."
        )
    pairs = re.findall(r"([a-z]+)[ _=(\[]*([+-]?\d+(?:\.\d+)?)", along_one_axis(key.lower()))
    tag: dict[str, Any] = {word: float(number) for word, number in pairs}
    if part := part_named(key):
        tag["part"] = part
    if tag or not key:
        return tag
    if parent and re.fullmatch(r"[+-]?[\d.]+", key):
        return {parent: float(key)}
    return {"key": "/".join(filter(None, (above.get("key"), key)))}
