"""pyerrors' json.gz, read by pyerrors and analysed by its Gamma method, across all files."""

import ast
import math
from pathlib import Path
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import finite
from partongp.data.autocorrelation import observables_covariance
from partongp.errors import InputError, located
from partongp.readers.block import Block, is_imaginary, kinematics
from partongp.readers.headings import heading, part_named
from partongp.readers.remarks import statements
from partongp.readers.source import File, Source
from partongp.storage.text import read_bytes
from partongp.units import in_standard_unit

Tag = dict[str, tuple[float, str | None]]


def read_all(files: list[File], source: Source) -> list[Block]:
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
    block = pieces[0]
    for key in ("nu", "z", "p", "imaginary", "part_stated"):
        setattr(block, key, np.concatenate([getattr(piece, key) for piece in pieces]))
    for key in ("places", "account", "warnings"):
        setattr(block, key, [each for piece in pieces for each in getattr(piece, key)])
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
    for item in _flatten(content):
        if isinstance(item, pyerrors.Corr) and item.N == 1:
            for z in (z for z in range(item.T) if item.content[z] is not None):
                found.append(item[z])
                tags.append([{"z": z} if index_is_z else None, item.tag, item[z].tag])
        elif isinstance(item, pyerrors.Obs):
            found.append(item)
            tags.append([item.tag])
        else:
            raise InputError("must hold Obs, lists or arrays of Obs, or Corrs. Save them so.")
    return found, tags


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
    block = kinematics(file, places, found, {k: next(iter(v), None) for k, v in units.items()})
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
    return found
