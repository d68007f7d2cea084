"""The GPD of one fit: every number of it is linear in one mixture of Gaussians."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, finite, gauss_legendre
from partongp.data.sources import Deferred, covariance_of, root_of, tag_of
from partongp.errors import InputError
from partongp.gp.rows import moment_rows
from partongp.kinds.gpd import d_term
from partongp.kinds.gpd.data import LARGEST_POWER
from partongp.kinds.gpd.prior import (
    PROFILE_POWER,
    Modes,
    even_features,
    feature_rows,
    profile,
    profile_modes,
)
from partongp.kinds.gpd.response import Response
from partongp.kinds.gpd.result import Gpd, forward_grid
from partongp.kinds.gpd.rows import Quadrature, ridge_rule
from partongp.results.gaussian import Gaussian, from_sources
from partongp.results.origins import RECONSTRUCTION, UNRESOLVED, charge_source
from partongp.settings import Part
from partongp.units import HBAR_C

Rows = Callable[[Array], Array]  # from a component's parameters to rows on its coefficients
_MOST_VALUES = 2000
_LARGEST_TRANSFER = 7.0  # GeV, where the integral for the density has faded out


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FittedGpd(Gpd):
    """The posterior of a double distribution.

    For each component of the prior it holds its `parameters`, its weight, the mean of its
    coefficients, the lower triangle of a root of their covariance, and their change with a typical
    D-term. If it `fits_d_term`, the last coefficients are those of d_term.py, and `d_term_sign` is
    the sign with which that enters this GPD, or 0. Files of format 3 have no `response`, and so
    neither a budget nor samples.
    """

    stored_as: ClassVar[str] = "gpd"

    parameters: Array
    weights: Array
    means: Array
    triangles: Array
    d_term: Array
    mode_reach: float
    response: Response | None = None
    relative_charge_error: float = 0.0
    d_term_sign: int = 1
    fits_d_term: bool = False

    def at(self, x: ArrayLike, xi: float = 0.0, t: float = 0.0) -> Gaussian:
        """Integrates the double distribution along x = beta + xi alpha; see `Gpd.at`."""
        return self._through(self._value_rows(x, xi, t), self._extrapolations(xi, t))

    def moment(self, n: int, xi: ArrayLike, t: ArrayLike) -> Gaussian:
        """Integrates it with (beta + xi alpha)^n; see `Gpd.moment`."""
        skews, transfers = _checked_moment(n, xi, t)
        rule = Quadrature(0, 2.0 * n)
        kernel = rule.moments(np.full(len(transfers), n), skews)
        depends_on_xi = n > 1 or (n == 1 and self.fits_d_term)
        doubts = self._extrapolations(np.abs(skews).max() if depends_on_xi else 0, transfers.min())
        doubts += self._parity_doubts(n) + self._d_term_doubts(n)
        of_d_term = d_term.in_moments(np.full(len(transfers), n), skews)
        rows = self._quadrature_rows(rule, kernel, transfers)
        return self._through(self._with_d_term(rows, of_d_term, transfers), doubts)

    def form_factor(self, n: int, t: ArrayLike, k: int = 0) -> Gaussian:
        """Takes one term of the binomial (beta + xi alpha)^n; see `Gpd.form_factor`."""
        from scipy.special import comb

        no_skew, transfers = _checked_moment(n, 0, t)
        if k % 2 or not 0 <= k <= n + 1:
            raise InputError(
                "k must be even and at most n + 1: the moments are even polynomials in xi."
            )
        if k == n + 1 and self.d_term_sign and not self.fits_d_term:
            raise InputError(
                "this form factor is the D-term's, which was not fitted. Fit the imaginary part, "
                "with 'gpd: {d_term: true}' (d_term=True)."
            )
        rule = Quadrature(0, 2.0 * n)
        beta = rule.beta[:, None]
        term = comb(n, k) * beta ** max(n - k, 0) * ((1 - beta) * rule.y) ** k
        kernel = term * rule.moments(np.zeros(len(transfers)), no_skew)
        doubts = self._extrapolations(1e-3 if k else 0, transfers.min())
        doubts += self._parity_doubts(n) + self._d_term_doubts(n)
        unit_skew = np.full(len(transfers), 1.0 if k == n + 1 else 0.0)
        of_d_term = d_term.in_moments(np.full(len(transfers), n), unit_skew)
        rows = self._quadrature_rows(rule, kernel, transfers)
        return self._through(self._with_d_term(rows, of_d_term, transfers), doubts)

    def c20(self, t: ArrayLike) -> Gaussian:
        """A quarter of the term in xi^2 of the moment of x; see `Gpd.c20`."""
        if not self.d_term_sign:
            raise InputError(f"only the unpolarized H and E have C_20, and not {self.amplitude}.")
        return self.form_factor(1, t, 2) * (self.d_term_sign / 4)

    def density(self, x: ArrayLike, b_fm: ArrayLike) -> Gaussian:
        """Warns if a noticeable share comes from beyond the data; see `Gpd.density`."""
        share = np.abs(self.beyond_data(x, b_fm)).max()
        doubts = []
        if share > 0.005:
            doubts.append(
                f"Up to {share:.0%} of this density comes from beyond the data, at -t above "
                f"{self.largest_t:.3g} GeV^2."
            )
        return self._through(self._density_rows(x, b_fm, 0), doubts)

    def d_term_shift(self, x: ArrayLike, xi: float, t: float) -> Array:
        """What the fit takes up of a D-term, less that D-term; see `Gpd.d_term_shift`."""
        taken_up = self._average(self._value_rows(x, xi, t), self.d_term)
        if self.part == "re":
            return taken_up
        typical = self.d_term_sign * _d_term_in_values(x, xi)[:, 0] * d_term.typical_d_1(t)
        return np.asarray(taken_up - typical)

    @property
    def has_d_term(self) -> bool:
        """Whether one was fitted."""
        return self.fits_d_term

    def _density_from(self, x: ArrayLike, b_fm: ArrayLike, transfer_gev: float) -> Array:
        return self._average(self._density_rows(x, b_fm, transfer_gev), self.means)

    def _forward_values(self) -> Gaussian:
        grid = forward_grid()
        rule = Quadrature(0, 0)
        zero = np.zeros(1)
        on_nodes = self._value_rows(np.maximum(grid.x, grid.x[1] / 3), 0, 0)
        integral = self._quadrature_rows(rule, rule.moments(zero, zero), zero)
        integral = self._with_d_term(integral, d_term.in_moments(zero, zero), zero)
        # No spline follows a power law to 0, so the first nodes take up the rest of the integral.
        of_spline = moment_rows(grid, zero)
        spike = np.maximum(1 - grid.x / grid.x[2], 0)[:, None] ** 3

        def rows(component: Array) -> Array:
            values = on_nodes(component)
            missing = integral(component) - of_spline @ values
            return np.asarray(values + spike * missing / (of_spline @ spike))

        return self._through(rows, [])

    # The Gaussian of any rows, with its sources.

    @cached_property
    def _modes(self) -> Modes:
        return Modes(self.mode_reach)

    @cached_property
    def _roots(self) -> Array:
        roots = np.zeros((*self.means.shape, self.means.shape[1]))
        roots[:, *np.tril_indices(self.means.shape[1])] = self.triangles
        return roots

    def _average(self, rows: Rows, coefficients: Array) -> Array:
        values = [rows(component) @ coefficients[k] for k, component in enumerate(self.parameters)]
        return np.asarray(self.weights @ values)

    def _mean_and_root(self, rows: Rows) -> tuple[Array, Array]:
        """The columns of the root stand for the same normal numbers, whatever the rows."""
        means = []
        within = []
        for k, component in enumerate(self.parameters):
            component_rows = rows(component)
            means.append(component_rows @ self.means[k])
            within.append(np.sqrt(self.weights[k]) * component_rows @ self._roots[k])
        mean = self.weights @ np.array(means)
        between = (np.array(means) - mean).T * np.sqrt(self.weights)
        return mean, np.hstack([*within, between])

    def _through(self, rows: Rows, doubts: list[str]) -> Gaussian:
        mean, root = self._mean_and_root(rows)
        charge = {}
        if self.relative_charge_error and self.matching and self.matching.charge:
            key = charge_source(self.matching.charge, self.matching.charge_error, self.quantity)
            charge[key] = self.relative_charge_error * mean[:, None]
        cov = root @ root.T + covariance_of(charge, len(mean))
        # The root is large, so it is computed again if it is ever needed.
        sources = Deferred(lambda: self._sources(self._mean_and_root(rows)[1]) | charge)
        quantity = replace(self.quantity, formula=f"a number of the GPD {self.amplitude}")
        return from_sources(mean, sources, quantity, cov=cov, doubts=doubts)

    def _sources(self, root: Array) -> dict[str, Array]:
        """The share of a root that follows the noise of the data, by source, and the rest of it."""
        tag = tag_of(self.means)
        if self.response is None or not self.response.sources:
            return {f"{UNRESOLVED} {tag}": root}
        fit_of_data, noisy_modes, removed = self._split
        slopes = root @ fit_of_data.T
        sources = {key: slopes @ loadings for key, loadings in self.response.sources.items()}
        rest = root - (root @ noisy_modes * removed) @ noisy_modes.T
        return sources | {f"{RECONSTRUCTION} {tag}": rest}

    @cached_property
    def _split(self) -> tuple[Array, Array, Array]:
        """A root of the fit of the data; the modes that their noise moves; and by what share."""
        response = self.response
        assert response is not None
        projections = response.projections(self._modes, with_d_term=self.fits_d_term)
        _, fit_of_data = self._mean_and_root(lambda c: response.directions @ projections.rows(c))
        noise = root_of(covariance_of(response.sources, len(fit_of_data)))
        modes, shares, _ = np.linalg.svd(fit_of_data.T @ noise, full_matrices=False)
        return fit_of_data, modes, 1 - np.sqrt(np.maximum(1 - shares**2, 0))

    # Rows on the coefficients.

    def _value_rows(self, x: ArrayLike, xi: float, t: float) -> Rows:
        assert self.part is not None
        sign = self.d_term_sign if self.fits_d_term else 0
        return value_rows(self._modes, self.part, x, xi, t, d_term_sign=sign)

    def _with_d_term(self, rows: Rows, kernel: Array, t: Array) -> Rows:
        if not self.fits_d_term:
            return rows
        return _beside_d_term(rows, self.d_term_sign * kernel, self._modes, t)

    def _quadrature_rows(self, rule: Quadrature, kernel: Array, t: Array) -> Rows:
        modes = self._modes.at(rule.beta, t[:, None])
        shaped = np.moveaxis(kernel @ rule.with_modes.T, -1, 0)[:, :, None]

        def rows(component: Array) -> Array:
            plain = (kernel @ rule.with_profile(component[PROFILE_POWER]))[:, None]
            return feature_rows(component, rule.beta, t[:, None], modes, plain, shaped)[:, 0]

        return rows

    def _density_rows(self, x: ArrayLike, b_fm: ArrayLike, start_gev: float) -> Rows:
        from scipy.special import erfc, j0

        spots, b = _paired(
            finite(np.ravel(x), "x", 1), finite(np.ravel(b_fm), "b_fm", 1), "x and b_fm"
        )
        if spots.min() <= 0 or spots.max() > 1 or b.min() < 0 or b.max() > 5:
            raise InputError("the density needs 0 < x <= 1, and b_fm from 0 to 5. Correct them.")
        nodes, weights = gauss_legendre(40 + int(12 * b.max()))
        half = max(_LARGEST_TRANSFER - start_gev, 0) / 2
        transfer = start_gev + half * (nodes + 1)
        weights = half * weights * transfer * erfc((transfer - 5) / 0.7) / (4 * np.pi * HBAR_C**2)
        kernel = j0(np.outer(b, transfer) / HBAR_C) * weights

        distinct, which = np.unique(spots, return_inverse=True)
        beta = distinct[:, None]
        modes = self._modes.at(beta, -(transfer**2))

        def rows(component: Array) -> Array:
            """At xi = 0 only the profile with unit integral counts."""
            filled = np.zeros((len(spots), self.means.shape[1]))
            for k, features in enumerate(even_features(component, beta, -(transfer**2), modes)):
                filled[which == k, : features.shape[1]] = kernel[which == k] @ features
            return filled

        return rows

    # Warnings that belong to a question, and not to the fit.

    def _parity_doubts(self, n: int) -> list[str]:
        if n % 2 == (self.part == "im") or (self.matching and self.matching.no_sea):
            return []
        return [f"Moment {n} belongs to the other part of M. The two are equal only with no sea."]

    def _d_term_doubts(self, n: int) -> list[str]:
        if self.fits_d_term or not (
            self.d_term_sign and self.largest_xi and n % 2 and self.part == "im"
        ):
            return []
        return ["The D-term was left out of this fit, and can move this number by several bands."]

    def _extrapolations(self, xi: float, t: float) -> list[str]:
        doubts = []
        if abs(xi) > self.largest_xi + 1e-9:
            reach = "say nothing of skewness"
            if self.largest_xi:
                reach = f"reach |xi| = {self.largest_xi:.3g}"
            doubts.append(
                f"This is an extrapolation in xi: the data {reach}, and the prior decides."
            )
        if -t > self.largest_t + 1e-9:
            doubts.append(
                f"This is an extrapolation in t: the data reach -t = {self.largest_t:.3g} GeV^2."
            )
        return doubts


def value_rows(
    modes: Modes, part: Part, x: ArrayLike, xi: float, t: float, *, d_term_sign: int = 0
) -> Rows:
    """H(x) + H(-x) for the real part, or H(x) - H(-x), at one xi and t.

    `d_term_sign` is 0 unless the prior has the coefficients of a D-term.
    """
    spots = finite(np.ravel(x), "x", 1)
    skew, transfer = finite([xi, t], "xi and t, one of each,", 1)
    _require_kinematics(np.array([skew]), np.array([transfer]))
    limits.require(len(spots), _MOST_VALUES, "values of x", "Ask for fewer.")
    if np.abs(spots).max() > 1 or not (skew or spots.all()):
        raise InputError("x must lie from -1 to 1, and at xi = 0 it must not be 0. Correct it.")

    beta, y, weights = ridge_rule(spots, abs(skew))
    mirror_beta, mirror_y, mirror_weights = ridge_rule(-spots, abs(skew))
    if mirror_weights.any():  # h(-x) is 0 beyond the ridge
        beta = np.hstack([beta, mirror_beta])
        y = np.hstack([y, mirror_y])
        weights = np.hstack([weights, mirror_weights if part == "re" else -mirror_weights])
    at_t = np.full((1, 1), transfer)
    on_nodes = modes.at(beta, at_t)
    shaped = (np.moveaxis(profile_modes(y), -1, 0) * weights)[:, :, None]

    def rows(component: Array) -> Array:
        plain = (weights * profile(component, y))[:, None]
        return feature_rows(component, beta, at_t, on_nodes, plain, shaped)[:, 0]

    if not d_term_sign:
        return rows
    kernel = d_term_sign * _d_term_in_values(spots, skew if part == "im" else 0)
    return _beside_d_term(rows, kernel, modes, np.full(len(spots), transfer))


def _d_term_in_values(x: ArrayLike, xi: float) -> Array:
    """What each d_k adds to H(x) - H(-x), indexed [x, k]."""
    return 2 * d_term.terms(finite(np.ravel(x), "x", 1) / max(abs(xi), 1e-12))


def _beside_d_term(rows: Rows, kernel: Array, modes: Modes, t: Array) -> Rows:
    """With the rows of the D-term, whose d_k(t) enter by `kernel` [row, k]."""
    further = np.einsum("rk,rkc->rc", kernel, d_term.coefficient_rows(modes, t))
    return lambda component: np.hstack([rows(component), further])


def _require_kinematics(xi: Array, t: Array) -> None:
    """Refuse what no process has."""
    if t.max() > 0:
        raise InputError(f"t = {t.max():g} is positive. Give t itself, in GeV^2, and not -t.")
    if np.abs(xi).max() >= 1:
        raise InputError(
            f"|xi| = {np.abs(xi).max():g}, but the skewness must lie below 1. Correct it."
        )


def _checked_moment(n: int, xi: ArrayLike, t: ArrayLike) -> tuple[Array, Array]:
    if np.ndim(n) or n not in range(LARGEST_POWER + 1):
        raise InputError(f"n must be one whole number from 0 to {LARGEST_POWER}.")
    skews, transfers = _paired(
        finite(np.ravel(xi), "xi", 1), finite(np.ravel(t), "t", 1), "xi and t"
    )
    _require_kinematics(skews, transfers)
    return skews, transfers


def _paired(first: Array, second: Array, names: str) -> tuple[Array, Array]:
    if len(first) != len(second) and 1 not in (len(first), len(second)):
        raise InputError(f"{names} must have the same length, or one of them be one number.")
    limits.require(max(len(first), len(second)), _MOST_VALUES, "values", "Ask for fewer.")
    first, second = np.broadcast_arrays(first, second)
    return first, second
