"""From a table of F2, of one difference or of two targets, to its data set."""

import re
from fnmatch import fnmatchcase

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import with_statistics
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.structure_function import StructureKeys
from partongp.kinds.structure_function.data import StructureFunction, invariant_mass
from partongp.observables.data_set import DataSet
from partongp.readers.block import Block
from partongp.readers.selection import label_key
from partongp.readers.source import Source

# F2p - F2n is this multiple of F2p less the other target's F2. The deuteron's is for one nucleon.
_WEIGHTS = {"d": 2, "n": 1}


def prepare(blocks: list[Block], source: Source) -> dict[str, Array]:
    """Turn F2p beside F2n or F2d into F2p - F2n; returns its correlated errors."""
    if len(blocks) > 1 and any(_other_target(block) for block in blocks):
        raise InputError(f"{blocks[1].file}: F2 of two targets must stand in one file. Join them.")
    block = blocks[0]
    target = _other_target(block)
    independent = source.section("observable").get("independent", ())
    _warn_of_idle_patterns(block, target, independent)
    if target is None:
        if "f2p" in block.value_keys:
            raise InputError(f"{block.file}: has F2p alone. Add F2n or F2d, or give F2p-F2n.")
        return {}
    if block.mean is None or block.cov is None:
        raise InputError(f"{block.file}: samples must be of F2p-F2n itself. Subtract the two.")

    weight = _WEIGHTS[target]
    proton = block.mean
    other = block.take(f"f2{target}")
    block.mean = weight * (proton - other)
    block.cov = weight**2 * (block.cov + np.diag(block.take(f"stat{target}") ** 2))

    block.error_advice = f"If it is a correlated relative error, name it p_NAME or {target}_NAME."
    return _correlated_errors(block, target, weight * (proton + other) / 2, independent)


def _source_titles(block: Block, target: str | None) -> list[str]:
    """The headings p_NAME, and d_NAME or n_NAME."""
    if target is None:
        return []
    return [title for title in block.unused if re.match(rf"(?i)[p{target}][\W_]", title)]


def _fits(title: str, pattern: str) -> bool:
    return fnmatchcase(title[2:].lower(), pattern.lower())


def _warn_of_idle_patterns(block: Block, target: str | None, patterns: tuple[str, ...]) -> None:
    for pattern in patterns:
        if not any(_fits(title, pattern) for title in _source_titles(block, target)):
            block.warnings.append(
                f"'observable.independent' has no effect with '{pattern}': no correlated error of "
                "two targets has such a name."
            )


def _other_target(block: Block) -> str | None:
    return next((target for target in _WEIGHTS if f"f2{target}" in block.labels), None)


def _correlated_errors(
    block: Block, target: str, half_sum: Array, independent: tuple[str, ...]
) -> dict[str, Array]:
    """Columns p_NAME and d_NAME (or n_NAME) are relative errors, fully correlated over the rows.

    What they do to the difference has one share that scales with it, and one that does not.
    """
    errors: dict[str, Array] = {}
    for title in _source_titles(block, target):
        sizes = block.take(label_key(title))
        sign = 1 if title[0].lower() == "p" else -1
        is_independent = any(_fits(title, pattern) for pattern in independent)
        source_name = title if is_independent else title[2:]
        for share, shifts in (("relative", sizes / 2), ("correlated", sign * sizes * half_sum)):
            key = f"{share} {label_key(source_name)}"
            errors[key] = errors.get(key, 0) + shifts
    return errors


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
