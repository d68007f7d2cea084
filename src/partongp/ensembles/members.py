"""The ensembles of a combination, and whether they measure the same thing."""

from dataclasses import dataclass
from itertools import combinations, pairwise

import numpy as np

from partongp.config import Combination
from partongp.data.measurements import Measurements
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.registry import kind_named
from partongp.ensembles.description import Description
from partongp.errors import InputError, located
from partongp.qcd.hadrons import same_words
from partongp.qcd.operators import standard_name
from partongp.qcd.quantity import UNPOLARIZED


@dataclass(frozen=True)
class Member:
    """One ensemble, by the name of its folder."""

    name: str
    description: Description
    data: Measurements

    @property
    def kind(self) -> Kind:
        """The declaration of its data."""
        return kind_named(self.data.kind)

    @property
    def has_lattice_effects(self) -> bool:
        """Whether its data are fitted with them. Other data are taken as physical."""
        return bool(self.kind.fitting.lattice_needs) and not np.isnan(self.data.z).all()

    @property
    def operator(self) -> str | None:
        """As its description states it, in either place."""
        matching = self.description.matching
        return self.description.operator or (matching.operator if matching else None)

    @property
    def normalization(self) -> float:
        """The M(0) that a matched fit divides by, if that is a stated number."""
        for_matching = self.description.matching and self.description.matching.normalization
        return (for_matching if isinstance(for_matching, float) else self.data.normalization) or 1.0


def common_operator(members: list[Member], combination: Combination) -> str:
    """The operator of members that belong together. Others are refused by name."""
    if not members:
        raise InputError(
            "no ensemble is among its 'ensembles' or fits its 'pattern'. Correct that."
        )
    has_several_unknowns = len({member.kind.fitting.fit_one for member in members}) > 1
    for member in members:
        with located(member.name):
            member.kind.require(Feature.ENSEMBLES, "a combination", "Take this ensemble out.")
            if has_several_unknowns:
                member.kind.require(Feature.COMBINATION, "joining other data", "Take some out.")
        _require_described(member, combination)
    operators = {member.name: member.operator for member in members} | {
        "the combination": combination.operator
    }
    traits: dict[str, dict[str, str | None]] = {
        "hadron": {member.name: member.description.hadron for member in members},
        "flavour": {member.name: member.description.flavour for member in members},
        "operator": {k: v and standard_name(v) for k, v in operators.items()},
        "origin": {
            member.name: "synthetic"
            if member.description.origin == "synthetic"
            else "a measurement"
            for member in members
        },
    }
    for trait, values in traits.items():
        stating = [(name, value) for name, value in values.items() if value]
        for (first, one), (second, other) in pairwise(stating):
            if not same_words(one, other):
                raise InputError(
                    f"{first} and {second} do not belong together: the {trait} of one is {one}, "
                    f"and of the other {other}. Take one out, or correct its ensemble.yaml."
                )
    for a, b in combinations(members, 2):
        if _same_data(a.data, b.data, a.normalization / b.normalization):
            raise InputError(
                f"{a.name} and {b.name} hold the same data, which would count twice. Take one out."
            )
    default = next(iter(members[0].kind.operators), UNPOLARIZED)
    return next(filter(None, traits["operator"].values()), default)


def _require_described(member: Member, combination: Combination) -> None:
    needed: dict[str, object] = {"hadron": member.description.hadron}
    if member.has_lattice_effects:
        for key in member.kind.fitting.lattice_needs:
            if key == "operator":
                needed[key] = member.operator or combination.operator
            else:
                needed[f"lattice.{key}"] = getattr(member.data, key)
    if lacking := [key for key, value in needed.items() if value is None]:
        raise InputError(
            f"{member.name} does not state {' or '.join(lacking)}. Add it to its ensemble.yaml."
        )


def _same_data(a: Measurements, b: Measurements, factor: float) -> bool:
    """Whether a and factor b agree, where both have points, better than independent ones could."""
    alike = (a.imaginary[:, None] == b.imaginary) & (np.abs(a.nu[:, None] - b.nu) < 0.006)
    first, second = np.nonzero(alike & (a.nu[:, None] > 0) & (np.abs(a.z[:, None] - b.z) < 1e-6))
    share = 0.1 if a.sample_tag == b.sample_tag else 1e-6  # on one lattice, a copy may be rounded
    gap = np.abs(a.mean[first] - factor * b.mean[second])
    close = gap <= share * np.sqrt(a.cov.diagonal()[first])
    return bool(close.sum() >= max(3, 0.8 * len(close)))
