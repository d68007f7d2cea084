"""A Gaussian function of x."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, Index, finite
from partongp.declarations.kind import Kind
from partongp.declarations.lazy import EXPORT, FIGURE
from partongp.declarations.registry import declaration_of
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.gp.grid import Grid, grid_through
from partongp.gp.rows import moment_rows, value_rows
from partongp.qcd.evolution import Evolution, evolution
from partongp.qcd.operators import standard_name
from partongp.qcd.quantity import Quantity
from partongp.results.arithmetic import Operation
from partongp.results.gaussian import UNKNOWN, Gaussian, linear_combination
from partongp.results.labels import least_real_origin
from partongp.results.observed import Observed, without_repeats
from partongp.rounding import with_error
from partongp.settings import MatchingSettings, Part, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame

LANDMARKS = (0.1, 0.3, 0.6)  # in x


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(Gaussian):
    """A function f(x) with its errors: a Gaussian on the nodes of a spline.

    Fits, evolution, arithmetic, `load` and `read_export` give one.

    Attributes
    ----------
    x : numpy.ndarray
        The nodes, at which `mean`, `std` and `cov` hold.
    quantity : Quantity
        What f is.
    part : {"re", "im", None}
        The part of M that gave it. q and qbar come from both.
    chi2 : float
        The chi-squared of all data, against their stated errors.
    data_sets : list
        Each data set with its `name`, `points` and `chi2`. In a joint fit, its `shift` is the
        largest change of f in bands, for x from 0.1 to 0.8, when it is left out.
    settings, matching
        The settings of the fit. `matching` is None unless f is in MS-bar.
    notes : list of str
        What was decided on the way.
    about : dict
        Where it came from: the ensemble, the origin of the data, and the hashes of the inputs.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> (2 * fit).moments([0, 1])
    <Gaussian: 2, 0.6656 +/- 0.0063>
    """

    stored_as: ClassVar[str] = "distribution"
    declared_by: ClassVar[str | None] = None  # the kind that has figures and exports for it

    x: Array
    settings: Settings
    matching: MatchingSettings | None = None
    part: Part | None = None  # of the data that gave it; q and qbar come from both
    about: Mapping[str, Any] = field(default_factory=dict)
    data_sets: list[Observed] = field(default_factory=list)
    chi2: float = math.nan  # against the stated errors; by default the sum over the data sets
    data_count: int | None = None  # likewise
    notes: list[str] = field(default_factory=list)
    partner: "Distribution | None" = None  # qbar for q, and q for qbar: the two evolve together

    def __post_init__(self) -> None:
        if not self._quantity_is_consistent():
            implied = Quantity.implied(self.matching, self.part, self.about)
            object.__setattr__(self, "quantity", implied)
        if math.isnan(self.chi2):
            object.__setattr__(self, "chi2", float(sum(data.chi2 for data in self.data_sets)))

    def _quantity_is_consistent(self) -> bool:
        """Whether there is a quantity, and neither `matching` nor `part` contradicts it."""
        quantity = self.quantity
        matching = self.matching
        if quantity is UNKNOWN:
            return False
        if quantity.formula:
            return True
        if matching is None:
            return quantity.mu is None
        same_operator = quantity.operator == standard_name(matching.operator)
        return same_operator and quantity.mu == matching.mu and quantity.part == self.part

    @property
    def declaration(self) -> Kind:
        """The kind that draws and exports it."""
        return declaration_of(self.declared_by)

    @property
    def grid(self) -> Grid:
        """The spline through the nodes."""
        return grid_through(self.x)

    @property
    def points(self) -> int:
        """The number of data in the chi-squared."""
        return self.data_count or sum(data.points for data in self.data_sets)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result or the reading of its data, in plain words."""
        return list(dict.fromkeys([*self.about.get("data_warnings", ()), *self.doubts]))

    def at(self, x: ArrayLike) -> Gaussian:
        """Evaluate f anywhere, from the spline through its nodes.

        Parameters
        ----------
        x : array_like
            Momentum fractions from 0 to x_max, or for LaMET within the window.

        Returns
        -------
        Gaussian
            One entry for each x.
        """
        where = finite(np.ravel(x), "x", 1)
        window = self.quantity.window
        if window is None:
            return self.through(value_rows(self.grid, where))
        self._require_window(where.min(), where.max())
        return self.through(self.grid.interpolation_rows(np.clip(where, *window)))

    def moments(
        self,
        powers: ArrayLike = (0, 1, 2, 3),
        x_min: float | None = None,
        x_max: float | None = None,
    ) -> Gaussian:
        """Give the Mellin moments int x^n f(x) dx.

        Parameters
        ----------
        powers : array_like of int, default (0, 1, 2, 3)
            The powers n.
        x_min, x_max : float, optional
            The limits of the integral; by default it runs over all x.

        Returns
        -------
        Gaussian
            One entry for each power.
        """
        n = finite(np.ravel(powers), "powers", 1)
        if x_min is None and x_max is None:
            self.quantity.require_all_x("a moment")
            return self.through(moment_rows(self.grid, n))
        low, high = finite([x_min or 0, self.x[-1] if x_max is None else x_max], "the range", 1)
        self._require_window(low, high)
        return self.through(moment_rows(self.grid, n, (low, high)))

    def evolve(self, mu: float, **options: Any) -> "Distribution":
        """Carry an MS-bar distribution to another scale, by the non-singlet DGLAP equation.

        Parameters
        ----------
        mu : float
            The new scale in GeV.
        loops : {1, 2}, default 2
            Leading or next-to-leading order. Transversity needs 1.
        flavours : int, optional
            A fixed number of flavours, from 3 to 6. By default it rises at each threshold.
        thresholds : tuple of float, default (1.27, 4.18, 172.5)
            The masses of the charm, bottom and top quarks in GeV.
        **options
            The last three keywords.

        Returns
        -------
        Distribution
            f at `mu`, with its whole covariance.
        """
        if self.partner is None:
            way = evolution(self.quantity, mu, **options)
            return self._at_scale(self.through(way.matrix(self.grid)), mu, way)

        # The combinations that Re M and Im M give evolve, and q and qbar are halves of those.
        way = evolution(replace(self.quantity, part="re"), mu, **options)
        real = way.matrix(self.grid)
        imaginary = evolution(replace(self.quantity, part="im"), mu, **options).matrix(self.grid)
        stays = (real + imaginary) / 2
        mixes = self.quantity.entry.signs["re"] * (real - imaginary) / 2

        def evolved(first: Distribution, second: Distribution) -> Distribution:
            moved = linear_combination([(stays, first), (mixes, second)], first.quantity)
            return first._at_scale(moved, mu, way)

        return replace(evolved(self, self.partner), partner=evolved(self.partner, self))

    def _at_scale(self, moved: Gaussian, mu: float, way: Evolution) -> "Distribution":
        assert self.matching is not None
        start = self.quantity.matched_at or self.quantity.mu
        changes: dict[str, object] = {"mu": mu, "alpha_s": way.alpha_s, "alpha_s_scale": None}
        if self.matching.charge is not None:
            changes["charge"] = self.matching.charge * way.growth
            changes["charge_error"] = self.matching.charge_error * way.growth
        return Distribution(
            moved.mean,
            moved.cov,
            quantity=replace(self.quantity, mu=float(mu), alpha_s=way.alpha_s, matched_at=start),
            shared=moved.shared,
            budget=moved.budget,
            doubts=self.warnings,
            x=self.x,
            settings=self.settings,
            matching=self.matching.updated(changes),
            part=self.part,
            about={"matched_at": start, **self.about},
            data_sets=self.data_sets,
            chi2=self.chi2,
            data_count=self.points,
            notes=self.notes,
        )

    def table(self) -> "DataFrame":
        """Tabulate it on its nodes.

        Returns
        -------
        pandas.DataFrame
            The columns x, mean and std. Its `attrs` say what they are.
        """
        table = super().table()
        table.insert(0, "x", self.x)
        table.attrs.update(quantity=str(self.quantity), data=self.about.get("origin"))
        return table

    @with_shared_parameters
    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw f(x) and the data beside the fit, or f alone in your own axes.

        Parameters
        ----------
        shade : bool, default False
            In `ax`, shades the x at which the prior decides.
        {plot}

        Returns
        -------
        matplotlib.figure.Figure
            It is neither shown nor saved.
        """
        figure: Figure = FIGURE(self, ax=ax, **options)
        return figure

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write it as plain files, and as an LHAPDF set if it can be evolved.

        Parameters
        ----------
        folder : path
            Where the files go; docs/outputs.md describes them.
        """
        EXPORT(self, Path(folder))

    def in_x(self) -> "Distribution":
        """Itself: a distribution depends on x alone."""
        return self

    def landmarks(self) -> dict[str, Gaussian]:
        """f at a few x, by which two runs are compared."""
        spots = np.clip(LANDMARKS, *self.quantity.window or (0, 1))
        return {f"at {round(float(x), 3)}": self.at(x) for x in spots}

    def headline(self) -> tuple[str, float, float]:
        """One number that stands for the result: its name, its value and its error."""
        if self.quantity.window:
            x = round(float(np.clip(0.5, *self.quantity.window)), 9)
            name = f"f({x:.2g})"
            number = self.at(x)
        else:
            # For the gluon f is x g, so the integral of x f is not its <x>.
            name = "<x^2>_g" if self.quantity.combination == "xg" else "<x>"
            number = self.moments(1)
        return name, float(number.mean[0]), float(number.std[0])

    def _summary(self) -> str:
        name, value, error = self.headline()
        return f"{type(self).__name__}: {self.settings.method}, {name} = {with_error(value, error)}"

    def __repr__(self) -> str:
        return "\nwarning: ".join([f"<{self._summary()}>", *self.warnings])

    def _require_window(self, low: float, high: float) -> None:
        window = self.quantity.window
        if window and (low < window[0] - 1e-9 or high > window[1] + 1e-9):
            raise InputError(
                f"there is no result outside the window from x = {window[0]:.3f} to "
                f"{window[1]:.3f}, where the expansion in 1 / P holds. Ask for x inside it."
            )

    def _where(self, entries: Index) -> str:
        runs = np.split(self.x[entries], np.flatnonzero(np.diff(entries) > 1) + 1)
        return "for x " + " and ".join(f"from {run[0]:.2f} to {run[-1]:.2f}" for run in runs[:3])

    def _operate(self, operation: Operation, other: Any) -> "Distribution":
        outcome = super()._operate(operation, other)
        about = {key: self.about[key] for key in ("origin", "correlated") if key in self.about}
        data_sets = self.data_sets
        other_partner = other
        if isinstance(other, Distribution):
            if not np.array_equal(self.x, other.x):
                raise InputError("these have different nodes. Take both at one x, with .at(x).")
            about["origin"] = least_real_origin(self.about, other.about)
            data_sets = without_repeats(data_sets + other.data_sets)
            other_partner = other.partner

        partner = None
        if self.partner and other_partner is not None and not outcome.quantity.formula:
            partner = self.partner._operate(operation, other_partner)
        return Distribution(
            outcome.mean,
            outcome.cov,
            quantity=outcome.quantity,
            shared=outcome.shared,
            budget=outcome.budget,
            doubts=outcome.doubts,
            x=self.x,
            settings=self.settings,
            matching=self.matching and self.matching.updated({"charge": None, "charge_error": 0}),
            part=outcome.quantity.part,
            about=about,
            data_sets=data_sets,
            partner=partner,
        )
