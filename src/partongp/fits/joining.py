"""Which data sets may be fitted as one function, and what they imply for that fit."""

from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np

from partongp.errors import InputError
from partongp.fits.size import divides_by_default
from partongp.observables.data_set import DataSet, Normalization
from partongp.observables.effects import default_sizes
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.hadrons import same_words
from partongp.qcd.operators import operator_named, standard_name
from partongp.qcd.quantity import UNPOLARIZED
from partongp.settings import MatchingSettings, Part

_NEEDED_BESIDE_EXPERIMENT = ("mass_dependence", "discretisation", "higher_twist")


def lattice_among(data_sets: Sequence[DataSet]) -> list[IoffeTime]:
    """The Ioffe times."""
    return [data for data in data_sets if isinstance(data, IoffeTime)]


def require_matchable(data_sets: Sequence[DataSet]) -> None:
    """Refuse matrix elements whose separations are not known."""
    if any(data.has_rest_value and not data.has_scale for data in data_sets):
        raise InputError(
            "matching, and data in MS-bar beside them, need the z_fm of all matrix elements. "
            "Give it."
        )


def implied_keys(
    data_sets: Sequence[DataSet],
    stated: Mapping[str, Any],
    normalization: Normalization,
    *,
    from_files: bool,
) -> dict[str, Any]:
    """The keys of `matching` that these data sets give, for when `stated` does not have them."""
    implied: dict[str, Any] = {}
    if operators := [data.operator for data in data_sets if data.operator]:
        implied["operator"] = operators[0]

    scales = {data.mu for data in data_sets}
    if len(scales) == 1 and None not in scales and "mu" not in stated:
        implied["mu"] = scales.pop()
        if "alpha_s" not in stated:  # the default coupling holds at the default scale
            implied["alpha_s_scale"] = MatchingSettings().mu

    # A description is of one lattice, whose effects its user turns on.
    if not from_files and _spans_lattices(data_sets):
        implied |= default_sizes(common_conditions(data_sets))
    if from_files and divides_by_default(data_sets, implied | dict(stated), normalization):
        implied["divided"] = True
    return implied


def common_conditions(data_sets: Sequence[DataSet]) -> set[str]:
    """Those of z_fm, spacing_fm, pion_mass_mev and size_fm that all matrix elements state."""
    stated = [set(data.conditions) for data in data_sets if data.has_rest_value]
    return set.intersection(*stated) if stated else set()


def _spans_lattices(data_sets: Sequence[DataSet]) -> bool:
    conditions = common_conditions(data_sets)
    lattices = [data for data in data_sets if data.has_rest_value]
    if "pion_mass_mev" in conditions:
        return True
    return "spacing_fm" in conditions and (len(lattices) > 1 or lattices[0].spacing_by_point)


def common_names(
    data_sets: Sequence[DataSet], names: Mapping[str, Any], matching: MatchingSettings | None
) -> dict[str, Any]:
    """The hadron and the flavour of data sets that belong together. Others are refused."""
    asked = {**names, "operator": matching and standard_name(matching.operator)}
    common = {}
    for trait, value in asked.items():
        stated = {"the fit": value} if value else {}
        for data in data_sets:
            if getattr(data, trait):
                stated[data.name or f"the {data.kind}"] = getattr(data, trait)
        require_agreement(trait, stated, "Take one out, or correct it.")
        common[trait] = next(iter(stated.values()), None)
    return {trait: common[trait] for trait in names}


def require_agreement(trait: str, stated: Mapping[str, str], mend: str) -> None:
    """Refuse values of a trait, each by whose it is, that are not all one."""
    for (first, one), (second, other) in combinations(stated.items(), 2):
        # The two unpolarized operators measure one distribution.
        words = [value.replace("unpolarized_gamma_z", UNPOLARIZED) for value in (one, other)]
        if not same_words(*words):
            raise InputError(
                f"{first} and {second} do not belong together: the {trait} of one is {one}, "
                f"and of the other {other}. {mend}"
            )


def require_joinable(data_sets: Sequence[DataSet], matching: MatchingSettings | None) -> None:
    """Refuse data that would count twice, and an experiment beside a lattice taken as physical."""
    for first, second in combinations(data_sets, 2):
        alike = first.kind == second.kind and first.parts() == second.parts()
        if alike and np.array_equal(first.mean, second.mean) and first.cov.any():
            raise InputError(
                f"two sets of {first.kind} hold the same data, which would count twice. Take one "
                "out."
            )
    if not (lattice_among(data_sets) and any(data.experiment for data in data_sets)):
        return
    if off := [key for key in _NEEDED_BESIDE_EXPERIMENT if not getattr(matching, key)]:
        raise InputError(
            "an experiment is at the physical point and a lattice is not, so the lattice's effects "
            f"must be on, but {', '.join(off)} is 0. Give the Ioffe times their spacing_fm and "
            "pion_mass_mev, and leave the sizes of the effects at their defaults."
        )


def has_one_function(matching: MatchingSettings | None) -> bool:
    """Whether data of both parts measure the same f: with no sea, or for the gluon."""
    return matching is not None and (
        matching.no_sea or len(operator_named(matching.operator).signs) == 1
    )


def of_one_function(
    data_sets: Sequence[DataSet], matching: MatchingSettings | None, part: Part | None
) -> tuple[list[DataSet], Part, bool]:
    """The data of `part`, or else all; the part of the result; and whether it assumes no sea."""
    no_sea = matching is not None and matching.no_sea
    if part is None:
        chosen = list(data_sets)
        part = _only_part(data_sets)
    else:
        chosen = _data_of_part(data_sets, part, one_function=has_one_function(matching))
    if matching and len(operator_named(matching.operator).signs) == 1:  # the gluon has no sea
        return chosen, part if lattice_among(chosen) else "re", False

    foreign = [data for data in chosen if data.parts() - {part}]
    named = [data for data in foreign if data.part]
    if named and not no_sea:
        raise InputError(
            f"the {named[0].kind} and the other data are of different combinations, q - qbar and "
            "q + qbar. Fit each with its own part (part='both'), or state 'no_sea: true'."
        )
    return chosen, part, bool(foreign)


def _only_part(data_sets: Sequence[DataSet]) -> Part:
    parts = {part for points in lattice_among(data_sets) for part in points.parts()}
    if len(parts) > 1:
        raise InputError("the Ioffe times hold both parts. Pass part='re', 'im' or 'both'.")
    parts = parts or {part for data in data_sets for part in data.parts()}
    return "im" if parts == {"im"} else "re"


def _data_of_part(data_sets: Sequence[DataSet], part: Part, *, one_function: bool) -> list[DataSet]:
    chosen = []
    for data in data_sets:
        kept = data if one_function and not isinstance(data, IoffeTime) else data.of_part(part)
        if kept is not None:
            chosen.append(kept)
    if not chosen:
        raise InputError(f"the data hold nothing of the part '{part}'. Fit the other.")
    return chosen
