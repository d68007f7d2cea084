"""The closure test of an amplitude: known shapes with hard artefacts, at the real points."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.kinds.amplitude.fit import pose
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid, matched_rows
from partongp.kinds.amplitude.problem import AmplitudeProblem
from partongp.kinds.amplitude.truths import SET_ASIDE, SHAPES, Artefacts
from partongp.studies.coverage import Band, Study, Trial, X

MOST_SETS = 12  # of each family, since each is a fit of its own


class Cases(NamedTuple):
    """Indexed [data set, number]."""

    truth: Array
    band: Band


def trials(study: Study) -> Iterator[Trial]:
    """Each family of phi, with the artefacts that had no part in the prior."""
    analysis = study.analysis()
    data_sets: list[Any] = analysis.data_sets
    problem = pose(data_sets, analysis.request)
    rows = amplitude_grid().interpolation_rows(X)
    count = min(study.sizes.coverage_sets, MOST_SETS)
    for family in SHAPES:
        truth, band = fitted_cases(problem, family, SET_ASIDE, rows, count, study.generator(family))
        yield Trial(family=family, tuned_on=True, truth=truth, bands={"hierarchical": band})


def fitted_cases(
    problem: AmplitudeProblem,
    family: str,
    artefacts: Artefacts | None,
    rows: Array,
    count: int,
    rng: np.random.Generator,
) -> Cases:
    """`rows` act on phi, and give the numbers that are judged."""
    grid = amplitude_grid()
    kernel = matched_rows(problem.nu, problem.conditions["z_fm"], problem.matching)
    cases = []
    for noise in gaussian_noise(problem.noise_cov - np.diag(problem.model_variances), count, rng):
        phi = SHAPES[family](grid.x, rng)
        if not problem.has_odd_half:
            phi = phi + phi[::-1]
        phi /= gegenbauer_rows(grid, np.zeros(1)) @ phi
        m = kernel @ phi
        if artefacts is not None:
            m = artefacts.added_to(m, problem.conditions, rng)
        exact = np.append(np.where(problem.imaginary, m.imag, m.real), problem.known.rows @ phi)
        solution = problem.solve(exact + noise)
        cases.append([rows @ phi, rows @ solution.mean, errors_of(rows @ solution.cov @ rows.T)])
    truth, centre, width = np.moveaxis(np.array(cases), 1, 0)
    return Cases(truth, Band(centre, width))
