"""What can be asked of a generalised parton distribution, and arithmetic on it."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.lazy import EXPORT, FIGURE
from partongp.declarations.registry import kind_named
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.gp.grid import Grid, grid_for
from partongp.qcd.quantity import Quantity
from partongp.results.arithmetic import OPERATIONS, Arithmetic, Operation, outcome_of
from partongp.results.distribution import LANDMARKS, Distribution
from partongp.results.gaussian import Gaussian
from partongp.results.labels import least_real_origin
from partongp.results.observed import Observed, without_repeats
from partongp.settings import MatchingSettings, Part, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gpd(Arithmetic["Gpd"]):
    """A generalised parton distribution, as `reconstruct_gpd` gives it.

    It is H(x, xi, t) + H(-x, xi, t) from Re M, or their difference from Im M. Two of them, or one
    and a number, can be joined with ``+ - * /``.

    Attributes
    ----------
    quantity : Quantity
        What its forward limit is.
    amplitude, part : str
        The GPD's name, and the part of M that gave it.
    largest_xi, largest_t : float
        How far the data reach, in xi and in -t in GeV^2. Beyond that the prior decides.
    chi2 : float
        The chi-squared of all data.
    data_sets : list
        Each data set with its `name`, `points` and `chi2`.
    notes : list of str
        What was decided on the way.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> t = -np.linspace(0.1, 1, 5)
    >>> dipole = partongp.FormFactors(0, t, 1 / (1 - t / 0.7) ** 2, error=0.01)  # synthetic
    >>> gpd = partongp.reconstruct_gpd(form_factors=dipole)
    >>> gpd.form_factor(0, -0.7).mean.round(2)
    array([0.25])
    """

    stored_as: ClassVar[str]

    quantity: Quantity  # of its forward limit
    amplitude: str
    part: Part | None = None
    settings: Settings
    matching: MatchingSettings | None = None
    largest_xi: float  # of the data; 0 if they say nothing of skewness
    largest_t: float  # of -t
    chi2: float
    data_sets: list[Observed]
    coordinates: Mapping[str, Array]  # nu, xi, t and n of each datum, NaN where it has none
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    about: Mapping[str, Any] = field(default_factory=dict)

    def at(self, x: ArrayLike, xi: float = 0.0, t: float = 0.0) -> Gaussian:
        """Evaluate it at one skewness and one momentum transfer.

        Parameters
        ----------
        x : array_like
            Momentum fractions from -1 to 1. At xi = 0 they must not be 0.
        xi : float, default 0
            The skewness.
        t : float, default 0
            The squared momentum transfer in GeV^2.

        Returns
        -------
        Gaussian
            One entry for each x. It warns of an extrapolation.
        """
        raise NotImplementedError

    def moment(self, n: int, xi: ArrayLike, t: ArrayLike) -> Gaussian:
        """Give the moment int dx x^n H, which is a polynomial in xi.

        Parameters
        ----------
        n : int
            The power of x.
        xi, t : array_like
            The skewness, and t in GeV^2. They have one length, or one of them is a single number.

        Returns
        -------
        Gaussian
            One entry for each pair of xi and t.
        """
        raise NotImplementedError

    def form_factor(self, n: int, t: ArrayLike, k: int = 0) -> Gaussian:
        """Give the coefficient of xi^k in the moment n. For k = 0 it is A_(n+1,0).

        Parameters
        ----------
        n : int
            The power of x.
        t : array_like
            The squared momentum transfer in GeV^2.
        k : int, default 0
            An even power of xi, at most n + 1. That highest one is the D-term's.

        Returns
        -------
        Gaussian
            One entry for each t.
        """
        raise NotImplementedError

    def c20(self, t: ArrayLike) -> Gaussian:
        """Give the form factor C_20 of the D-term, which adds 4 C_20 xi^2 to the moment of x H.

        It adds the opposite to that of x E, so both give the same C_20.

        Parameters
        ----------
        t : array_like
            The squared momentum transfer in GeV^2.

        Returns
        -------
        Gaussian
            One entry for each t.
        """
        raise NotImplementedError

    def density(self, x: ArrayLike, b_fm: ArrayLike) -> Gaussian:
        """Give the density in the transverse plane, int dD D J0(b D) H(x, 0, -D^2) / 2 pi.

        Parameters
        ----------
        x, b_fm : array_like
            Momentum fractions, and distances from the hadron's centre in fm. They have one length,
            or one of them is a single number.

        Returns
        -------
        Gaussian
            The density in 1 / fm^2.
        """
        raise NotImplementedError

    def d_term_shift(self, x: ArrayLike, xi: float, t: float) -> Array:
        """Say by how much `at` would miss the truth if the data held a typical D-term.

        Parameters
        ----------
        x : array_like
            Momentum fractions.
        xi : float
            The skewness.
        t : float
            The squared momentum transfer in GeV^2.

        Returns
        -------
        numpy.ndarray
            The shift of H at each x.
        """
        raise NotImplementedError

    def _density_from(self, x: ArrayLike, b_fm: ArrayLike, transfer_gev: float) -> Array:
        """The mean of that part of the density which comes from beyond a momentum transfer."""
        raise NotImplementedError

    def _forward_values(self) -> Gaussian:
        """On the nodes of `forward_grid`."""
        raise NotImplementedError

    def beyond_data(self, x: ArrayLike, b_fm: ArrayLike) -> Array:
        """Say how much of the density comes from -t beyond the data, where the prior decides.

        Parameters
        ----------
        x, b_fm : array_like
            Momentum fractions, and distances from the hadron's centre in fm. They have one length,
            or one of them is a single number.

        Returns
        -------
        numpy.ndarray
            That share.
        """
        outer = self._density_from(x, b_fm, self.largest_t**0.5)
        whole = self._density_from(x, b_fm, 0)
        return np.asarray(outer / np.where(whole == 0, 1, whole))

    def forward(self) -> Distribution:
        """Take the limit xi = t = 0.

        Returns
        -------
        Distribution
            The ordinary parton distribution, which can be evolved if the fit is matched.
        """
        return self._forward_limit

    @cached_property
    def _forward_limit(self) -> Distribution:
        values = self._forward_values()
        return Distribution(
            values.mean,
            values.cov,
            quantity=self.quantity,
            shared=values.shared,
            budget=values.budget,
            doubts=list(self.doubts),
            notes=self.notes,
            x=forward_grid().x,
            settings=self.settings,
            matching=self.matching,
            part=self.part,
            about=self.about,
            data_sets=self.data_sets,
            chi2=self.chi2,
        )

    def in_x(self) -> Distribution:
        """Its forward limit."""
        return self.forward()

    @property
    def declaration(self) -> Kind:
        """The kind that draws and exports it."""
        return kind_named("gpd")

    @property
    def has_d_term(self) -> bool:
        """Whether a D-term was fitted, so that `c20` has an answer."""
        raise NotImplementedError

    @property
    def has_integrals(self) -> bool:
        """Whether it has moments and a density, as a fit and its sums and multiples do."""
        return True

    @property
    def points(self) -> int:
        """The number of data."""
        return sum(data.points for data in self.data_sets)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result, in plain words."""
        return list(dict.fromkeys([*self.about.get("data_warnings", ()), *self.doubts]))

    @property
    def budget(self) -> Mapping[str, Array]:
        """The covariance of the forward limit by source. Each Gaussian of `at` has its own."""
        return self.forward().budget

    @property
    def by_sample(self) -> Array | None:
        """The forward limit for each of the user's samples. Each Gaussian of `at` has its own."""
        return self.forward().by_sample

    def moments(self, *arguments: Any, **keywords: Any) -> Gaussian:
        """Those of the forward limit; `moment` gives them at any xi and t."""
        return self.forward().moments(*arguments, **keywords)

    def evolve(self, mu: float, **options: Any) -> NoReturn:
        """Refused: evolve `forward()` instead."""
        raise self.declaration.refusal(Feature.EVOLUTION, "evolution", "Use forward().evolve(mu).")

    def landmarks(self) -> dict[str, Gaussian]:
        """H at a few x, by which two runs are compared."""
        return {"at xi = 0.2, t = -0.3": self.at(LANDMARKS, 0.2, -0.3)}

    def table(
        self, x: ArrayLike | None = None, xi: ArrayLike = 0.0, t: ArrayLike = 0.0
    ) -> "DataFrame":
        """Tabulate it for every combination of the given values.

        Parameters
        ----------
        x : array_like, optional
            Momentum fractions; by default even steps up to 1.
        xi, t : array_like, default 0
            Values of the skewness, and of t in GeV^2.

        Returns
        -------
        pandas.DataFrame
            The columns x, xi, t, mean and std.
        """
        import pandas as pd

        spots = forward_grid().x[1:] if x is None else finite(np.ravel(x), "x", 1)
        tables = []
        for skewness, transfer in product(np.ravel(xi).tolist(), np.ravel(t).tolist()):
            values = self.at(spots, skewness, transfer)
            where = {"x": spots, "xi": skewness, "t": transfer}
            tables.append(pd.DataFrame(where | {"mean": values.mean, "std": values.std}))
        table = pd.concat(tables, ignore_index=True)
        table.attrs.update(quantity=str(self.quantity), data=self.about.get("origin"))
        return table

    def sample(
        self,
        count: int,
        seed: int | None = None,
        *,
        x: ArrayLike | None = None,
        xi: float = 0.0,
        t: float = 0.0,
    ) -> Array:
        """Draw random functions from it.

        Parameters
        ----------
        count : int
            The number of draws.
        seed : int, optional
            Without one, the draws are reproducible, and independent between different results.
        x : array_like, optional
            Momentum fractions; by default those of `table`.
        xi : float, default 0
            The skewness.
        t : float, default 0
            The squared momentum transfer in GeV^2.

        Returns
        -------
        numpy.ndarray
            H, indexed [draw, x].
        """
        return self.at(forward_grid().x[1:] if x is None else x, xi, t).sample(count, seed)

    @with_shared_parameters
    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw H against x at one `xi` and `t`, or else a whole figure of some `kind`.

        Parameters
        ----------
        kind : {"functions", "data", "form_factors", "density"}, default "functions"
            Which whole figure is drawn.
        xi, t : float, default 0
            The skewness, and t in GeV^2, of a single band.
        {plot}

        Returns
        -------
        matplotlib.figure.Figure
            It is neither shown nor saved.
        """
        figure: Figure = FIGURE(self, ax=ax, **options)
        return figure

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write its forward limit and its tables as plain files.

        Parameters
        ----------
        folder : path
            Where the files go; docs/outputs.md describes them.
        """
        EXPORT(self, Path(folder))

    def __repr__(self) -> str:
        what = ", ".join(filter(None, (self.amplitude, self.part)))
        head = f"<Gpd: {what}, chi2 = {self.chi2:.3g} for {self.points} points>"
        return "\nwarning: ".join([head, *self.warnings])

    def _operate(self, operation: Operation, other: Any) -> "Gpd":
        second = other if isinstance(other, Gpd) else None
        if second is None and (isinstance(other, Gaussian) or np.size(other) != 1):
            raise InputError(
                "a GPD combines with another GPD or with one number. Take .at() first."
            )
        number = np.empty(0) if second else finite(np.ravel(other), "the other operand", 1)
        terms = operation.ordered(self.quantity, second.quantity if second else number)
        quantity, remarks = outcome_of(operation.sign, *terms)

        gpds = [self, second] if second else [self]
        data_sets = without_repeats([data for gpd in gpds for data in gpd.data_sets])
        return GpdExpression(
            first=self,
            second=second,
            number=None if second else float(number[0]),
            sign=operation.sign,
            reflected=operation.reflected,
            quantity=quantity,
            amplitude=f" {operation.sign} ".join(dict.fromkeys(gpd.amplitude for gpd in gpds)),
            part=quantity.part,
            settings=self.settings,
            matching=self.matching and self.matching.updated({"charge": None, "charge_error": 0}),
            largest_xi=min(gpd.largest_xi for gpd in gpds),
            largest_t=min(gpd.largest_t for gpd in gpds),
            chi2=sum(data.chi2 for data in data_sets),
            data_sets=data_sets,
            coordinates=self.coordinates,
            doubts=list(
                dict.fromkeys([*(text for gpd in gpds for text in gpd.warnings), *remarks])
            ),
            about={"origin": least_real_origin(*(gpd.about for gpd in gpds))},
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class GpdExpression(Gpd):
    """`first` joined by `sign` with a `second` GPD or with a `number`.

    Each question is put to the terms, whose answers know what they share.
    """

    stored_as: ClassVar[str] = "gpd_expression"

    first: Gpd
    second: Gpd | None = None
    number: float | None = None
    sign: str
    reflected: bool = False

    def at(self, x: ArrayLike, xi: float = 0.0, t: float = 0.0) -> Gaussian:
        """From the values of its terms; see `Gpd.at`."""
        return self._joined(lambda gpd: gpd.at(x, xi, t))

    def moment(self, n: int, xi: ArrayLike, t: ArrayLike) -> Gaussian:
        """From the moments of its terms; see `Gpd.moment`."""
        self._require_linear()
        return self._joined(lambda gpd: gpd.moment(n, xi, t))

    def form_factor(self, n: int, t: ArrayLike, k: int = 0) -> Gaussian:
        """From the form factors of its terms; see `Gpd.form_factor`."""
        self._require_linear()
        return self._joined(lambda gpd: gpd.form_factor(n, t, k))

    def c20(self, t: ArrayLike) -> Gaussian:
        """From that of its terms; see `Gpd.c20`."""
        self._require_linear()
        return self._joined(lambda gpd: gpd.c20(t))

    @property
    def has_d_term(self) -> bool:
        """Whether all of its terms have one."""
        return self.first.has_d_term and (self.second is None or self.second.has_d_term)

    def density(self, x: ArrayLike, b_fm: ArrayLike) -> Gaussian:
        """From the densities of its terms; see `Gpd.density`."""
        self._require_linear()
        return self._joined(lambda gpd: gpd.density(x, b_fm))

    def d_term_shift(self, x: ArrayLike, xi: float, t: float) -> Array:
        """From the shifts of its terms; see `Gpd.d_term_shift`."""
        return self._joined_arrays(lambda gpd: gpd.d_term_shift(x, xi, t))

    def _density_from(self, x: ArrayLike, b_fm: ArrayLike, transfer_gev: float) -> Array:
        return self._joined_arrays(lambda gpd: gpd._density_from(x, b_fm, transfer_gev))

    def _forward_values(self) -> Gaussian:
        return self._joined(lambda gpd: gpd._forward_values())

    def _joined(self, ask: Callable[[Gpd], Gaussian]) -> Gaussian:
        other = self.number if self.second is None else ask(self.second)
        return ask(self.first)._operate(Operation(self.sign, self.reflected), other)

    def _joined_arrays(self, ask: Callable[[Gpd], Array]) -> Array:
        self._require_linear()
        other = np.array(self.number) if self.second is None else ask(self.second)
        return OPERATIONS[self.sign](ask(self.first), other)[0]

    @property
    def has_integrals(self) -> bool:
        """Whether it is a sum or a multiple of GPDs that have them."""
        if self.second is not None:
            return self.sign in "+-" and self.first.has_integrals and self.second.has_integrals
        is_multiple = self.sign == "*" or (self.sign == "/" and not self.reflected)
        return is_multiple and self.first.has_integrals

    def _require_linear(self) -> None:
        if not self.has_integrals:
            raise InputError(
                "only sums and multiples of GPDs have integrals here. Take those of the terms, and "
                "combine them."
            )


def forward_remark(amplitude: str) -> str:
    """What the quantity of a forward limit says of its origin."""
    return f"forward limit of {amplitude}"


def forward_grid() -> Grid:
    """The nodes of a forward limit."""
    return grid_for(Settings())
