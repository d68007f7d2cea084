"""The closure test of a GPD. One decomposition serves all its data sets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from partongp.arrays import Array, gauss_legendre, gaussian_noise
from partongp.kinds.gpd import d_term
from partongp.kinds.gpd.fitted import value_rows
from partongp.kinds.gpd.phase import centred
from partongp.kinds.gpd.problem import GpdProblem
from partongp.kinds.gpd.solve import Decomposition, interpolation_in_t
from partongp.kinds.gpd.truths import TUNED_ON, Truth, moving_profile
from partongp.studies.coverage import Band, Study, Trial, X, fitted_size

MOST_SETS = 100  # of each family, since each truth is integrated in two dimensions
FAMILIES = {**TUNED_ON, "moving_profile": moving_profile}
_PROFILE_NODES = 32


def trials(study: Study) -> Iterator[Trial]:
    """In the forward limit, and at one xi and t in the midst of the data."""
    analysis = study.analysis()
    data_sets: Sequence[Any] = analysis.data_sets
    assert study.fit.part is not None
    data_sets = [centred(data, analysis.request) for data in data_sets]
    problem = GpdProblem(data_sets, analysis.request, study.fit.part)
    sign = (problem.d_term_sign or 0) if problem.fits_d_term else 0
    count = min(study.sizes.coverage_sets, MOST_SETS)

    truths: list[Truth] = []
    synthetic = []
    for family, draw in FAMILIES.items():
        generator = study.generator(family)
        shapes = [Truth(draw(generator)).normalised() for _ in range(count)]
        exact = _predictions(problem, shapes)
        size = _size_of_data(problem, exact.mean(axis=0))
        truths += [Truth(shape.shape, shape.size / size) for shape in shapes]
        synthetic.append(size * exact + _noise(problem, count, generator))

    # Each truth has a D-term of its own size, up to about that of one light flavour.
    d_terms = np.zeros(len(truths))
    if sign:
        d_terms = problem.unit * study.generator("d_term").uniform(-0.5, 1.5, len(truths))
    typical = problem.d_term_kernel[:, 0] * d_term.typical_d_1(problem.where.t)

    solver = Decomposition(problem, np.vstack(synthetic) + np.outer(d_terms, typical))
    for xi, t in dict.fromkeys([(0.0, 0.0), _midst(problem)]):
        centre, width = solver.bands(
            value_rows(problem.modes, problem.part, X, xi, t, d_term_sign=sign)
        )
        values = np.array([truth.at(X, xi, t, problem.part) for truth in truths])
        if problem.part == "im":
            shape = 2 * sign * d_term.terms(X / max(xi, 1e-12))[:, 0] * d_term.typical_d_1(t)
            values += np.outer(d_terms, shape)
        for k, family in enumerate(FAMILIES):
            rows = slice(k * count, (k + 1) * count)
            yield Trial(
                family=family,
                tuned_on=family in TUNED_ON,
                truth=values[rows],
                bands={"hierarchical": Band(centre[rows], width[rows])},
                place=f"xi = {xi:.3g}, t = {t:.3g}",
            )


def _midst(problem: GpdProblem) -> tuple[float, float]:
    """The median xi of the data, and the median t there."""
    where = problem.where
    xi = float(np.quantile(where.xi, 0.5, method="higher"))
    return xi, float(np.quantile(where.t[where.xi == xi], 0.5, method="lower"))


def _predictions(problem: GpdProblem, truths: list[Truth]) -> Array:
    """The data of each truth, through the kernel of the fit."""
    rule = problem.rule
    t, to_points = interpolation_in_t(problem.where.t)
    y, weights = gauss_legendre(_PROFILE_NODES)
    to_rule = rule.through_y(np.diag(weights), y)
    kernel = problem.kernel.reshape(len(to_points), -1)
    predictions = []
    for truth in truths:
        on_nodes = truth.shape(rule.beta[:, None], y, t[:, None, None]) / truth.size @ to_rule
        predictions.append(np.vecdot(kernel @ on_nodes.reshape(len(t), -1).T, to_points))
    return np.array(predictions)


def _size_of_data(problem: GpdProblem, typical: Array) -> float:
    """The size of truths that resembles the data: the normalization, or else a fit of it."""
    if problem.size.exact is not None:
        return problem.size.factor * problem.size.exact
    return fitted_size(typical, problem.mean, np.maximum(problem.errors, 1e-7 * problem.unit))


def _noise(problem: GpdProblem, count: int, generator: np.random.Generator) -> Array:
    """With the lattice's effects, drawn from their priors."""
    noise = np.hstack([gaussian_noise(data.cov, count, generator) for data in problem.data_sets])
    for shifts in problem.effects.values():
        noise += generator.standard_normal((count, shifts.shape[1])) @ shifts.T
    return noise
