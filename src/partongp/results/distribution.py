"""A Gaussian function of x."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, Index, finite
from partongp.drawing import draw
from partongp.errors import InputError
from partongp.gp.grid import Grid, grid_through
from partongp.gp.rows import moment_rows, value_rows
from partongp.qcd.evolution import evolution
from partongp.qcd.operators import standard_name
from partongp.qcd.quantity import Quantity
from partongp.results.gaussian import UNKNOWN, Gaussian
from partongp.rounding import with_error
from partongp.settings import MatchingSettings, Part, Settings

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Distribution(Gaussian):
    """f(x) on the nodes `x`. Its `quantity` says what f is.

    `matching` holds the settings of an MS-bar result. `about` says where it came from: ensemble,
    slice, origin of the data, provenance.
    """

    x: Array
    settings: Settings
    matching: MatchingSettings | None = None
    part: Part | None = None  # of the data that gave it; q and qbar come from both
    about: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        """A quantity that is missing, or that `matching` and `part` contradict, follows
        from them.
        """
        q, m = self.quantity, self.matching
        agrees = (
            q.mu is None if m is None else (q.mu, q.operator) == (m.mu, standard_name(m.operator))
        )
        if q is UNKNOWN or not (q.formula or (agrees and (m is None or q.part == self.part))):
            object.__setattr__(self, "quantity", Quantity.implied(m, self.part, self.about))

    @property
    def grid(self) -> Grid:
        """The spline through the nodes."""
        return grid_through(self.x)

    def at(self, x: ArrayLike) -> Gaussian:
        """f at any x from 0 to x_max, or within its window, from the spline through the nodes."""
        where = finite(np.ravel(x), "x", 1)
        if (ends := self.quantity.window) is None:
            return self.through(value_rows(self.grid, where))
        self._require_window(where.min(), where.max())
        return self.through(self.grid.interpolation_rows(np.clip(where, *ends)))

    def moments(
        self,
        powers: ArrayLike = (0, 1, 2, 3),
        x_min: float | None = None,
        x_max: float | None = None,
    ) -> Gaussian:
        """The integrals of x^n f(x) with their covariance: over all x, or from x_min to x_max."""
        n = finite(np.ravel(powers), "powers", 1)
        if x_min is None and x_max is None:
            self.quantity.require_all_x("a moment")
            return self.through(moment_rows(self.grid, n))
        low, high = finite([x_min or 0, self.x[-1] if x_max is None else x_max], "the range", 1)
        self._require_window(low, high)
        return self.through(moment_rows(self.grid, n, (low, high)))

    def evolve(self, mu: float, **options: Any) -> "Distribution":
        """An MS-bar distribution at the scale `mu` in GeV; docs/evolution.md has the options."""
        q, way = self.quantity, evolution(self.quantity, mu, **options)
        moved, start = self.through(way.matrix(self.grid)), q.matched_at or q.mu
        assert self.matching is not None
        changes: dict[str, object] = {"mu": mu, "alpha_s": way.alpha_s, "alpha_s_scale": None}
        if (charge := self.matching.charge) is not None:
            changes["charge"] = charge * way.growth
            changes["charge_error"] = self.matching.charge_error * way.growth
        return Distribution(
            moved.mean,
            moved.cov,
            quantity=replace(q, mu=float(mu), alpha_s=way.alpha_s, matched_at=start),
            shared=moved.shared,
            doubts=self.warnings,
            x=self.x,
            settings=self.settings,
            matching=self.matching.updated(changes),
            part=self.part,
            about={"matched_at": start, **self.about},
        )

    def table(self) -> "DataFrame":
        """The columns x, mean and std; `attrs` says what they are."""
        table = super().table()
        table.insert(0, "x", self.x)
        table.attrs.update(quantity=str(self.quantity), data=self.about.get("origin"))
        return table

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """A Figure of f(x) and its data, or f alone in `ax`; docs/figures.md has the options."""
        return draw(self, ax=ax, **options)

    def headline(self) -> tuple[str, float, float]:
        """One number that stands for the result: its name, its value and its error."""
        if window := self.quantity.window:
            x = round(float(np.clip(0.5, *window)), 9)
            name, found = f"f({x:.2g})", self.at(x)
        else:  # for the gluon f is x g, so the integral of x f is not its <x>
            name, found = "<x^2>_g" if self.quantity.combination == "xg" else "<x>", self.moments(1)
        return name, float(found.mean[0]), float(found.std[0])

    def _summary(self) -> str:
        name, value, error = self.headline()
        return f"{type(self).__name__}: {self.settings.method}, {name} = {with_error(value, error)}"

    def __repr__(self) -> str:
        return "\nwarning: ".join([f"<{self._summary()}>", *self.warnings])

    def _require_window(self, low: float, high: float) -> None:
        if (ends := self.quantity.window) and (low < ends[0] - 1e-9 or high > ends[1] + 1e-9):
            raise InputError(
                f"there is no result outside the window from x = {ends[0]:.3f} to {ends[1]:.3f}, "
                "where the expansion in 1 / P holds. Ask for x inside it."
            )

    def _where(self, entries: Index) -> str:
        runs = np.split(self.x[entries], np.flatnonzero(np.diff(entries) > 1) + 1)
        return "for x " + " and ".join(f"from {run[0]:.2f} to {run[-1]:.2f}" for run in runs[:3])

    def _outcome(self, found: Gaussian, other: object) -> Gaussian:
        about = {key: self.about[key] for key in ("origin", "correlated") if key in self.about}
        if isinstance(other, Distribution):
            if not np.array_equal(self.x, other.x):
                raise InputError(
                    "these have different nodes. Take both at the same x, with .at(x)."
                )
            origins = {self.about.get("origin"), other.about.get("origin")}
            about["origin"] = next(
                (k for k in ("synthetic", "digitised", "real") if k in origins), None
            )
        return Distribution(
            found.mean,
            found.cov,
            quantity=found.quantity,
            shared=found.shared,
            doubts=found.doubts,
            x=self.x,
            settings=self.settings,
            matching=self.matching and self.matching.updated({"charge": None, "charge_error": 0}),
            part=found.quantity.part,
            about=about,
        )
