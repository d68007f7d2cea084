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
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.quantity import Quantity
from partongp.results.cautions import cautions
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian
from partongp.results.parts import ChosenPrior, FittedData, FittedEffects, InPart, gathered
from partongp.settings import Part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_REACH_OF_OTHER_DATA = 20.0  # in nu: other data count as resolving x down to 0.05
# The lowest moment that each part decides well: the real part has the even ones.
LEADING_MOMENT: dict[Part, int] = {"re": 2, "im": 1}


_PARTS = {"data": FittedData, "prior": ChosenPrior, "lattice_effects": FittedEffects}


class _FromFlatKeywords(type):
    """The fields of the parts are keywords of the class too, and so of `dataclasses.replace`."""

    def __call__(cls, *arguments: Any, **keywords: Any) -> Any:
        if not _PARTS.keys() <= keywords.keys() <= cls.__dataclass_fields__.keys():  # type: ignore[attr-defined]
            keywords = gathered(keywords, _PARTS)
        return super().__call__(*arguments, **keywords)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Posterior(Distribution, metaclass=_FromFlatKeywords):
    """f(x) given its data sets.

    `data_mean`, `data_cov` and `fitted` are of the Ioffe times `nu`, with a stated normalization
    among them. A fit without Ioffe times has an empty `nu`, and its other data there.
    """

    stored_as: ClassVar[str] = "posterior"

    part: Part = field()
    data: FittedData
    prior: ChosenPrior
    lattice_effects: FittedEffects
    cross_cov: Array | None = None  # of the real part's f with this imaginary part's

    nu = InPart[Array]("data")
    data_mean = InPart[Array]("data")
    data_cov = InPart[Array]("data")
    z_fm = InPart[Array | None]("data")
    lattice = InPart[Mapping[str, Array]]("data")
    fitted = InPart[Array | None]("data")
    chi2_floored = InPart[float | None]("data")
    shrinkage = InPart[float | None]("data")
    size = InPart[float | None]("data")
    unit = InPart[float]("data")

    sigma = InPart[float]("prior")
    correlation_length = InPart[float]("prior")
    anchor_index = InPart[int]("prior")
    target = InPart[float]("prior")
    prior_mean = InPart[Array]("prior")
    prior_std = InPart[Array]("prior")

    effects = InPart[list[dict[str, Any]]]("lattice_effects")
    effects_cov = InPart[Array | None]("lattice_effects")

    def fourier(self, nu: ArrayLike) -> Gaussian:
        """This part of the Fourier transform of f, at any nu."""
        times = finite(np.ravel(nu), "nu", 1)
        limits.require(np.abs(times).max(), 20 * limits.PHASE, "is the largest nu", "Lower it.")
        return self.through(fourier_rows(self.grid, times, self.part))

    @property
    def points(self) -> int:
        """The number of data in the chi-squared, with known values and moments."""
        if self.data_count:
            return self.data_count
        known = len(self.settings.values) + len(self.settings.moments)
        return len(self.nu) + known + int(self.settings.vanish_at_one)

    @property
    def lattice_only(self) -> bool:
        """Whether all its data sets are Ioffe times."""
        return all(data.kind == IoffeTime.kind for data in self.data_sets)

    @property
    def data_range(self) -> tuple[float, float] | None:
        """The longest range of x in which the data at least halve the prior's width.

        Below x = 1 / nu_max, a hierarchical band narrows only through its trend, so not there.
        """
        decided = self.std < self.prior_std / 2
        if self.settings.method == "hierarchical":
            nu_max = self.nu.max() if self.lattice_only else _REACH_OF_OTHER_DATA
            decided &= self.x * nu_max >= 1
        edges = np.flatnonzero(np.diff(np.concatenate([[0], decided, [0]]))).reshape(
            -1, 2
        ) - np.array([0, 1])
        if not len(edges):
            return None
        low, high = max(self.x[edges], key=lambda ends: float(ends[1] - ends[0]))
        return float(low), float(high)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result or the reading of its data, in plain words."""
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
