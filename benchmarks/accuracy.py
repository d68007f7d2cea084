"""The largest errors of mean and width, in units of the band, beside 50-digit arithmetic."""

from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row
from partongp.arrays import errors_of
from tests.trials.exact import exact_band
from tests.trials.peers import Fredipy, explicit_band
from tests.trials.problems import closure_tests, lattice_points


def rows() -> Iterator[Row]:
    for fit in closure_tests():
        yield errors(f"synthetic closure, nu_max = {fit.nu.max():g}", fit)
    yield errors("digitised, z = 6a", partongp.reconstruct(*lattice_points(6)))


def errors(problem: str, fit: partongp.Posterior) -> Row:
    mean, std = exact_band(fit)
    bands = {"partongp": (fit.mean, fit.std), "explicit inverse": explicit_band(fit)}
    try:
        centre, cov = Fredipy(fit).predict(fit.sigma, fit.x)
        bands["fredipy"] = centre, errors_of(cov)
    except np.linalg.LinAlgError:
        pass
    misses = {
        name: f"{np.abs((centre - mean) / std).max():.2g}, {np.abs(width / std - 1).max():.2g}"
        for name, (centre, width) in bands.items()
    }
    return {"problem": problem, **misses, "fredipy": misses.get("fredipy", "Cholesky fails")}
