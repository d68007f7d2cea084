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
    """A Distribution together with the data and the prior that gave it.

    It has three parts, whose fields are also attributes of the Posterior itself.

    Attributes
    ----------
    data : FittedData
        The Ioffe times `nu`, with `data_mean`, `data_cov`, the `fitted` values, and if matched
        `z_fm`. `chi2_floored` is the chi-squared as the paper quotes it.
    prior : ChosenPrior
        Its width `sigma` at x = 0, its `correlation_length`, and `prior_mean` and `prior_std` on
        the nodes. `anchor_index` is the point at which the paper's rule sets the band to `target`.
        For the other methods `sigma` is an average; for "hierarchical" it is that of the scale s.
    lattice_effects : FittedEffects
        Each of the lattice's fitted `effects`, beside its prior.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> fit.points, fit.warnings
    (9, [])
    >>> fit.fourier(12)
    <Gaussian: 0.004 +/- 0.041>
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
        """Evaluate the Fourier transform of f, also beyond the data.

        Parameters
        ----------
        nu : array_like
            Ioffe times.

        Returns
        -------
        Gaussian
            The fitted part of the transform, with one entry for each nu.
        """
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
    """The reconstructions of many data vectors, as `reconstruct_many` gives them.

    Attributes
    ----------
    x : numpy.ndarray
        The nodes.
    sigma : numpy.ndarray
        The width of the prior for each vector.
    mean, std : numpy.ndarray
        f and its standard deviation, indexed [vector, node].
    quantity : Quantity
        What f is.
    warnings : list of str
        Keywords that had no effect.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> partongp.reconstruct_many(nu, [mean, 0.99 * mean], error=0.01).mean.shape
    (2, 100)
    """

    x: Array
    sigma: Array
    mean: Array
    std: Array
    quantity: Quantity = field(default_factory=Quantity, kw_only=True)
    warnings: list[str] = field(default_factory=list, kw_only=True)

    def plot(self) -> "Figure":
        """Draw the first few bands.

        Returns
        -------
        matplotlib.figure.Figure
            It is neither shown nor saved.
        """
        figure: Figure = FIGURE(self)
        return figure

    def __repr__(self) -> str:
        return f"<Bands: {len(self.mean)} reconstructions on {len(self.x)} nodes>"
