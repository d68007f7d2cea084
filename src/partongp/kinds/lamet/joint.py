"""All momenta and lattices of one part as one problem, whose unknown is f at the physical point.

    h = g(z) (1 + K) Q + power corrections + effects of the lattice

Q, K and the decay g are those of decay.py. Every further term is a known factor times a Gaussian
process in lambda, as in observables/effects.py. The decay and the size of the power corrections are
mixed by their evidence.
"""

from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, block_diagonal
from partongp.data.sources import cross_covariance
from partongp.fits.joining import require_joinable
from partongp.fits.posing import noise_of
from partongp.fits.request import Request
from partongp.fits.size import sized
from partongp.gp.grid import grid_for
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.problem import Problem
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.decay import DECAYS, NEGLIGIBLE, decay, waves_on
from partongp.kinds.lamet.inversion import Inversion
from partongp.kinds.lamet.kernel import interpolation_rows
from partongp.kinds.lamet.problem import LametProblem
from partongp.observables.effects import EFFECTS, Effects, default_sizes, smooth_modes
from partongp.settings import Settings

LATTICE_EFFECTS = tuple(name for name, effect in EFFECTS.items() if effect.needs)
_POWER_SIZES = (0.5, 1.0, 2.0)  # on both of the following
_OVER_P_SQUARED = 0.1  # GeV^2
_WITH_THE_DECAY = 0.15  # times 1 - g, of a typical decay
_TYPICAL_DECAY = (0.25, 0.8)  # m in GeV, and z0 in fm
_LONG_DISTANCE_FM = 0.5  # an effect in a that does not fade with z is as large as a / z is here
_MODEL_ERROR = 0.002  # of each point, in units of h(0)


class JointModel(NamedTuple):
    """One decay and one size of the power corrections. `shifts` has their columns by source."""

    decay: tuple[float, float]
    problem: Problem
    shifts: dict[str, Array]


class JointProblem:
    """`ensembles` have all the curves of one lattice, and `spans` their places among the data.

    For the real part the last datum is the exact h(0). Without `to_physical_point`, an effect of
    the lattice is fitted only if its size is stated.
    """

    def __init__(
        self, given: Sequence[HybridPoints], request: Request, *, to_physical_point: bool
    ) -> None:
        assert request.matching is not None
        require_joinable(given, request.matching)
        given = sorted(given, key=lambda points: (points.lattice_tag, points.momentum_gev))
        self.part = given[0].side
        self.alone = [LametProblem(points, request) for points in given]
        self.fastest = max(self.alone, key=lambda problem: problem.kernel.momentum)
        moving = [points.only(points.nu > 0) for points in given]
        scaled, self.size = sized(moving, request.matching, None)
        self.curves = [points for points in scaled if isinstance(points, HybridPoints)]
        assert self.size.exact is not None
        self.rest_value = self.size.exact

        tags = dict.fromkeys(points.lattice_tag for points in given)
        self.ensembles = [_joined([c for c in self.curves if c.lattice_tag == tag]) for tag in tags]
        self.noises = [noise_of(data, request.settings, self.size.unit) for data in self.ensembles]
        edges = np.cumsum([0, *(len(data.nu) for data in self.ensembles)])
        self.spans = [slice(*ends) for ends in pairwise(edges)]
        self._exact = int(self.part == "re")
        self.data = np.concatenate(
            [*(c.mean for c in self.curves), [self.rest_value] * self._exact]
        )
        self.cov = np.pad(block_diagonal([noise.cov for noise in self.noises]), (0, self._exact))
        model_errors = np.full(len(self.data) - self._exact, _MODEL_ERROR * self.size.unit)
        self.noise_cov = self.cov + np.diag(np.pad(model_errors**2, (0, self._exact)))

        self.conditions = self._conditions()
        sizes = default_sizes(set(self.conditions)) if to_physical_point else {}
        sizes |= {key: request.values[key] for key in LATTICE_EFFECTS if key in request.levels}
        self.matching = request.matching.updated(sizes | {"higher_twist": 0})
        self.effects = Effects(self.conditions, self.part, self.matching, self.size.unit)
        self.settings = Settings(
            method="hierarchical", eigenvalue_floor=request.settings.eigenvalue_floor
        )
        self.models = self._models()

    def _conditions(self) -> dict[str, Array]:
        """Of each point; those of the lattice as far as all curves state them."""
        counts = [len(points.nu) for points in self.curves]
        conditions = {
            "nu": np.concatenate([points.nu for points in self.curves]),
            "z_fm": np.concatenate([points.conditions["z_fm"] for points in self.curves]),
        }
        for key in ("momentum_gev", "spacing_fm", "pion_mass_mev", "size_fm"):
            values = [getattr(points, key) for points in self.curves]
            if None not in values:
                conditions[key] = np.repeat(values, counts).astype(float)
        return conditions

    def matched(self, waves: Array) -> Array:
        """(1 + K) times functions of lambda, one a column, at each point."""
        quantity = self.fastest.quantity
        assert quantity.mu and quantity.alpha_s is not None
        blocks = []
        for points, problem in zip(self.curves, self.alone, strict=True):
            to_points = interpolation_rows(points.nu)
            blocks.append(
                to_points + problem.kernel.after(to_points, quantity.mu, quantity.alpha_s)
            )
        return np.asarray(np.vstack(blocks) @ waves)

    def _lattice_shifts(self, modes: Array) -> dict[str, Array]:
        shifts = dict(self.effects.blocks)
        if size := self.effects.sizes.get("discretisation"):
            factor = size * self.conditions["spacing_fm"] / _LONG_DISTANCE_FM
            shifts["discretisation at_long_distance"] = factor[:, None] * modes
        by_mass = np.zeros((len(modes), len(self.ensembles)))
        start = 0
        for points, problem in zip(self.curves, self.alone, strict=True):
            column = [data.lattice_tag for data in self.ensembles].index(points.lattice_tag)
            shift = (
                problem.mass_shift[problem.points.nu > 0, 0] * self.rest_value / problem.rest_value
            )
            by_mass[start : start + len(shift), column] = shift
            start += len(shift)
        return shifts | ({"mass_counterterm": by_mass} if by_mass.any() else {})

    def _models(self) -> list[JointModel]:
        nu = self.conditions["nu"]
        z_fm = self.conditions["z_fm"]
        unit = self.size.unit
        modes = smooth_modes(nu, self.part, self.matching.smoothness)
        factors = (
            _OVER_P_SQUARED / self.conditions["momentum_gev"] ** 2,
            _WITH_THE_DECAY * (1 - decay(z_fm, *_TYPICAL_DECAY)),
        )
        powers = unit * np.hstack([factor[:, None] * modes for factor in factors])
        of_lattice = self._lattice_shifts(modes)

        waves = waves_on(grid_for(self.settings), self.part)
        undamped = self.matched(waves)
        models = []
        for form, size in product(DECAYS, _POWER_SIZES):
            rows = np.vstack([decay(z_fm, *form)[:, None] * undamped, waves[: self._exact]])
            shifts = of_lattice | {"power_corrections": size * powers}
            shifts = {
                name: np.pad(block, ((0, self._exact), (0, 0))) for name, block in shifts.items()
            }
            effects = np.hstack(list(shifts.values()))
            problem = Problem(
                rows, self.noise_cov, self.settings, unit, effects=effects, wavenumber=nu.max()
            )
            models.append(JointModel(form, problem, shifts))
        return models

    def mixture(self, data: Array) -> tuple[list[Hierarchical], Array]:
        """The fit of each model, and its weight, indexed [model, data vector]."""
        fits = [Hierarchical(model.problem, data) for model in self.models]
        logs = np.array([fit.log_evidence() for fit in fits])
        weights = np.exp(logs - logs.max(axis=0))
        weights[weights <= NEGLIGIBLE] = 0
        return fits, weights / weights.sum(axis=0)

    @property
    def window(self) -> tuple[float, float]:
        """The range of x in which two of the momenta have a result, or else the only one."""
        windows = sorted({problem.window for problem in self.alone})
        return windows[min(1, len(windows) - 1)]

    def next_order(self, functions: Array, x: Array) -> Array:
        """The error of truncation at `x`, at the largest momentum, for f along the last axis."""
        problem = self.fastest
        quantity = problem.quantity
        assert quantity.mu and quantity.alpha_s is not None
        waves = waves_on(grid_for(self.settings), self.part)
        matched = waves + problem.kernel.times(waves, quantity.mu, quantity.alpha_s)
        h = functions @ (decay(problem.kernel.z_fm, *_TYPICAL_DECAY)[:, None] * matched).T
        return np.stack(Inversion(problem.kernel, x, quantity, resum=False).truncation(h), axis=-1)


def _joined(curves: list[HybridPoints]) -> HybridPoints:
    """The momenta of one lattice, which the sources that they share correlate."""
    blocks = [
        [
            first.cov
            if first is second
            else cross_covariance(first.shared, second.shared, (len(first.nu), len(second.nu)))
            for second in curves
        ]
        for first in curves
    ]
    widths = {key: rows.shape[1] for points in curves for key, rows in points.shared.items()}
    shared = {
        key: np.vstack([c.shared.get(key, np.zeros((len(c.nu), width))) for c in curves])
        for key, width in widths.items()
    }
    arrays = {
        name: np.concatenate([getattr(points, name) for points in curves])
        for name in ("nu", "mean", "counts", "imaginary")
    }
    return curves[0].but(cov=np.block(blocks), shared=shared, name=curves[0].member, **arrays)
