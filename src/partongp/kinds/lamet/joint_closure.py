"""The closure test of the joint fit. One decomposition of each model serves all its data sets."""

from collections.abc import Iterator, Sequence

import numpy as np

from partongp.arrays import Array, gaussian_noise
from partongp.gp.grid import grid_for
from partongp.kinds.lamet.joint import JointProblem
from partongp.kinds.lamet.kernel import lambdas
from partongp.kinds.lamet.truths import Decay, lattice_effects
from partongp.studies.coverage import Band, Trial, X
from partongp.studies.truths import FAMILIES, members, unit_rule


def joint_trials(
    problem: JointProblem,
    decays: Sequence[Decay],
    count: int,
    generators: Sequence[np.random.Generator],
) -> Iterator[Trial]:
    """Each family of f has its generator. The data have the effects that the fit allows for."""
    nodes, weights = unit_rule(100 + int(problem.conditions["nu"].max()))
    wave = np.cos if problem.part == "re" else np.sin
    kernel = problem.matched(wave(np.outer(lambdas(), nodes))) * weights
    x = X[(problem.window[0] <= X) & (problem.window[1] >= X)]
    left_out = {"spacing_fm": "discretisation", "pion_mass_mev": "mass_dependence"}
    where = {
        key: values
        for key, values in problem.conditions.items()
        if key not in left_out or left_out[key] in problem.effects.sizes
    }
    truths = []
    synthetic = []
    for family, generator in zip(FAMILIES, generators, strict=True):
        f = problem.rest_value * members(
            family, count, np.append(nodes, x), problem.part, generator
        )
        data = gaussian_noise(problem.cov, count, generator)
        data[:, len(kernel) :] = problem.rest_value
        for k in range(count):
            damping = decays[k % len(decays)](
                where["z_fm"][:, None], nodes, generator.uniform(0.5, 1.5)
            )
            effects = problem.rest_value * lattice_effects(where, problem.part, generator)
            data[k, : len(kernel)] += (damping * kernel) @ f[k, : len(nodes)] + effects
        truths.append(f[:, len(nodes) :])
        synthetic.append(data)

    centres, widths = (
        np.split(values, len(FAMILIES)) for values in _band(problem, x, np.vstack(synthetic))
    )
    for k, family in enumerate(FAMILIES):
        bands = {"hierarchical": Band(centres[k], widths[k])}
        yield Trial(family=family, tuned_on=True, x=x, truth=truths[k], bands=bands)


def _band(problem: JointProblem, x: Array, data: Array) -> Band:
    """As the fit gives it, with the error of truncation."""
    rows = grid_for(problem.settings).interpolation_rows(x)
    fits, weights = problem.mixture(data)
    function = np.zeros((len(data), rows.shape[1]))
    square = np.zeros((len(data), len(x)))
    for fit, weight in zip(fits, weights[:, :, None], strict=True):
        if weight.any():
            function += weight * fit.means()
            centre, width = fit.bands(rows)
            square += weight * (centre**2 + width**2)
    mean = function @ rows.T
    variance = np.maximum(square - mean**2, 0) + (problem.next_order(function, x) ** 2).sum(axis=-1)
    return Band(mean, np.sqrt(variance))
