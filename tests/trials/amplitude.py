"""A distribution amplitude on synthetic data, beside their truth."""

from collections.abc import Sequence

import numpy as np

from partongp.arrays import Array
from partongp.kinds.amplitude.closure import fitted_cases
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid
from partongp.kinds.amplitude.problem import AmplitudeProblem
from partongp.kinds.amplitude.truths import SHAPES, Artefacts
from partongp.settings import MatchingSettings, Settings

X = np.linspace(0.1, 0.9, 9)
# The spacing in fm and the number of separations of each lattice, as for the pion's public data.
LATTICES = ((0.0574, 24), (0.0882, 15), (0.1213, 11))
MOMENTA = (1.3, 1.75, 2.2)


def points_on(lattices: Sequence[tuple[float, int]] = LATTICES, stride: int = 1) -> AmplitudePoints:
    """Both parts with no values. Their errors grow with z and P, and are correlated in z."""
    places = [
        (imaginary, spacing, momentum, spacing * step)
        for imaginary in (0, 1)
        for spacing, count in lattices
        for momentum in MOMENTA
        for step in range(1, count + 1, stride)
    ]
    imaginary, spacing, momentum, z_fm = np.array(places).T
    error = 0.012 * (momentum * z_fm) ** 1.5 + 1e-3
    same_curve = np.all([column == column[:, None] for column in (imaginary, spacing, momentum)], 0)
    cov = np.outer(error, error) * np.exp(-np.abs(z_fm - z_fm[:, None]) / 0.8) * same_curve
    where = {"z_fm": z_fm, "momentum_gev": momentum, "spacing_fm": spacing}
    return AmplitudePoints(where, imaginary, 0 * z_fm, cov)


def closure(
    points: AmplitudePoints, artefacts: Artefacts | None, count: int, seed: int = 0
) -> dict[str, Array]:
    """By shape, the misses and the widths, indexed [2, case, number]: phi at X, and then a_2."""
    matching = MatchingSettings(operator="gamma_z_gamma5", alpha_s=0.332)
    problem = AmplitudeProblem([points], matching, Settings(method="hierarchical"))
    grid = amplitude_grid()
    rows = np.vstack([grid.interpolation_rows(X), gegenbauer_rows(grid, np.array([2]))])
    outcomes = {}
    for k, shape in enumerate(SHAPES):
        rng = np.random.default_rng([seed, k])
        truth, band = fitted_cases(problem, shape, artefacts, rows, count, rng)
        outcomes[shape] = np.array([band.centre - truth, band.width])
    return outcomes


def summary(cases: Sequence[Array]) -> dict[str, float]:
    """Of the cases of one or more shapes."""
    miss, width = np.concatenate(cases, axis=1)
    pulls = np.abs(miss) / width
    return {
        "phi held": float(np.mean(pulls[:, :-1] < 1)),
        "beyond 3 bands": float(np.mean(pulls[:, :-1] > 3)),
        "error of phi": float(width[:, :-1].mean()),
        "a_2 held": float(np.mean(pulls[:, -1] < 1)),
        "a_2 beyond 3 bands": float(np.mean(pulls[:, -1] > 3)),
        "error of a_2": float(width[:, -1].mean()),
    }
