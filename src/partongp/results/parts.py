"""The named parts of a Posterior, and how their fields also answer on the Posterior itself."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, Generic, TypeVar

from partongp.arrays import Array

_Value = TypeVar("_Value")


class ResultPart:
    """A group of a result's fields. A stored result has them beside its others."""


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedData(ResultPart):
    """The Ioffe times of a fit, with a stated normalization among them.

    A fit without Ioffe times has an empty `nu`, and its other data here.
    """

    nu: Array
    data_mean: Array
    data_cov: Array
    z_fm: Array | None = None  # of each point, in a matched fit
    lattice: Mapping[str, Array] = field(default_factory=dict)  # spacing, mass and size by point
    fitted: Array | None = None  # with the effects
    chi2_floored: float | None = None  # with chi2_floor, as the paper quotes it
    shrinkage: float | None = None  # as it was applied
    size: float | None = None  # f over the function whose transform `data_mean` holds
    unit: float = 1.0  # M(0) of `data_mean`, as far as it is known


@dataclass(frozen=True, eq=False, kw_only=True)
class ChosenPrior(ResultPart):
    """The prior at which the method arrived."""

    sigma: float
    correlation_length: float
    anchor_index: int
    target: float  # the width that the prescription asks for
    prior_mean: Array
    prior_std: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class FittedEffects(ResultPart):
    """The lattice's effects as a matched fit finds them; see observables/effects.py."""

    effects: list[dict[str, Any]] = field(default_factory=list)
    effects_cov: Array | None = None  # of the effects' curves, and last of the leading moment


class InPart(Generic[_Value]):
    """An attribute of a result that its part of the given name holds."""

    def __init__(self, part: str) -> None:
        self._part = part

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, result: object, owner: type | None = None) -> _Value:
        holder = self if result is None else getattr(getattr(result, self._part), self._name)
        return holder  # type: ignore[return-value]


def gathered(keywords: Mapping[str, Any], parts: Mapping[str, Any]) -> dict[str, Any]:
    """`keywords`, with those that are fields of a part moved into it. `parts` has the classes."""
    remaining = dict(keywords)
    for name, part_class in parts.items():
        names = [member.name for member in fields(part_class) if member.name in remaining]
        values = {key: remaining.pop(key) for key in names}
        if name in remaining:
            remaining[name] = replace(remaining[name], **values)
        else:
            remaining[name] = part_class(**values)
    return remaining
