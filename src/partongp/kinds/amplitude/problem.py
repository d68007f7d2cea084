"""All points of an amplitude as one problem: phi and the effects, each with a size to be fitted."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, block_diagonal
from partongp.fits.posing import noise_of
from partongp.gp.sizes import MOST_STEPS, Sizes, Term
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.effects import factors_on_m, terms_beside_m
from partongp.kinds.amplitude.kernel import matched_rows
from partongp.kinds.amplitude.prior import bends, prior_mean
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.operators import C_F, scale_logarithm
from partongp.results.origins import budget_name
from partongp.settings import MatchingSettings, Settings

MODEL_ERROR = 0.001  # of each point
_LINEARISATIONS = 3
_ROUGH_STEPS = 6
_AT_REST = (1.5, 3.5)  # T and A5 in C0 = 1 + A C_F (T l + A5), which sizes the next order


class Known(NamedTuple):
    """Further data that are `rows` times phi."""

    rows: Array
    mean: Array
    error: Array


class Solution(NamedTuple):
    """phi on the nodes, its slope by the data, and the variance that each effect gives it.

    `fitted` and `fitted_cov` are the data without their noise. `sizes` has the likeliest size of
    each term over its median, and `distances` the same in widths of its prior.
    """

    mean: Array
    cov: Array
    gain: Array
    effects: dict[str, Array]
    fitted: Array
    fitted_cov: Array
    sizes: dict[str, float]
    distances: dict[str, float]


class _Linear(NamedTuple):
    """The model about one phi and one factor on M."""

    rows: Array
    offset: Array
    effects: list[Term]


class AmplitudeProblem:
    """`data_sets` are centred, and have M(0) = 1. The known data follow their points."""

    def __init__(
        self,
        data_sets: Sequence[AmplitudePoints],
        matching: MatchingSettings,
        settings: Settings,
        known: Known | None = None,
    ) -> None:
        self.data_sets = data_sets
        self.matching = matching
        self.known = known or Known(np.empty((0, len(prior_mean()))), np.empty(0), np.empty(0))
        self.nu = np.concatenate([data.nu for data in data_sets])
        self.imaginary = np.concatenate([data.imaginary for data in data_sets])
        self.conditions: Mapping[str, Array] = {
            key: np.concatenate([data.conditions[key] for data in data_sets])
            for key in data_sets[0].conditions
            if all(key in data.conditions for data in data_sets)
        }
        edges = np.cumsum([0, *(len(data.mean) for data in data_sets)])
        self.spans = [slice(*ends) for ends in pairwise(edges)]
        self.noises = [noise_of(data, settings, 1.0) for data in data_sets]
        self.data = np.concatenate([*(data.mean for data in data_sets), self.known.mean])
        self.model_variances = np.pad(
            np.full(len(self.nu), MODEL_ERROR**2), (0, len(self.known.mean))
        )
        self.noise_cov = np.diag(self.model_variances + 1e-12) + block_diagonal(
            [*(noise.cov for noise in self.noises), np.diag(self.known.error**2)]
        )

        self.has_odd_half = bool(self.imaginary.any())
        self.bends = bends("even") + (bends("odd") if self.has_odd_half else [])
        self.rows = self._rows(1)
        self._factors = factors_on_m(self.conditions)
        self._beside = terms_beside_m(self.conditions, self.nu, self.imaginary, matching.smoothness)

    def _rows(self, times: int) -> Array:
        rows = matched_rows(self.nu, self.conditions["z_fm"], self.matching, times)
        return np.where(self.imaginary[:, None], rows.imag, rows.real)

    @cached_property
    def _next_order(self) -> Array:
        """K K I, and K I times the one-loop term of M at rest, as two sets of rows."""
        tree = self._rows(0)
        coupling = C_F * alpha_s_at(self.matching, self.matching.mu) / (2 * np.pi)
        log = scale_logarithm(self.conditions["z_fm"], self.matching.mu)
        at_rest = coupling * (_AT_REST[0] * log + _AT_REST[1])
        twice = self._rows(2) - 2 * self.rows + tree
        return np.array([twice, (at_rest / (1 + np.abs(at_rest)))[:, None] * (self.rows - tree)])

    def _linearised(self, phi: Array, factor: Array) -> _Linear:
        """About the model and not the data, or else a factor would swallow the odd half."""
        model = self.rows @ phi
        effects = [term._replace(columns=model[:, None] * term.columns) for term in self._factors]
        effects += [*self._beside, Term("truncation", (self._next_order @ phi).T, 1.0, 0.0)]
        for_known = (0, len(self.known.mean))
        return _Linear(
            rows=np.vstack([(1 + factor)[:, None] * self.rows, self.known.rows]),
            offset=np.pad(-factor * model, for_known),
            effects=[t._replace(columns=np.pad(t.columns, (for_known, (0, 0)))) for t in effects],
        )

    def _likeliest(self, data: Array, rounds: int, steps: int) -> tuple[_Linear, Array, Sizes]:
        """The last linear model, the data's residual from the prior's mean, and the sizes."""
        phi = prior_mean()
        factor = np.zeros(len(self.nu))
        start = None
        for _ in range(rounds):
            linear = self._linearised(phi, factor)
            residual = data - linear.offset - linear.rows @ prior_mean()
            terms = [bend._replace(columns=linear.rows @ bend.columns) for bend in self.bends]
            terms += linear.effects
            sizes = Sizes(terms, self.noise_cov, residual, start, steps)
            start = sizes.likeliest

            pulled = np.linalg.solve(sizes.covariance(start), residual)
            # The factors on M come first among the effects, and so follow the bends.
            moves = [
                size**2 * shape.columns @ (term.columns.T @ pulled)
                for shape, term, size in zip(
                    [*self.bends, *self._factors], terms, sizes.sizes(start), strict=False
                )
            ]
            phi = prior_mean() + sum(moves[: len(self.bends)])
            factor = np.clip(sum(moves[len(self.bends) :]), -0.8, None)
        return linear, residual, sizes

    def log_evidence(self) -> float:
        """Roughly, to compare conventions for the same points."""
        return self._likeliest(self.data, 1, _ROUGH_STEPS)[2].log_posterior

    def solve(self, data: Array) -> Solution:
        """The mixture over the sizes, as one Gaussian."""
        linear, residual, sizes = self._likeliest(data, _LINEARISATIONS, MOST_STEPS)
        shapes = np.array([bend.columns @ bend.columns.T for bend in self.bends])
        rule = sizes.rule()
        gains = []
        cov = np.zeros_like(shapes[0])
        effects: dict[str, Array] = {}
        for distances in rule:
            of_bends, of_effects = np.split(sizes.sizes(distances), [len(self.bends)])
            prior = np.tensordot(of_bends**2, shapes, 1)
            gain = np.linalg.solve(sizes.covariance(distances), linear.rows @ prior).T
            gains.append(gain)
            cov += (prior - gain @ linear.rows @ prior) / len(rule)
            for term, size in zip(linear.effects, of_effects, strict=True):
                moves = size * gain @ term.columns
                name = budget_name(term.name)
                effects[name] = effects.get(name, 0) + moves @ moves.T / len(rule)
        means = prior_mean() + np.array(gains) @ residual
        cov += np.cov(means.T, bias=True)

        to_noise = np.linalg.solve(sizes.covariance(sizes.likeliest), self.noise_cov).T
        terms = [*self.bends, *linear.effects]
        distances = dict(zip((term.name for term in terms), sizes.likeliest.tolist(), strict=True))
        return Solution(
            mean=means.mean(axis=0),
            cov=(cov + cov.T) / 2,
            gain=np.mean(gains, axis=0),
            effects=effects,
            fitted=data - to_noise @ residual,
            fitted_cov=self.noise_cov - to_noise @ self.noise_cov,
            sizes={term.name: float(np.exp(term.width * distances[term.name])) for term in terms},
            distances=distances,
        )
