"""From tables of F2, of the difference or of single targets, to the data set."""

from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import with_statistics
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.structure_function import StructureKeys
from partongp.kinds.structure_function.data import StructureFunction, invariant_mass
from partongp.kinds.structure_function.measured import DIFFERENCE, Blend, letter_of
from partongp.kinds.structure_function.pairing import NEUTRON, PROTON
from partongp.kinds.structure_function.subject import blends_of, stated_blend
from partongp.observables.data_set import DataSet
from partongp.readers.block import Block
from partongp.readers.headings import squashed
from partongp.readers.selection import label_key
from partongp.readers.source import Source


def prepare(blocks: list[Block], source: Source) -> dict[str, Array]:
    """For each row, its shares of F2p and F2n, and its relative errors by their source."""
    section = source.section("observable")
    stated = stated_blend(section.get("measured"))
    blends = [blends_of(block, stated) for block in blocks]
    table = np.array([blend for of_block in blends for blend in of_block], dtype=float)
    if blocks[0].weights is not None:
        _require_selected_difference(blocks, table)
        return {}

    for block, of_block in zip(blocks, blends, strict=True):
        if letters := sorted(set(map(letter_of, of_block)) - {""}):
            names = " or ".join(f"{letter}_NAME" for letter in reversed(letters))
            block.error_advice = f"If it is a correlated relative error, name it {names}."
    patterns = section.get("independent")
    _warn_of_idle_patterns(blocks, patterns or ())
    _account_for_shared_sources(blocks, patterns)
    for block, of_block in zip(blocks, blends, strict=True):
        file = label_key(Path(block.file).stem) if len(blocks) > 1 else ""
        _split_sources(block, of_block, patterns or (), file)
    return {PROTON: table[:, 0], NEUTRON: table[:, 1], **_relative_errors(blocks)}


def _require_selected_difference(blocks: list[Block], blends: Array) -> None:
    weights = np.concatenate([block.weights for block in blocks if block.weights is not None])
    if not np.allclose(weights @ blends / len(weights), DIFFERENCE):
        raise InputError(
            f"{blocks[0].file}: the sum that 'select' asks for is not F2p - F2n. Remove it from "
            "'select', since two targets are paired without it."
        )


def _is_named(name: str, patterns: tuple[str, ...]) -> bool:
    """JAM's norm_c answers to 'norm' and to 'norm_c'."""
    spellings = ["*".join(map(squashed, pattern.split("*"))) for pattern in patterns]
    return any(fnmatchcase(name, text) or fnmatchcase(name, f"{text}c") for text in spellings)


def _warn_of_idle_patterns(blocks: list[Block], patterns: tuple[str, ...]) -> None:
    for pattern in patterns:
        if not any(_is_named(name, (pattern,)) for block in blocks for name in block.shared):
            blocks[0].warnings.append(
                f"'observable.independent' has no effect with '{pattern}': no correlated error of "
                "two targets has such a name."
            )


def _account_for_shared_sources(blocks: list[Block], patterns: tuple[str, ...] | None) -> None:
    """Sources of one name in two files need not be one, and the result depends on it."""
    titles = {squashed(title): title for block in blocks for title in block.headings}
    shared = [
        titles.get(name, name)
        for name in dict.fromkeys(name for block in blocks for name in block.shared)
        if sum(name in block.shared for block in blocks) > 1 and not _is_named(name, patterns or ())
    ]
    if not shared:
        return
    blocks[0].tell("assumed", "errors", f"one source in all files: {', '.join(shared)}")
    if patterns is None:
        blocks[0].warnings.append(
            f"Each of the errors {', '.join(shared)} is taken as one source in all files. List "
            "those that are separate sources under 'observable.independent', or state [] there."
        )


def _split_sources(block: Block, blends: list[Blend], patterns: tuple[str, ...], file: str) -> None:
    """Make an independent source into one for each target and file."""
    letters = np.array([letter_of(blend) for blend in blends])
    for name in [name for name in block.shared if _is_named(name, patterns)]:
        shifts = block.shared.pop(name)
        for letter in sorted(set(letters[shifts != 0].tolist())):
            apart = f"{file}{letter}{name}"
            block.shared[apart] = np.where(letters == letter, shifts, 0)
            if name in block.proportional:
                block.proportional.add(apart)


def _relative_errors(blocks: list[Block]) -> dict[str, Array]:
    """They leave the covariance, since the fit must scale them by its own values."""
    edges = np.cumsum([0, *(len(block.places) for block in blocks)])
    shares: dict[str, Array] = {}
    for block, start, end in zip(blocks, edges, edges[1:], strict=False):
        for name in sorted(block.proportional & block.shared.keys()):
            assert block.mean is not None
            share = block.shared[name] / np.where(block.mean == 0, np.inf, block.mean)
            shares.setdefault(f"relative {name}", np.zeros(edges[-1]))[start:end] = share
            block.shared[name] = np.where(block.mean == 0, block.shared[name], 0)
    return shares


def above_resonances(points: Measurements, request: Request) -> Measurements:
    """The points whose W^2 lies above `observable.w2_min`."""
    w2_min = request.section("observable", StructureKeys).w2_min
    if not w2_min:
        return points
    with np.errstate(divide="ignore"):  # an x of 0 is refused later, with its cause
        low = invariant_mass(points.coordinate("x"), points.coordinate("q2")) <= w2_min
    if low.all():
        raise InputError("'observable.w2_min' leaves no point. Lower it.")
    return points.subset(np.flatnonzero(~low))


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """The one data set, with the correlated errors that `prepare` worked out."""
    errors: dict[str, dict[str, Array]] = {"correlated": {}, "relative": {}}
    for key, shifts in points.coordinates.items():
        share, _, source_name = key.partition(" ")
        if share in errors:
            errors[share][source_name] = shifts
    difference = StructureFunction(
        points.coordinate("x"),
        points.coordinate("q2"),
        points.mean,
        points.cov,
        target_mass=request.section("observable", StructureKeys).target_mass,
        correlated=errors["correlated"],
        relative=errors["relative"],
        name=points.about.get("ensemble"),
    )
    return [with_statistics(difference, points, request)]
