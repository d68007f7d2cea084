"""What a fit is asked for, and which data sets may be fitted as one function."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from partongp.errors import InputError
from partongp.fits.size import checked_normalization
from partongp.observables.data_set import DataSet
from partongp.observables.effects import default_sizes
from partongp.observables.ioffe_time import IoffeTime, Normalization
from partongp.qcd.hadrons import same_words
from partongp.qcd.operators import operator_named, standard_name
from partongp.qcd.quantity import UNPOLARIZED
from partongp.settings import MatchingSettings, Part, Settings

_BESIDE_EXPERIMENT = ("mass_dependence", "discretisation", "higher_twist")


@dataclass(frozen=True)
class Request:
    """`matching` is None for an unmatched fit.

    `home` is the scale at which the charge, and data that state no scale, hold, if that is not mu.
    """

    settings: Settings
    matching: MatchingSettings | None = None
    normalization: Normalization = None
    home: float | None = None
    hadron: str | None = None
    flavour: str | None = None

    @classmethod
    def of(
        cls, sets: Sequence[DataSet], normalization: object, keys: Mapping[str, Any]
    ) -> "Request":
        """From a caller's keywords: those of `reconstruction` and `matching`, hadron and
        flavour.
        """
        if not sets or not all(isinstance(each, DataSet) for each in sets):
            raise InputError("fit takes one or more data sets, such as partongp.IoffeTime(...).")
        rest = dict(keys)
        whose = {key: rest.pop(key, None) for key in ("hadron", "flavour")}
        own = {key: rest.pop(key) for key in keys if key in MatchingSettings.model_fields}
        lattice, matching = lattice_among(sets), None
        placed = {"z_fm" in each.conditions for each in lattice}
        if False in placed and (own or True in placed or any(each.has_scale for each in sets)):
            raise InputError("a matched fit needs the z_fm of all Ioffe times. Give it.")
        if own or True in placed or any(each.has_scale for each in sets):
            if named := [each.operator for each in sets if each.operator]:
                own = {"operator": named[0]} | own
            scales = {getattr(each, "mu", None) for each in sets}
            own = {"mu": scales.pop()} | own if len(scales) == 1 and None not in scales else own
            if "mu" not in keys and "mu" in own and "alpha_s" not in own:
                own = {"alpha_s_scale": MatchingSettings().mu} | own
            known = {key for each in lattice for key in each.conditions}
            known = {key for key in known if all(key in each.conditions for each in lattice)}
            several = "pion_mass_mev" in known or (
                "spacing_fm" in known and (len(lattice) > 1 or lattice[0].spacing_by_point)
            )
            sizes = default_sizes(dict.fromkeys(known)) if several else {}
            matching = MatchingSettings.parse(sizes | own)
        return cls(Settings.parse(rest), matching, checked_normalization(normalization), **whose)


def lattice_among(sets: Sequence[DataSet]) -> list[IoffeTime]:
    """The Ioffe times."""
    return [each for each in sets if isinstance(each, IoffeTime)]


def common_traits(sets: Sequence[DataSet], request: Request) -> dict[str, Any]:
    """The hadron and the flavour of data sets that belong together. Others are refused."""
    found: dict[str, Any] = {}
    operator = standard_name(request.matching.operator) if request.matching else None
    for trait in ("hadron", "flavour", "operator"):
        stated: list[tuple[str, Any]] = [
            ("the fit", operator if trait == "operator" else getattr(request, trait))
        ]
        stated += [(each.name or f"the {each.kind}", getattr(each, trait)) for each in sets]
        stated = [(name, value) for name, value in stated if value]
        for (first, one), (second, other) in combinations(stated, 2):
            if not same_words(
                *(each.replace("unpolarized_gamma_z", UNPOLARIZED) for each in (one, other))
            ):
                raise InputError(
                    f"{first} and {second} do not belong together: the {trait} of one is {one}, "
                    f"and of the other {other}. Take one out, or correct it."
                )
        found[trait] = stated[0][1] if stated else None
    del found["operator"]
    return found


def require_joinable(sets: Sequence[DataSet], request: Request) -> None:
    """Refuse data that would count twice, and an experiment beside a lattice taken as physical."""
    for a, b in combinations(sets, 2):
        if (
            a.kind == b.kind
            and a.parts() == b.parts()
            and np.array_equal(a.mean, b.mean)
            and a.cov.any()
        ):
            raise InputError(
                f"two sets of {a.kind} hold the same data, which would count twice. Take one out."
            )
    lattice = lattice_among(sets)
    if not (lattice and any(each.experiment for each in sets)):
        return
    if off := [key for key in _BESIDE_EXPERIMENT if not getattr(request.matching, key)]:
        raise InputError(
            "an experiment is at the physical point and a lattice is not, so the lattice's effects "
            f"must be on, but {', '.join(off)} is 0. Give the Ioffe times their spacing_fm and "
            "pion_mass_mev, and leave the sizes of the effects at their defaults."
        )


def of_one_function(
    sets: Sequence[DataSet], matching: MatchingSettings | None, part: Part | None
) -> tuple[list[DataSet], Part, bool]:
    """The data of `part`, or else all; the part of the result; and whether it assumes no sea."""
    no_sea = bool(matching and matching.no_sea)
    if part is None:
        held = {each for own in lattice_among(sets) for each in own.parts()}
        if len(held) > 1:
            raise InputError("the Ioffe times hold both parts. Pass part='re', 'im' or 'both'.")
        held = held or {each for own in sets for each in own.parts()}
        chosen, part = list(sets), "im" if held == {"im"} else "re"
    else:
        found = [
            each if no_sea and not isinstance(each, IoffeTime) else each.of_part(part)
            for each in sets
        ]
        chosen = [each for each in found if each is not None]
        if not chosen:
            raise InputError(f"the data hold nothing of the part '{part}'. Fit the other.")
    if matching and len(operator_named(matching.operator).signs) == 1:
        return chosen, part if lattice_among(chosen) else "re", False  # the gluon has no sea
    foreign = [each for each in chosen if each.parts() - {part}]
    if not no_sea and (stated := [each for each in foreign if each.part]):
        raise InputError(
            f"the {stated[0].kind} and the other data are of different combinations, q - qbar and "
            "q + qbar. Fit each with its own part (part='both'), or state 'no_sea: true'."
        )
    return chosen, part, bool(foreign)
