"""The fit of one part of a GPD: everything about it but the values of the data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import Array, Mask, errors_of
from partongp.errors import InputError
from partongp.fits.joining import common_conditions, require_agreement, require_joinable
from partongp.fits.posing import noise_of
from partongp.fits.request import Request
from partongp.fits.size import Size, sized
from partongp.kinds.gpd import GpdKeys, d_term
from partongp.kinds.gpd.data import FormFactors, GpdData
from partongp.kinds.gpd.prior import Modes
from partongp.kinds.gpd.rows import Quadrature
from partongp.kinds.gpd.scales import at_scale_of_fit
from partongp.observables.effects import Effects
from partongp.qcd.operators import operator_named
from partongp.settings import MatchingSettings, Part

_BEYOND_DATA = 0.7  # in ln(1 - t), by which the prior's modes reach past the last datum


@dataclass(frozen=True, kw_only=True)
class Kinematics:
    """Of all the data in turn, as in GpdData."""

    nu: Array
    xi: Array
    t: Array
    n: Array
    is_form_factor: Mask


class GpdProblem:
    """`data_sets` are at the size of the result, with the exact normalization as one more.

    `kernel` is W[datum, beta, y] on the nodes of `rule`. `effects` has columns of shifts of the
    data, by the name of each effect of the lattice.
    """

    def __init__(self, given: Sequence[GpdData], request: Request, part: Part) -> None:
        self.part = part
        self.matching = request.matching
        _require_known_kernel(self.matching)
        given = [at_scale_of_fit(data, self.matching) for data in given]
        measured, self.size = _at_size_of_result(given, request)
        measured, self.left_out = _of_part(measured, part, self.matching)
        self.measured = measured

        rest_value = None if self.size.exact is None else self.size.factor * self.size.exact
        largest = max(float(np.abs(data.mean).max()) for data in measured)
        self.unit = abs(rest_value or largest or 1.0)
        self.data_sets = list(measured)
        if part == "re" and rest_value is not None:
            self.data_sets.append(FormFactors(0, 0, [rest_value], error=self.size.exact_error))

        edges = list(accumulate((len(data.mean) for data in self.data_sets), initial=0))
        limits.require(edges[len(measured)], limits.GPD_POINTS, "points", "Cut or average some.")
        self.spans = [slice(*ends) for ends in pairwise(edges)]
        self.noises = [noise_of(data, request.settings, self.unit) for data in measured]
        plain = request.settings.updated({"model_error": 0})
        self.noises += [noise_of(exact, plain, 0) for exact in self.data_sets[len(measured) :]]
        self.floor = request.settings.eigenvalue_floor * self.unit**2

        self.mean = self._joined("mean")
        self.errors = np.concatenate([errors_of(data.cov) for data in self.data_sets])
        self.where = Kinematics(**{name: self._joined(name) for name in Kinematics.__annotations__})
        self.conditions = self._conditions()
        self.rule = self._quadrature()
        self.modes = Modes(float(np.expm1(np.log1p(-self.where.t.min()) + _BEYOND_DATA)))
        self.kernel = self._kernel()
        self.effects = self._effects()

        stated = request.section("gpd", GpdKeys)
        self.d_term_sign = d_term.sign_in(stated.amplitude, self.matching)
        if self.d_term_sign is None and stated.d_term:
            self.d_term_sign = 1
        has_odd_moments = part == "im" or bool(self.matching and self.matching.no_sea)
        self.fits_d_term = bool(self.d_term_sign) and has_odd_moments and stated.d_term is not False

    @cached_property
    def d_term_kernel(self) -> Array:
        """What each d_k of the D-term adds to each datum, indexed [datum, k]."""
        where = self.where
        waves = ~where.is_form_factor
        kernel = d_term.in_moments(where.n, where.xi)
        if self.part == "im" and waves.any():
            z_fm = self.conditions.get("z_fm")
            kernel[waves] = d_term.in_matrix_elements(
                where.nu[waves], where.xi[waves], z_fm, self.matching
            )
        return kernel if self.d_term_sign is None else self.d_term_sign * kernel

    def covariance(self) -> Array:
        """Of all the data, as a new array that the solver may overwrite."""
        cov = np.zeros((len(self.mean),) * 2)
        for span, noise in zip(self.spans, self.noises, strict=True):
            cov[span, span] = noise.cov
        return cov

    def _joined(self, name: str) -> Any:
        return np.concatenate([getattr(data, name) for data in self.data_sets])

    def _conditions(self) -> dict[str, Array]:
        """The lattice of each matrix element, as far as all ensembles state it."""
        lattices = [data for data in self.measured if data.has_rest_value]
        return {
            key: np.concatenate([data.conditions[key][~data.is_form_factor] for data in lattices])
            for key in sorted(common_conditions(lattices))
        }

    def _quadrature(self) -> Quadrature:
        where = self.where
        skew = max((where.xi * where.nu).max(), 2 * (where.n * (where.xi > 0)).max())
        return Quadrature(float(where.nu.max()), float(skew))

    def _kernel(self) -> Array:
        where = self.where
        waves = ~self.where.is_form_factor
        kernel = self.rule.moments(where.n, where.xi)
        if waves.any():
            z_fm = self.conditions.get("z_fm")
            if z_fm is not None and np.any((z_fm <= 0) & (where.nu[waves] > 0)):
                raise InputError(
                    "z_fm must be positive wherever nu is. Give the separations in fm."
                )
            nu = where.nu[waves]
            xi = where.xi[waves]
            kernel[waves] = self.rule.ioffe_times(nu, xi, self.part, z_fm, self.matching)
        return kernel

    def _effects(self) -> dict[str, Array]:
        """Each is as in the forward case, and may change by as much with t, and with xi."""
        where = self.where
        waves = ~self.where.is_form_factor
        if self.matching is None or not where.nu.any():
            return {}
        conditions = {**self.conditions, "nu": where.nu[waves]}
        t = where.t[waves]
        xi = where.xi[waves]
        shapes = 1 / (1 - t), t / (1 - t) ** 1.5, 4 * xi**2 / (1 - t)
        effects = {}
        for name, forward in Effects(
            conditions, self.part, self.matching, self.unit
        ).blocks.items():
            effects[name] = np.zeros((len(waves), len(shapes) * forward.shape[1]))
            effects[name][waves] = np.hstack([forward * shape[:, None] for shape in shapes])
        return effects


def _require_known_kernel(matching: MatchingSettings | None) -> None:
    if matching and (operator_named(matching.operator).constants is None or matching.loops > 1):
        raise InputError(
            "with skewness, only quarks are matched, at one loop. Change 'operator' or 'loops'."
        )


def _at_size_of_result(given: Sequence[GpdData], request: Request) -> tuple[list[GpdData], Size]:
    stated = [request.normalization, *(data.normalization for data in given)]
    if any(isinstance(normalization, str) for normalization in stated):
        raise InputError("a GPD's normalization is a number, or None. Correct it.")
    if len(given) > 1:
        require_joinable(given, request.matching)
        amplitudes = {
            data.name or data.kind: request.section_for(data, "gpd", GpdKeys).amplitude
            for data in given
        }
        require_agreement("amplitude", amplitudes, "Take one out.")
    divided, size = sized(given, request.matching, request.normalization)
    if size.by_integral:
        raise InputError("a GPD is scaled by its M at nu = t = 0. State that as 'normalization'.")

    has_matrix_elements = any(data.has_rest_value for data in given)
    if size.error and has_matrix_elements and any(data.is_form_factor.any() for data in given):
        raise InputError(
            "'charge_error' would scale the form factors too, which are physical already. Leave it "
            "out, or leave them out."
        )
    scaled = []
    for data in divided:
        assert isinstance(data, GpdData)
        decides_size = data.has_rest_value or not has_matrix_elements
        scaled.append(data.over(1 / size.factor) if decides_size else data)
    return scaled, replace(size, unstated=False)


def _of_part(
    data_sets: Sequence[GpdData], part: Part, matching: MatchingSettings | None
) -> tuple[list[GpdData], int]:
    """The data of a part, and how many form factors of the other parity are left out."""
    no_sea = matching is not None and matching.no_sea
    chosen = []
    left_out = 0
    for data in data_sets:
        kept = (data.imaginary == (part == "im")) | (data.is_form_factor & no_sea)
        left_out += int(np.count_nonzero(data.is_form_factor & ~kept))
        if kept.any():
            chosen.append(data.only(kept))
    if not chosen:
        raise InputError(f"all form factors belong to the other part than '{part}'. Fit that one.")
    return chosen, left_out
