"""The result of LaMET: a distribution that exists in a window of x only."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, ClassVar

from partongp.arrays import Array
from partongp.kinds.lamet.data import StoredPoints
from partongp.results.distribution import Distribution


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Lamet(Distribution):
    """A Distribution from LaMET, which exists only within its `window` of x.

    Its band holds the errors of theory too, and its `budget` parts them. A result at
    infinite momentum has None for all attributes below but `switch_fm`.

    Attributes
    ----------
    momentum_gev : float
        The hadron's momentum in GeV.
    switch_fm : float
        The separation in fm at which the hybrid scheme switches.
    quasi, tail : Distribution
        The quasi-PDF by our prior, and by the customary fit of the tail of h.
    curve : numpy.ndarray
        The rows lambda, h and its error, beyond the last point too.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm = np.arange(1, 11) * 0.08
    >>> def h(momentum):  # synthetic
    ...     return np.exp(-z_fm**2) / (1 + (z_fm * momentum / 0.9) ** 2)
    >>> fit = partongp.reconstruct_lamet(z_fm, 2.0, h(2.0), error=0.02)
    >>> sorted(fit.budget)
    ['power_corrections', 'reconstruction', 'statistics', 'truncation']
    """

    stored_as: ClassVar[str] = "lamet"
    declared_by: ClassVar[str | None] = "lamet"

    momentum_gev: float | None = None
    switch_fm: float
    quasi: Distribution | None = None
    tail: Distribution | None = None
    curve: Array | None = None
    mass_fit: Array | None = None  # the table of a MassFit, for bare data
    given: StoredPoints | None = None
    # Of a joint fit, for each of its curves: momentum_gev, spacing_fm and pion_mass_mev, or NaN,
    # and the `mean` and `std` that it gives alone at each of `x`.
    alone: Mapping[str, Array] = field(default_factory=dict)

    @property
    def is_joint(self) -> bool:
        """Whether it is one fit of several momenta or lattices."""
        return bool(self.alone)

    @property
    def window(self) -> tuple[float, float]:
        """The range of x in which there is a result."""
        return float(self.x[0]), float(self.x[-1])


def quasi_distributions(fits: Mapping[str, Any]) -> dict[str, Distribution]:
    """The quasi-PDF of each momentum, by the name under which it is exported."""
    quasi_pdfs = [fit.quasi for fit in fits.values() if isinstance(fit, Lamet) and fit.quasi]
    return {quasi.about.get("slice", "quasi"): quasi for quasi in quasi_pdfs}
