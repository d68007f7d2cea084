"""The results of a fit."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, finite
from partongp.declarations.lazy import FIGURE
from partongp.observables.fourier import fourier_rows
from partongp.qcd.quantity import Quantity
from partongp.results.cautions import cautions
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian
from partongp.settings import Part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# The lowest moment that each part decides well: the real part has the even ones.
LEADING_MOMENT: dict[Part, int] = {"re": 2, "im": 1}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Distribution):
    """f(x) given its data sets.

    `data_mean`, `data_cov` and `fitted` are of the Ioffe times `nu`, with a stated normalization
    among them. A fit without Ioffe times has an empty `nu`, and its other data there.
    """

    stored_as: ClassVar[str] = "posterior"

    part: Part = field()
    nu: Array
    data_mean: Array
    data_cov: Array
    z_fm: Array | None = None  # of each point, in a matched fit
    sigma: float
    correlation_length: float
    anchor_index: int
    target: float  # the width that the prescription asks for
    chi2_floored: float | None = None  # with chi2_floor, as the paper quotes it
    prior_mean: Array
    prior_std: Array
    shrinkage: float | None = None  # as it was applied
    size: float | None = None  # f over the function whose transform `data_mean` holds
    unit: float = 1.0  # M(0) of `data_mean`, as far as it is known
    lattice: Mapping[str, Array] = field(default_factory=dict)  # spacing, mass and size by point
    fitted: Array | None = None  # with the effects
    effects: list[dict[str, Any]] = field(default_factory=list)
    effects_cov: Array | None = None  # of the effects' curves, and last of the leading moment
    cross_cov: Array | None = None  # of the real part's f with this imaginary part's

    def fourier(self, nu: ArrayLike) -> Gaussian:
        """This part of the Fourier transform of f, at any nu."""
        times = finite(np.ravel(nu), "nu", 1)
        limits.require(np.abs(times).max(), 20 * limits.PHASE, "is the largest nu", "Lower it.")
        return self.through(fourier_rows(self.grid, times, self.part))

    @property
    def points(self) -> int:
        """The number of data in the chi-squared, with known values and moments."""
        s = self.settings
        return self.data_count or len(self.nu) + len(s.values) + len(s.moments) + s.vanish_at_one

    @property
    def lattice_only(self) -> bool:
        """Whether all its data sets are Ioffe times."""
        return all(each.kind == "Ioffe times" for each in self.data_sets)

    @property
    def data_range(self) -> tuple[float, float] | None:
        """The longest range of x in which the data at least halve the prior's width.

        Below x = 1 / nu_max, a hierarchical band narrows only through its trend, so not there.
        """
        reach = self.nu.max() if self.lattice_only else 20.0
        resolved = self.x * reach >= (self.settings.method == "hierarchical")
        decided = np.concatenate([[0], resolved & (self.std < self.prior_std / 2), [0]])
        edges = np.flatnonzero(np.diff(decided)).reshape(-1, 2) - np.array([0, 1])
        if not len(edges):
            return None
        low, high = max(self.x[edges], key=lambda ends: float(ends[1] - ends[0]))
        return float(low), float(high)

    @property
    def warnings(self) -> list[str]:
        return list(dict.fromkeys(cautions(self)))

    def _summary(self) -> str:
        return f"{super()._summary()}, {self.part}, chi2 = {self.chi2:.3g} for {self.points} points"


@dataclass(frozen=True, eq=False, repr=False)
class Bands:
    """Many reconstructions without their covariances, one a row."""

    x: Array
    sigma: Array
    mean: Array
    std: Array
    quantity: Quantity = field(default_factory=Quantity, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True)

    def plot(self) -> "Figure":
        """A matplotlib Figure of the first few bands."""
        figure: Figure = FIGURE(self)
        return figure

    def __repr__(self) -> str:
        return f"<Bands: {len(self.mean)} reconstructions on {len(self.x)} nodes>"
