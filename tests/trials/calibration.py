"""The coverage of each method, cell by cell, for families of truths."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline

from partongp.arrays import Array, gaussian_noise
from partongp.gp.methods import RULES
from partongp.gp.rows import moment_rows
from partongp.settings import METHODS, Part, Settings
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, members, unit_rule
from tests.trials.problems import problem_of

X = np.linspace(0.05, 0.8, 16)
# From x, the part and a source of random numbers to truths, one a row.
Family = Callable[[Array, Part, np.random.Generator], Array]
Slices = list[tuple[Part, Array, Array]]
SETS = 300


def synthetic() -> dict[str, Family]:
    """The project's eight families."""
    return {name: partial(members, name, SETS) for name in FAMILIES}


def global_fits(folder: Path) -> dict[str, Family]:
    """The central curves of the tables in a folder, with |f| of unit integral."""

    def curve(path: Path, x: Array, part: Part, rng: np.random.Generator) -> Array:
        lines = [line for line in path.read_text().splitlines() if line[0].isdigit()]
        at, f, _ = np.loadtxt(lines, delimiter=",").T
        spline = CubicSpline(np.log(at), at * f)
        nodes, weights = unit_rule(200)

        def shape(x: Array) -> Array:
            return np.where(x < at[0], 0, spline(np.log(x)) / x)

        return np.tile(shape(x) / (np.abs(shape(nodes)) @ weights), (SETS, 1))

    return {path.stem: partial(curve, path) for path in sorted(folder.glob("*.csv"))}


def cells(
    families: dict[str, Family], slices: Slices, x_max: float = 1, moments: bool = False
) -> Array:
    """Indexed [method, (score, width, coverage, beyond three bands), family, slice, x]."""
    nodes, weights = (x_max * array for array in unit_rule(200))
    by_slice = []
    powers = np.arange(1.0, 4)
    for at, (part, nu, cov) in enumerate(slices):
        rng = np.random.default_rng(at)
        problem = problem_of(nu, cov, part, Settings(x_max=x_max))
        f = np.array(
            [family(np.concatenate([nodes, X]), part, rng) for family in families.values()]
        )
        whole = f[..., : len(nodes)] * weights
        truth = f[..., len(nodes) :]
        data = (whole @ (np.cos if part == "re" else np.sin)(np.outer(nodes, nu))).reshape(
            -1, len(nu)
        )
        data += gaussian_noise(cov, len(data), rng)
        rows = problem.grid.interpolation_rows(X)
        if moments:
            rows = moment_rows(problem.grid, powers)
            truth = whole @ nodes[:, None] ** powers
        bands = [RULES[method](problem, data).bands(rows) for method in METHODS]
        mean, std = np.reshape(bands, (len(METHODS), 2, *truth.shape)).swapaxes(0, 1)
        miss = np.abs(mean - truth)
        by_slice.append(
            np.mean([interval_score(miss, std), std, miss <= std, miss > 3 * std], axis=3)
        )
    return np.transpose(by_slice, (2, 1, 3, 0, 4))
