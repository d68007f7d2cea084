"""The problems on which the tests and the benchmarks compare: the paper's."""

from pathlib import Path

import numpy as np

from partongp import IoffeTime, Posterior
from partongp.arrays import Array
from partongp.config import Config
from partongp.fits.posing import plain_problem
from partongp.gp.problem import Problem
from partongp.paper.closure import closure_fit, draw_samples
from partongp.seeds import derive_seed
from partongp.settings import Settings
from partongp.storage.tables import read_csv

ROOT = Path(__file__).resolve().parents[2]


def lattice_points(z: int, part: str = "re") -> tuple[Array, Array, Array]:
    """nu, mean and covariance of the digitised a094m358 at one z; Re M(0) = 1 is a point."""
    table = read_csv(ROOT / "data" / "a094m358" / "points.csv")
    rows = [
        (r["nu"], r["mean"], r["error"]) for r in table if (r["z"], r["part"]) == (str(z), part)
    ]
    if part == "re":
        rows.insert(0, ("0", "1", "0"))
    nu, mean, error = np.array(rows, dtype=float).T
    return nu, mean, np.diag(error**2)


def closure_tests() -> list[Posterior]:
    """The closure fits at nu_max = 4, 10 and 25, as the workflow makes them."""
    config = Config()
    closure = config.paper.closure
    samples = draw_samples(closure.population, derive_seed(config.seed, "closure"))
    return [
        closure_fit(samples, case, closure.nu_points, config.reconstruction)
        for case in closure.cases
    ]


def problem_of(nu: Array, cov: Array, part: str, settings: Settings) -> Problem:
    """The problem of points whose values are of order 1."""
    return plain_problem(IoffeTime(nu, None, np.ones(len(nu)), cov, part=part), settings)
