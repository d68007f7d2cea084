"""The one rule for the size of a result.

With a charge, M(0) stands for that charge. With `divided`, it stands for 1. Otherwise the result
keeps the size of its data.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from partongp.arrays import finite
from partongp.errors import InputError
from partongp.observables.ioffe_time import IoffeTime, Normalization
from partongp.qcd.operators import operator_named
from partongp.settings import MatchingSettings


@dataclass(frozen=True)
class Size:
    """The result is `factor` +- `error` times the function that is fitted.

    With `by_integral`, that function is first divided by its own integral.
    """

    exact: float | None = None  # M(0) of the points as they are fitted
    unit: float = 1.0  # in which effects and the model error are measured
    factor: float = 1.0
    error: float = 0.0
    by_integral: bool = False
    divided_by: str | None = None
    unstated: bool = False  # nothing says whether the data are divided by their charge
    doubts: tuple[str, ...] = ()


def checked_normalization(given: Any) -> Normalization:
    """A number, one of the two words, or None."""
    if given is None or isinstance(given, str):
        for word in ("measured", "free"):
            if str(given).lower() == word:
                return word
    return None if given is None else float(finite([given], "normalization", 1)[0])


def sized(
    lattice: list[IoffeTime], matching: MatchingSettings | None, normalization: Normalization
) -> tuple[list[IoffeTime], Size]:
    """The points as they are fitted, and how the result follows from that fit."""
    stated = [normalization if own.normalization is None else own.normalization for own in lattice]
    if matching is None:
        if isinstance(stated[0], str):
            raise InputError(f"'normalization: {stated[0]}' is for a matched fit. Give a number.")
        unit = stated[0] or lattice[0].exact_at_rest()
        return lattice, Size(stated[0], abs(unit) if unit else _unit(lattice))
    symbol, charge = operator_named(matching.operator).charge, matching.charge
    if 0 in stated:
        raise InputError("a matched fit needs M(0) other than 0. Use 'normalization: free'.")
    measured = "measured" in stated
    lattice = [
        m.over_rest_points() if s == "measured" else m for m, s in zip(lattice, stated, strict=True)
    ]
    held = [
        1.0 if said == "measured" else None if said == "free" else said or each.exact_at_rest()
        for each, said in zip(lattice, stated, strict=True)
    ]
    numbers = [each for each in held if isinstance(each, float)]
    scaled = charge is not None or bool(matching.divided)
    factor, error = charge or 1.0, matching.charge_error
    if not numbers:
        divided_by = (symbol or "M(0)") if matching.divided else None
        unstated = "free" not in stated and (scaled or (bool(symbol) and matching.divided is None))
        return lattice, Size(None, _unit(lattice), factor, error, scaled, divided_by, unstated)
    if "free" in stated:
        raise InputError("M(0) is free for some points and stated for others. State it for all.")
    differ = not np.allclose(numbers, numbers[0], rtol=1e-6, atol=0)
    if not (scaled or differ or measured):
        reduced = numbers[0] == 1 and matching.divided is None
        return lattice, Size(numbers[0], abs(numbers[0]), divided_by=symbol if reduced else None)
    lattice = [each.over(own or numbers[0]) for each, own in zip(lattice, held, strict=True)]
    doubts = ("The data sets differ in M(0), so each is divided by its own. State 'charge'.",)
    divided_by = None if charge else symbol or "M(0)"
    return lattice, Size(
        1.0, 1.0, factor, error, False, divided_by, False, doubts * (differ and not scaled)
    )


def _unit(lattice: list[IoffeTime]) -> float:
    """Where no M(0) is stated: 1 for data that may be reduced, or else the largest |M|."""
    largest = max(float(np.abs(each.mean).max()) for each in lattice)
    return 1.0 if 0.1 < largest < 1.05 or not largest else largest
