"""The closure test of LaMET at one momentum. One decomposition serves all its data sets."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from partongp.arrays import Array, gaussian_noise
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.inversion import Inversion
from partongp.kinds.lamet.joint import JointProblem
from partongp.kinds.lamet.joint_closure import joint_trials
from partongp.kinds.lamet.kernel import interpolation_rows, lambdas
from partongp.kinds.lamet.momenta import goes_to_physical_point
from partongp.kinds.lamet.problem import LametProblem
from partongp.kinds.lamet.result import Lamet
from partongp.kinds.lamet.truths import HELD_OUT, TUNED_ON
from partongp.studies.coverage import Band, Study, Trial, X
from partongp.studies.truths import FAMILIES, members, unit_rule
from partongp.units import HBAR_C

MOST_SETS = 120  # of each family, since each is fitted with twelve models
_DECAYS = list((TUNED_ON | HELD_OUT).values())


def trials(study: Study) -> Iterator[Trial]:
    """Each family of f, with the forms of decay in turn. An extrapolation is not studied."""
    assert isinstance(study.fit, Lamet)
    analysis = study.analysis()
    if study.fit.is_joint:
        curves: list[Any] = [data for data in analysis.data_sets if study.fit.part in data.parts()]
        physical = goes_to_physical_point(curves, analysis.request)
        problem = JointProblem(curves, analysis.request, to_physical_point=physical)
        count = min(study.sizes.coverage_sets, MOST_SETS // 3)
        yield from joint_trials(problem, _DECAYS, count, list(map(study.generator, FAMILIES)))
    for points in analysis.data_sets:
        assert isinstance(points, HybridPoints)
        if (points.side, points.momentum_gev) == (study.fit.part, study.fit.momentum_gev):
            yield from _trials_of(LametProblem(points, analysis.request), study)


def _trials_of(problem: LametProblem, study: Study) -> Iterator[Trial]:
    count = min(study.sizes.coverage_sets, MOST_SETS)
    nodes, weights = unit_rule(100 + int(problem.points.nu.max()))
    kernel = _matched_waves(problem, nodes) * weights
    x = X[(problem.window[0] <= X) & (problem.window[1] >= X)]
    z_fm = problem.points.nu[:, None] * HBAR_C / problem.points.momentum_gev

    truths = []
    synthetic = []
    for family in FAMILIES:
        generator = study.generator(family)
        where = np.concatenate([nodes, x])
        f = problem.rest_value * members(family, count, where, problem.points.side, generator)
        data = gaussian_noise(problem.cov, count, generator)
        for k in range(count):
            damping = _DECAYS[k % len(_DECAYS)](z_fm, nodes, generator.uniform(0.5, 1.5))
            data[k] += (damping * kernel) @ f[k, : len(nodes)]
        truths.append(f[:, len(nodes) :])
        synthetic.append(data)

    centres, widths = (np.split(values, len(FAMILIES)) for values in _band(problem, x, synthetic))
    for k, family in enumerate(FAMILIES):
        bands = {"hierarchical": Band(centres[k], widths[k])}
        yield Trial(family=family, tuned_on=True, x=x, truth=truths[k], bands=bands)


def _matched_waves(problem: LametProblem, nodes: Array) -> Array:
    """(1 + K) cos(x lambda), or with sin, indexed [point, x]."""
    quantity = problem.quantity
    assert quantity.mu and quantity.alpha_s is not None
    wave = np.cos if problem.points.side == "re" else np.sin
    waves = wave(np.outer(lambdas(), nodes))
    matched = waves + problem.kernel.times(waves, quantity.mu, quantity.alpha_s)
    return np.asarray(interpolation_rows(problem.points.nu) @ matched)


def _band(problem: LametProblem, x: Array, synthetic: list[Array]) -> Band:
    """As the fit gives it, with the errors of theory."""
    inversion = Inversion(
        problem.kernel,
        np.append(problem.window[0], x),
        problem.quantity,
        resum=problem.scheme.resum,
    )
    h = problem.continuation().bands(np.vstack(synthetic), inversion.rows)
    variance = h.variance
    for shifts in inversion.theory_shifts(h.mean, h.undamped, problem.rest_value).values():
        variance = variance + (shifts**2).sum(axis=-1)
    # The resummation starts from the first x, which so has to be the edge of the window.
    return Band((h.mean @ inversion.rows.T)[:, 1:], np.sqrt(variance[:, 1:]))
