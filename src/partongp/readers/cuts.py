"""The key `cuts` of ensemble.yaml: limits on any coordinate, and points to leave out."""

import math
from collections.abc import Mapping
from typing import Any, Self

from pydantic import model_validator

from partongp.declarations.registry import all_columns
from partongp.settings import Part
from partongp.validation import NonNegative, OpenModel, Real


def _number_types() -> dict[str, Any]:
    """For each coordinate of any kind, the numbers that can be stated of it."""
    return {column.name: NonNegative if column.symmetric else Real for column in all_columns()}


class ExcludedPoint(OpenModel):
    """All points that have the stated part and coordinates."""

    part: Part | None = None

    @classmethod
    def further_keys(cls) -> Mapping[str, Any]:
        """The coordinates of every kind of data."""
        return _number_types()

    @model_validator(mode="after")
    def _not_everything(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("names no point; give its part, or a coordinate such as z or p")
        return self

    def coordinates(self) -> dict[str, float]:
        """Those that are stated."""
        return self.model_dump(exclude_none=True, exclude={"part"})


class Cuts(OpenModel):
    """Which points to keep: NAME_min and NAME_max for any coordinate, ends included."""

    exclude: tuple[ExcludedPoint, ...] = ()

    @classmethod
    def further_keys(cls) -> Mapping[str, Any]:
        """The limits on the coordinates of every kind of data."""
        numbers = _number_types()
        return {f"{name}_{end}": numbers[name] for name in numbers for end in ("min", "max")}

    def limits(self) -> dict[str, tuple[float, float]]:
        """The lower and the upper end, for each coordinate that has either."""
        stated = self.further_values()
        names = dict.fromkeys(key.rpartition("_")[0] for key in stated)
        return {
            name: (stated.get(f"{name}_min", -math.inf), stated.get(f"{name}_max", math.inf))
            for name in names
        }
