"""A generalised parton distribution: every number of it is linear in one mixture of Gaussians."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, finite
from partongp.data.sources import Deferred, tag_of
from partongp.drawing import draw
from partongp.errors import InputError
from partongp.gp.grid import grid_for
from partongp.gp.rows import moment_rows
from partongp.kinds.gpd.prior import Modes, even_features, feature_rows, profile, profile_modes
from partongp.kinds.gpd.rows import Quadrature, ridge_rule
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian
from partongp.results.observed import Observed
from partongp.settings import MatchingSettings, Part, Settings
from partongp.units import HBAR_C

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Rows = Callable[[Array], Array]  # from a component's parameters to rows on its coefficients
_MOST_VALUES = 2000
_LARGEST_TRANSFER = 7.0  # GeV, where the integral for the density has faded out


def require_kinematics(xi: Array, t: Array) -> None:
    """Refuse what no process has."""
    if t.max() > 0:
        raise InputError(f"t = {t.max():g} is positive. Give t itself, in GeV^2, and not -t.")
    if np.abs(xi).max() >= 1:
        raise InputError(
            f"|xi| = {np.abs(xi).max():g}, but the skewness must lie below 1. Correct it."
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Gpd:
    """H(x, xi, t) + H(-x, xi, t) from the real part, or their difference from the imaginary part.

    For each component of the prior it holds the weight, the mean of the coefficients, the lower
    triangle of a root of their covariance, and their change with a typical D-term.
    """

    quantity: Quantity  # of its forward limit
    amplitude: str
    part: Part
    settings: Settings
    matching: MatchingSettings | None = None
    parameters: Array
    weights: Array
    means: Array
    triangles: Array
    d_term: Array
    mode_reach: float
    largest_xi: float  # of the data; 0 if they say nothing of skewness
    largest_t: float  # of -t
    chi2: float
    data_sets: list[Observed]
    coordinates: Mapping[str, Array]  # nu, xi, t and n of each datum, NaN where it has none
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def points(self) -> int:
        """The number of data."""
        return sum(each.points for each in self.data_sets)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result, in plain words."""
        return [*self.about.get("data_warnings", ()), *self.doubts]

    def at(self, x: ArrayLike, xi: float, t: float) -> Gaussian:
        """Over x from -1 to 1, at one skewness and one t in GeV^2."""
        return self._through(self._rows_at(x, xi, t), self._beyond(xi, t))

    def moment(self, n: int, xi: ArrayLike, t: ArrayLike) -> Gaussian:
        """int dx x^n H, a polynomial in xi; over xi and t, which broadcast."""
        skews, ts = self._paired(n, xi, t)
        rule = Quadrature(0, 2.0 * n)
        rows = self._on_quadrature(rule, rule.moments(np.full(len(ts), n), skews), ts)
        return self._through(
            rows, self._beyond(np.abs(skews).max() * (n > 1), ts.min()) + self._parity(n)
        )

    def form_factor(self, n: int, t: ArrayLike, k: int = 0) -> Gaussian:
        """The coefficient of xi^k in moment n, over t: for k = 0 it is A_(n+1,0)."""
        from scipy.special import comb

        ts = self._paired(n, 0, t)[1]
        if k % 2 or not 0 <= k <= n:
            raise InputError(
                "k must be even and at most n: the moments are even polynomials in xi."
            )
        rule = Quadrature(0, 2.0 * n)
        beta = rule.beta[:, None]
        kernel = (
            comb(n, k)
            * beta ** (n - k)
            * ((1 - beta) * rule.y) ** k
            * rule.moments(np.zeros(len(ts)), 0 * ts)
        )
        doubts = self._beyond(1e-3 * (k > 0), ts.min()) + self._parity(n)
        return self._through(self._on_quadrature(rule, kernel, ts), doubts)

    def forward(self) -> Distribution:
        """The limit xi = t = 0, as an ordinary distribution."""
        grid, rule = grid_for(Settings()), Quadrature(0, 0)
        on_nodes = self._rows_at(np.maximum(grid.x, grid.x[1] / 3), 0, 0)
        whole = self._on_quadrature(rule, rule.moments(np.zeros(1), np.zeros(1)), np.zeros(1))
        # No spline follows a power law to 0, so the first nodes take up the rest of the integral.
        total, spike = (
            moment_rows(grid, np.zeros(1)),
            np.maximum(1 - grid.x / grid.x[2], 0)[:, None] ** 3,
        )

        def rows(own: Array) -> Array:
            values = on_nodes(own)
            return np.asarray(values + spike * (whole(own) - total @ values) / (total @ spike))

        found = self._through(rows, self.warnings)
        return Distribution(
            found.mean,
            found.cov,
            quantity=self.quantity,
            shared=found.shared,
            doubts=found.doubts,
            x=grid.x,
            settings=self.settings,
            matching=self.matching,
            part=self.part,
            about=self.about,
        )

    def density(self, x: ArrayLike, b_fm: ArrayLike) -> Gaussian:
        """int dD D J0(b D) H(x, 0, -D^2) / 2 pi in 1 / fm^2; over x and b, which broadcast."""
        found, share = self._through(self._density_rows(x, b_fm, 0), []), self.beyond_data(x, b_fm)
        told = (
            f"Up to {np.abs(share).max():.0%} of this density comes from beyond the data, at -t "
            f"above {self.largest_t:.3g} GeV^2."
        )
        return replace(found, doubts=[told] * bool(np.abs(share).max() > 0.005))

    def beyond_data(self, x: ArrayLike, b_fm: ArrayLike) -> Array:
        """The share of the density that comes from -t beyond the data, where the prior decides."""
        outer, whole = (
            self._mean(self._density_rows(x, b_fm, start)) for start in (self.largest_t**0.5, 0)
        )
        return np.asarray(outer / np.where(whole == 0, 1, whole))

    def d_term_shift(self, x: ArrayLike, xi: float, t: float) -> Array:
        """By how much `at` would miss the truth if the data held a typical D-term.

        0 for the real part.
        """
        where, rows = finite(np.ravel(x), "x", 1), self._rows_at(x, xi, t)
        taken = sum(
            w * rows(own) @ each
            for w, own, each in zip(self.weights, self.parameters, self.d_term, strict=True)
        )
        alpha = np.clip(where / max(abs(xi), 1e-12), -1, 1)
        return np.asarray(taken - (self.part == "im") * 2 * typical_d_term(alpha, t))

    def plot(self, **options: Any) -> "Figure":
        """A matplotlib Figure of H against x; `kind` may be "data", "form_factors" or "density"."""
        return draw(self, **options)

    def __repr__(self) -> str:
        head = (
            f"<Gpd: {self.amplitude}, {self.part}, chi2 = {self.chi2:.3g} for {self.points} points>"
        )
        return "\nwarning: ".join([head, *self.warnings])

    @cached_property
    def _modes(self) -> Modes:
        return Modes(self.mode_reach)

    @cached_property
    def _roots(self) -> Array:
        roots = np.zeros((*self.means.shape, self.means.shape[1]))
        roots[:, *np.tril_indices(self.means.shape[1])] = self.triangles
        return roots

    def _mean(self, rows: Rows) -> Array:
        return np.asarray(
            self.weights
            @ [rows(own) @ mean for own, mean in zip(self.parameters, self.means, strict=True)]
        )

    def _through(self, rows: Rows, doubts: list[str]) -> Gaussian:
        def columns() -> tuple[Array, Array]:
            each = [rows(own) for own in self.parameters]
            means = np.array([own @ mean for own, mean in zip(each, self.means, strict=True)])
            centre, shares = self.weights @ means, np.sqrt(self.weights)
            within = (
                share * own @ root
                for share, own, root in zip(shares, each, self._roots, strict=True)
            )
            return centre, np.hstack([*within, (means - centre).T * shares])

        mean, root = columns()
        quantity = replace(self.quantity, formula=f"a number of the GPD {self.amplitude}")
        shared = Deferred(lambda: {f"own {tag_of(self.means)}": columns()[1]})
        return Gaussian(mean, root @ root.T, quantity=quantity, shared=shared, doubts=doubts)

    def _rows_at(self, x: ArrayLike, xi: float, t: float) -> Rows:
        where, (skew, at_t) = (
            finite(np.ravel(x), "x", 1),
            finite([xi, t], "xi and t, one of each,", 1),
        )
        require_kinematics(np.array([skew]), np.array([at_t]))
        limits.require(len(where), _MOST_VALUES, "values of x", "Ask for fewer.")
        if np.abs(where).max() > 1 or not (skew or where.all()):
            raise InputError("x must lie from -1 to 1, and at xi = 0 it must not be 0. Correct it.")
        beta, y, weights = (
            np.hstack(pair)
            for pair in zip(*(ridge_rule(s * where, abs(skew)) for s in (1, -1)), strict=True)
        )
        weights[:, weights.shape[1] // 2 :] *= 1 if self.part == "re" else -1
        if not weights[:, weights.shape[1] // 2 :].any():  # h(-x) is 0 beyond the ridge
            beta, y, weights = (each[:, : each.shape[1] // 2] for each in (beta, y, weights))
        ts, shaped = np.full((1, 1), at_t), np.moveaxis(profile_modes(y), -1, 0) * weights
        modes = self._modes.at(beta, ts)
        return lambda own: feature_rows(
            own, beta, ts, modes, (weights * profile(own, y))[:, None], shaped[:, :, None]
        )[:, 0]

    def _on_quadrature(self, rule: Quadrature, kernel: Array, t: Array) -> Rows:
        modes = self._modes.at(rule.beta, t[:, None])
        shaped = np.moveaxis(kernel @ rule.with_modes.T, -1, 0)[:, :, None]
        return lambda own: feature_rows(
            own, rule.beta, t[:, None], modes, (kernel @ rule.with_profile(own[4]))[:, None], shaped
        )[:, 0]

    def _density_rows(self, x: ArrayLike, b_fm: ArrayLike, start: float) -> Rows:
        from scipy.special import erfc, j0

        where, b = _broadcast(
            finite(np.ravel(x), "x", 1), finite(np.ravel(b_fm), "b_fm", 1), "x and b_fm"
        )
        if where.min() <= 0 or where.max() > 1 or b.min() < 0 or b.max() > 5:
            raise InputError("the density needs 0 < x <= 1, and b_fm from 0 to 5. Correct them.")
        roots, weights = np.polynomial.legendre.leggauss(40 + int(12 * b.max()))
        half = max(_LARGEST_TRANSFER - start, 0) / 2
        size = start + half * (roots + 1)
        weights = half * weights * size * erfc((size - 5) / 0.7) / (4 * np.pi * HBAR_C**2)
        distinct, which = np.unique(where, return_inverse=True)
        kernel, beta, t = j0(np.outer(b, size) / HBAR_C) * weights, distinct[:, None], -(size**2)
        modes = self._modes.at(beta, t)

        def rows(own: Array) -> Array:
            """At xi = 0 only the profile with unit integral counts."""
            even, found = (
                even_features(own, beta, t, modes),
                np.zeros((len(where), self.means.shape[1])),
            )
            for k, values in enumerate(even):
                found[which == k, : values.shape[1]] = kernel[which == k] @ values
            return found

        return rows

    def _paired(self, n: int, xi: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
        if np.ndim(n) or n not in range(11):
            raise InputError("n must be one whole number from 0 to 10.")
        skews, ts = _broadcast(
            finite(np.ravel(xi), "xi", 1), finite(np.ravel(t), "t", 1), "xi and t"
        )
        require_kinematics(skews, ts)
        return skews, ts

    def _parity(self, n: int) -> list[str]:
        foreign = n % 2 != (self.part == "im") and not (self.matching and self.matching.no_sea)
        return [
            f"Moment {n} belongs to the other part of M. This one equals it only if there is "
            "no sea."
        ] * foreign

    def _beyond(self, xi: float, t: float) -> list[str]:
        found = []
        if abs(xi) > self.largest_xi + 1e-9:
            reach = (
                f"reach |xi| = {self.largest_xi:.3g}"
                if self.largest_xi
                else "say nothing of skewness"
            )
            found.append(
                f"This is an extrapolation in xi: the data {reach}, and the prior decides."
            )
        if -t > self.largest_t + 1e-9:
            found.append(
                f"This is an extrapolation in t: the data reach -t = {self.largest_t:.3g} GeV^2."
            )
        return found


def _broadcast(a: Array, b: Array, names: str) -> tuple[Array, Array]:
    if len(a) != len(b) and 1 not in (len(a), len(b)):
        raise InputError(f"{names} must have the same length, or one of them be one number.")
    limits.require(max(len(a), len(b)), _MOST_VALUES, "values", "Ask for fewer.")
    first, second = np.broadcast_arrays(a, b)
    return first, second


def typical_d_term(alpha: Array, t: Array | float) -> Array:
    """d1 (1 - alpha^2) 3 alpha with d1 = -1, about that of one light flavour, and a tripole
    in t.
    """
    return np.asarray(-3 * alpha * (1 - alpha**2) / (1 - t / 1.2) ** 3)
