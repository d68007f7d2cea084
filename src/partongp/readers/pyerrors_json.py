"""pyerrors' json.gz, read by pyerrors and analysed by its Gamma method, across all files."""

import ast
import json
import math
import re
from pathlib import Path
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import finite
from partongp.data.autocorrelation import observables_covariance
from partongp.errors import InputError, located
from partongp.readers.block import Block, is_imaginary, kinematics
from partongp.readers.headings import heading, part_named
from partongp.readers.selection import Selection, label_key
from partongp.readers.source import File, Source
from partongp.readers.text.remarks import statements
from partongp.storage.text import read_bytes
from partongp.units import in_standard_unit

Tag = dict[str, tuple[float, str | None]]


def read_all(files: list[File], source: Source, selection: Selection) -> list[Block]:
    """One block for all files."""
    try:
        import pyerrors
    except ImportError:
        raise InputError(
            f"{files[0].path}: this format needs pyerrors. Install it with 'pip install pyerrors'."
        ) from None
    observables, pieces = [], []
    for file in files:
        with located(file.path):
            found, tags = _observables(pyerrors, Path(file.path), file.z is None)
            pieces.append(_placed(file, tags))
            finite([each.value for each in found], "the value of observable ", 1)
            observables += found
            limits.require_samples(max(each.N for each in found), len(observables))
    block, sizes = pieces[0], [len(piece.places) for piece in pieces]
    for key in ("nu", "z", "p", "imaginary", "part_stated"):
        setattr(block, key, np.concatenate([getattr(piece, key) for piece in pieces]))
    for key in ("places", "account", "warnings"):
        setattr(block, key, [each for piece in pieces for each in getattr(piece, key)])
    names = dict.fromkeys(name for piece in pieces for name in piece.labels)
    block.labels = {
        name: [
            cell
            for piece, size in zip(pieces, sizes, strict=True)
            for cell in piece.labels.get(name, [""] * size)
        ]
        for name in names
    }
    if any(piece.units != block.units for piece in pieces):
        raise InputError(f"{block.file}: the files' tags have different units. Use the same.")
    with located(block.file):
        block.cov = observables_covariance(observables, source.gamma_method_s)
    block.mean = np.array([each.value for each in observables], dtype=float)
    counts = (each.N for each, own in zip(observables, block.cov.diagonal(), strict=True) if own)
    block.count = min(counts, default=0)
    block.tell("stated", "errors", f"pyerrors' Gamma method with S = {source.gamma_method_s:g}")
    return [block]


def _observables(pyerrors: Any, path: Path, index_is_z: bool) -> tuple[list[Any], list[list[Any]]]:
    """The file's observables in order, each with its tags from the weakest to the strongest."""
    text = read_bytes(path)
    try:
        content = pyerrors.input.json.import_json_string(text.decode("utf-8-sig"), verbose=False)
    except Exception:  # pyerrors raises plain Exceptions
        raise InputError("is not in pyerrors' format. Write it with dump_to_json.") from None
    found, tags = [], []
    described = json.loads(text).get("description")
    keys = _keys_of(described.get("OBSDICT") if isinstance(described, dict) else None, {})
    structures = content if keys and isinstance(content, list) and len(keys) > 1 else [content]
    for key, item in (
        (keys.get(k), each) for k, own in enumerate(structures) for each in _flatten(own)
    ):
        if isinstance(item, pyerrors.Corr) and item.N == 1:
            for z in (z for z in range(item.T) if item.content[z] is not None):
                found.append(item[z])
                tags.append([{"z": z} if index_is_z else None, key, item.tag, item[z].tag])
        elif isinstance(item, pyerrors.Obs):
            found.append(item)
            tags.append([key, item.tag])
        else:
            raise InputError("must hold Obs, lists or arrays of Obs, or Corrs. Save them so.")
    return found, tags


def _keys_of(tree: Any, above: dict[str, Any], name: str = "") -> dict[int, dict[str, Any]]:
    """Of a saved dictionary: what the keys above each structure say, such as z5, P1_z3 or Im."""
    if isinstance(tree, str) and (match := re.fullmatch(r"DICTOBS(\d+)", tree)):
        return {int(match[1]): above}
    found: dict[int, dict[str, Any]] = {}
    for key, inner in (
        tree.items()
        if isinstance(tree, dict)
        else [("", each) for each in tree]
        if isinstance(tree, list)
        else ()
    ):
        pairs = re.findall(r"([A-Za-z]+)[ _=]*([+-]?\d+(?:\.\d+)?)", key)
        own: dict[str, Any] = {word: float(number) for word, number in pairs}
        if part := part_named(key):
            own["part"] = part
        if not own and key:
            numbered = name and re.fullmatch(r"[+-]?[\d.]+", key)
            own = (
                {name: float(key)}
                if numbered
                else {"key": "/".join(filter(None, (above.get("key"), key)))}
            )
        found |= _keys_of(inner, above | own, key if heading(key).role in ("z", "p", "nu") else "")
    return found


def _flatten(content: Any) -> list[Any]:
    if isinstance(content, list | np.ndarray):
        return [each for item in content for each in _flatten(item)]
    return [content]


def _placed(file: File, tags: list[list[Any]]) -> Block:
    unused: dict[str, None] = {}
    stated = [
        {key: value for tag in own if tag for key, value in _understood(tag, unused).items()}
        for own in tags
    ]
    found = {
        key: [each[key][0] if key in each else math.nan for each in stated]
        for key in ("nu", "z", "p", "imaginary")
    }
    units = {key: {each[key][1] for each in stated if key in each} for key in ("z", "p")}
    if any(len(each) > 1 for each in units.values()):
        raise InputError("its tags have different units. Use the same in all.")
    places = [f"observable {k + 1}" for k in range(len(tags))]
    # A list in the description may name the same values as the tags, in another order.
    known = [k for k in ("nu", "z", "p") if sorted(getattr(file, k) or ()) == sorted(found[k])]
    block = kinematics(
        file.updated(dict.fromkeys(known)),
        places,
        found,
        {k: next(iter(v), None) for k, v in units.items()},
    )
    for name in dict.fromkeys(name for each in stated for name in each if name not in found):
        block.labels[name] = [str(each[name][1]) if name in each else "" for each in stated]
    if "key" in block.labels and not any(
        key in each for each in stated for key in ("nu", "z", "p")
    ):
        block.warnings.append(
            f"The keys of the dictionary in {block.name} name no z, p or nu, so its entries are "
            f"taken in their order: {', '.join(block.labels['key'][:6])}. Name them as z3 or p1_z3."
        )
    for key in found:
        if (tagged := sum(key in each for each in stated)) > 0:
            name = key.replace("imaginary", "part")
            block.tell("stated", "tags", f"{name} of {tagged} of {len(tags)} observables")
    for text in list(unused)[:5]:
        block.tell("unused", "tag", text[:100])
    return block


def _understood(tag: Any, unused: dict[str, None]) -> Tag:
    """From a tag such as {"z": 3, "part": "re"} or "Im, p = 2". A Corr's comes back as text."""
    if isinstance(tag, str) and tag.startswith("{") and len(tag) < 1000:
        try:
            tag = ast.literal_eval(tag)
        except (ValueError, SyntaxError):
            tag = str(tag)
    found: Tag = {}
    if not isinstance(tag, dict):
        found = {k: v for k, v in statements(str(tag)).items() if k in ("z", "p")}
        found = {k: in_standard_unit(k, *v) for k, v in found.items()}
        if part := part_named(str(tag)):
            found["imaginary"] = part == "im", None
        unused |= {} if found else {repr(tag): None}
        return found
    for key, value in tag.items():
        own = heading(str(key))
        if own.role == "part" and (key == "part" or part_named(str(value))):
            found["imaginary"] = is_imaginary(str(value)), None
        elif own.role in ("nu", "z", "p") and own.rank:
            found[own.role] = in_standard_unit(own.role, finite([value], key, 1)[0], own.unit)
        else:
            unused[f"the key {key!r}"] = None
            found[label_key(str(key))] = (
                math.nan,
                f"{value:g}" if isinstance(value, float) else str(value),
            )
    return found
