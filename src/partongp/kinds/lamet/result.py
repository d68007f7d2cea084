"""The result of LaMET: a distribution that exists in a window of x only."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

from partongp.arrays import Array
from partongp.results.distribution import Distribution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Lamet(Distribution):
    """f(x) within `window`. Its band holds the errors of theory too, and `budget` parts them.

    `quasi` is the quasi-PDF, and `tail` the same by the customary tail fit. `curve` has the rows
    lambda, h and its error, beyond the last point too. An extrapolation in 1 / P^2 has none of
    them.
    """

    stored_as: ClassVar[str] = "lamet"
    declared_by: ClassVar[str | None] = "lamet"

    momentum_gev: float | None = None
    switch_fm: float
    quasi: Distribution | None = None
    tail: Distribution | None = None
    curve: Array | None = None

    @property
    def window(self) -> tuple[float, float]:
        """The range of x in which there is a result."""
        return float(self.x[0]), float(self.x[-1])


def quasi_distributions(fits: Mapping[str, Any]) -> dict[str, Distribution]:
    """The quasi-PDF of each momentum, by the name under which it is exported."""
    quasi_pdfs = [fit.quasi for fit in fits.values() if isinstance(fit, Lamet) and fit.quasi]
    return {quasi.about.get("slice", "quasi"): quasi for quasi in quasi_pdfs}
