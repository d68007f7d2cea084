"""The result of the workflow, with how it moves with the spacing and with the largest z."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.fits.request import Request
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.fit import fit_one, pose
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid
from partongp.kinds.amplitude.problem import AmplitudeProblem
from partongp.kinds.amplitude.result import Amplitude

_SHARES_OF_Z = (0.25, 0.4, 0.55, 0.75, 1.0)
_FEWEST_POINTS = 4


def fit_all(data_sets: Sequence[AmplitudePoints], request: Request) -> dict[str, Amplitude]:
    """The one result, by the name of its file."""
    fit = fit_one(data_sets, request, None)
    problem = pose(data_sets, request)
    variations = {
        "spacing_fm": list(_by_spacing(problem, request)),
        "largest_z_fm": list(_by_largest_z(problem, request)),
    }
    tables = {name: np.array(rows) for name, rows in variations.items() if rows}
    return {"phi": replace(fit, variations=tables)}


def _by_spacing(problem: AmplitudeProblem, request: Request) -> Iterator[Array]:
    """Each lattice alone and as it is, with no effect of its spacing taken out."""
    for spacing in np.unique(problem.conditions.get("spacing_fm", [])):
        chosen = []
        for data in problem.data_sets:
            where = {key: data.conditions[key] for key in ("z_fm", "momentum_gev")}
            chosen.append(data.but(conditions=where).only(data.conditions["spacing_fm"] == spacing))
        yield _row(spacing, [data for data in chosen if len(data.mean)], problem, request)


def _by_largest_z(problem: AmplitudeProblem, request: Request) -> Iterator[Array]:
    z_fm = problem.conditions["z_fm"]
    limits = {z_fm[z_fm <= share * z_fm.max()].max(initial=0) for share in _SHARES_OF_Z}
    for limit in sorted(limits):
        if np.count_nonzero((z_fm <= limit) & ~problem.imaginary) >= _FEWEST_POINTS:
            chosen = [data.only(data.conditions["z_fm"] <= limit) for data in problem.data_sets]
            yield _row(limit, [data for data in chosen if len(data.mean)], problem, request)


def _row(
    place: float, data_sets: list[AmplitudePoints], whole: AmplitudeProblem, request: Request
) -> Array:
    """The place, a_2 with its error, and phi(1/2) with its error."""
    problem = AmplitudeProblem(data_sets, whole.matching, request.settings, whole.known)
    solution = problem.solve(problem.data)
    grid = amplitude_grid()
    rows = np.vstack(
        [gegenbauer_rows(grid, np.array([2])), grid.interpolation_rows(np.array([0.5]))]
    )
    errors = errors_of(rows @ solution.cov @ rows.T)
    return np.append(place, np.column_stack([rows @ solution.mean, errors]))
