"""The posterior beside three implementations that share no code with it."""

import numpy as np
import pytest

import partongp
from partongp.storage.tables import read_csv
from tests.helpers import A094M358, REFERENCE, assert_matches_reference
from tests.trials.exact import exact_band
from tests.trials.peers import Fredipy, explicit_band
from tests.trials.problems import closure_tests, lattice_points


@pytest.mark.parametrize("row", REFERENCE, ids=lambda row: f"sigma{row['sigma']}")
def test_reference_values(row):
    fixed = "z" if "z" in row else "p"
    points = [
        (point["nu"], point["mean"], point["error"])
        for point in read_csv(A094M358 / "points.csv")
        if (point["part"], int(point[fixed])) == (row["part"], row[fixed])
        and int(point["z"]) <= row.get("z_max", 99)
    ]
    nu, mean, error = np.array(points, dtype=float).T
    options = {key: row[key] for key in ("part", "anchor", "x_max", "normalization") if key in row}
    fit = partongp.reconstruct(nu, mean, np.diag(error**2), **options)
    assert_matches_reference(row, fit.sigma, fit.mean, fit.std)


@pytest.mark.parametrize("case", range(3))
def test_closure_fits_agree_with_fifty_digits(case):
    fit = closure_tests()[case]
    mean, std = exact_band(fit)
    assert np.abs((fit.mean - mean) / std).max() < 1e-6
    assert np.abs(fit.std / std - 1).max() < 1e-6
    # The test has teeth: the same formulae in double precision fail it by far.
    assert np.abs(explicit_band(fit)[1] / std - 1).max() > 1e-2


def test_imaginary_part_agrees_with_fifty_digits():
    fit = partongp.reconstruct(*lattice_points(3, "im"), part="im")
    mean, std = exact_band(fit)
    assert np.abs((fit.mean - mean) / std).max() < 1e-6
    assert np.abs(fit.std / std - 1).max() < 1e-6


@pytest.mark.parametrize(("z", "part"), [(3, "re"), (6, "re"), (9, "re"), (3, "im")])
def test_fredipy_agrees(z, part):
    # fredipy integrates with Simpson's rule on other nodes, which sets the tolerance.
    fit = partongp.reconstruct(*lattice_points(z, part), part=part)
    peer = Fredipy(fit)
    sigma = peer.sigma()
    mean, cov = peer.predict(sigma, fit.x)
    assert sigma == pytest.approx(fit.sigma, rel=2e-3)
    assert np.abs((mean - fit.mean) / fit.std).max() < 1e-2
    assert np.abs((cov - fit.cov) / np.outer(fit.std, fit.std)).max() < 1e-2
