"""LaMET at one momentum: everything about its fit but the values of the points."""

import numpy as np

from partongp.arrays import Array
from partongp.data.sources import Loadings
from partongp.fits.joining import common_names
from partongp.fits.posing import noise_of, sources_through
from partongp.fits.request import Request
from partongp.fits.size import sized
from partongp.kinds.lamet import LametKeys
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.decay import Continuation
from partongp.kinds.lamet.inversion import window_of
from partongp.kinds.lamet.kernel import Hybrid
from partongp.qcd.operators import standard_name
from partongp.qcd.quantity import Quantity
from partongp.results.origins import theory_source
from partongp.units import HBAR_C


class LametProblem:
    """`points` are as they are fitted: in the units of `size`, and with h(0) for a real part."""

    def __init__(self, given: HybridPoints, request: Request) -> None:
        assert request.matching is not None
        self.request = request
        self.matching = request.matching
        self.scheme = request.section_for(given, "lamet", LametKeys)
        self.window = window_of(given.momentum_gev)
        operator = standard_name(self.matching.operator)
        given.require_hybrid(operator, self.scheme.switch_fm)
        self.kernel = Hybrid(operator, given.momentum_gev, self.scheme.switch_fm)

        (points,), self.size = sized([given.only(given.nu > 0)], self.matching, None)
        assert isinstance(points, HybridPoints) and self.size.exact is not None
        self.rest_value = self.size.exact
        self.points = points.with_rest_point(self.rest_value) if given.side == "re" else points
        self.names = common_names([given], request.names, self.matching)
        # h is divided by h(0) when it is matched, so the tensor charge does not run there.
        divided_by = self.size.divided_by or "M(0)"
        self.quantity = Quantity.matched(
            self.matching, given.side, divided_by=divided_by, **self.names
        )

        self.noise = noise_of(self.points, request.settings, self.size.unit)
        self.mass_error = given.fitted_mass_error_gev or self.scheme.mass_error_gev
        # The mass m' scales each point beyond the switch by exp(m' (z - z_s)).
        beyond_fm = np.maximum(
            self.points.nu * HBAR_C / given.momentum_gev - self.scheme.switch_fm, 0
        )
        self.mass_shift = (self.mass_error / HBAR_C * beyond_fm * self.points.mean)[:, None]
        self.cov = self.noise.cov + self.mass_shift @ self.mass_shift.T

    def continuation(self) -> Continuation:
        """The prior of h, ready for values of the points."""
        floor = self.request.settings.eigenvalue_floor
        return Continuation(
            self.kernel,
            self.quantity,
            at=self.points.nu,
            cov=self.cov,
            unit=self.size.unit,
            floor=floor,
        )

    def noise_budget(self, gain: Array) -> dict[str, Array]:
        """What the points add to the covariance of a result that has the slope `gain` by them."""
        budget = {name: gain @ cov @ gain.T for name, cov in self.noise.terms.items()}
        if self.mass_error:
            shift = gain @ self.mass_shift
            budget["mass_counterterm"] = shift @ shift.T
        return budget

    def noise_sources(self, gain: Array) -> Loadings:
        """The loadings of that result on the samples or points, and on the error of m'."""
        sources = sources_through(gain, [(slice(None), self.points, self.noise)])
        if self.mass_error:
            name = f"mass_counterterm {self.mass_error!r} {self.points.lattice_tag}"
            sources[theory_source(name, self.quantity)] = gain @ self.mass_shift
        return sources

    def charge_sources(self, mean: Array) -> dict[str, Array]:
        """The loadings on the stated charge, of a result with this mean."""
        shift = mean * self.size.error / self.size.factor
        return self.size.charge_sources(shift, self.matching, self.quantity)
