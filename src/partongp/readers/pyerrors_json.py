"""pyerrors' json.gz, read by pyerrors and analysed by its Gamma method, across all files."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import finite
from partongp.data.autocorrelation import observables_covariance
from partongp.errors import InputError, located
from partongp.readers.block import Block, joined_labels
from partongp.readers.pyerrors_tags import block_of_tags, tags_of_keys
from partongp.readers.selection import Selection
from partongp.readers.source import File, Source
from partongp.storage.text import read_bytes


def read_all(files: list[File], source: Source, selection: Selection) -> list[Block]:
    """One block for all files."""
    try:
        import pyerrors
    except ImportError:
        raise InputError(
            f"{files[0].path}: this format needs pyerrors. Install it with 'pip install pyerrors'."
        ) from None

    observables = []
    blocks = []
    for file in files:
        with located(file.path):
            in_file, tags = _observables(pyerrors, Path(file.path), index_is_z=file.z is None)
            blocks.append(block_of_tags(file, tags))
            finite([observable.value for observable in in_file], "the value of observable ", 1)
            observables += in_file
            limits.require_samples(max(observable.N for observable in in_file), len(observables))

    block = _joined(blocks)
    block.mean = np.array([observable.value for observable in observables], dtype=float)
    with located(block.file):
        block.cov = observables_covariance(observables, source.gamma_method_s)
    uncertain = np.flatnonzero(block.cov.diagonal())
    block.count = min((observables[point].N for point in uncertain), default=0)
    block.tell("stated", "errors", f"pyerrors' Gamma method with S = {source.gamma_method_s:g}")
    return [block]


def _joined(blocks: list[Block]) -> Block:
    first = blocks[0]
    if any(block.units != first.units for block in blocks):
        raise InputError(f"{first.file}: the files' tags have different units. Use the same.")
    fields: dict[str, Any] = {}
    for name in ("nu", "z", "p", "imaginary", "part_stated"):
        fields[name] = np.concatenate([getattr(block, name) for block in blocks])
    for name in ("places", "account", "warnings"):
        fields[name] = [item for block in blocks for item in getattr(block, name)]
    return replace(first, labels=joined_labels(blocks), **fields)


def _observables(
    pyerrors: Any, path: Path, *, index_is_z: bool
) -> tuple[list[Any], list[list[Any]]]:
    """The file's observables in order, each with its tags from the weakest to the strongest."""
    text = read_bytes(path)
    try:
        content = pyerrors.input.json.import_json_string(text.decode("utf-8-sig"), verbose=False)
    except Exception:  # pyerrors raises plain Exceptions
        raise InputError("is not in pyerrors' format. Write it with dump_to_json.") from None
    description = json.loads(text).get("description")
    keys = tags_of_keys(description.get("OBSDICT") if isinstance(description, dict) else None, {})
    structures = content if isinstance(content, list) and len(keys) > 1 else [content]

    observables = []
    tags = []
    for number, structure in enumerate(structures):
        key = keys.get(number)
        for item in _flatten(structure):
            if isinstance(item, pyerrors.Obs):
                observables.append(item)
                tags.append([key, item.tag])
            elif isinstance(item, pyerrors.Corr) and item.N == 1:
                for z in (z for z in range(item.T) if item.content[z] is not None):
                    observables.append(item[z])
                    tags.append([{"z": z} if index_is_z else None, key, item.tag, item[z].tag])
            else:
                raise InputError("must hold Obs, lists or arrays of Obs, or Corrs. Save them so.")
    return observables, tags


def _flatten(content: Any) -> list[Any]:
    if isinstance(content, list | np.ndarray):
        return [leaf for item in content for leaf in _flatten(item)]
    return [content]
