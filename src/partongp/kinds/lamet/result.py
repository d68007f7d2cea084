"""The result of LaMET: a distribution that exists in a window of x only."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from partongp.arrays import Array
from partongp.results.distribution import Distribution
from partongp.results.posterior import Observed


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Lamet(Distribution):
    """f(x) within `window`. Its band holds the errors of theory too, and `budget` parts them.

    `quasi` is the quasi-PDF, and `tail` the same by the customary tail fit. `curve` has the rows
    lambda, h and its error, beyond the last point too. An extrapolation in 1 / P^2 has none of
    them.
    """

    budget: Mapping[str, Array]
    momentum_gev: float | None = None
    switch_fm: float
    quasi: Distribution | None = None
    tail: Distribution | None = None
    curve: Array | None = None
    data_sets: list[Observed] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def window(self) -> tuple[float, float]:
        """The range of x in which there is a result."""
        return float(self.x[0]), float(self.x[-1])

    @property
    def chi2(self) -> float:
        """Of h at the points, with the model error."""
        return sum(each.chi2 for each in self.data_sets)

    @property
    def points(self) -> int:
        """Their number."""
        return sum(each.points for each in self.data_sets)
