"""A data set beside its fit, as a result keeps it."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from partongp.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Observed:
    """A data set beside its fit. The fields from `labels` on are those of its Layout.

    `fitted` has the fitted effects and correlated shifts in it, and `chi2` is against that.
    `shift` is the largest change of f in bands, for 0.1 <= x <= 0.8, when the set is left out.
    """

    stored_as: ClassVar[str] = "observed"

    name: str
    kind: str
    chi2: float
    shift: float | None = None
    mean: Array = field(repr=False)
    error: Array = field(repr=False)
    fitted: Array = field(repr=False)
    fitted_error: Array = field(repr=False)
    labels: list[str] = field(repr=False)
    at: Array = field(repr=False)
    series: list[str] = field(default_factory=list, repr=False)
    logarithmic: bool = field(default=False, repr=False)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Observed):
            return False
        return all(np.array_equal(value, vars(other)[name]) for name, value in vars(self).items())

    @property
    def points(self) -> int:
        """The number of data."""
        return len(self.mean)


def without_repeats(data_sets: list[Observed]) -> list[Observed]:
    """The data sets behind several results, of which some may come from one fit."""
    distinct: list[Observed] = []
    for data_set in data_sets:
        if data_set not in distinct:
            distinct.append(data_set)
    return distinct
