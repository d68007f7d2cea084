import numpy as np
import pytest

import partongp
from partongp.config import Robustness
from partongp.paper.claims import valley
from partongp.paper.robustness import correlations, redraws
from partongp.paper.verdicts import Claim
from partongp.storage.tables import read_csv
from tests.helpers import A094M358
from tests.trials.problems import lattice_points

DATA = partongp.read(A094M358).data


def test_a_model_correlates_the_statistical_errors_alone():
    cov = correlations(DATA, Robustness(), 0)["hinted"].cov
    stat = {
        (r["part"], float(r["z"]), float(r["p"])): float(r["stat_error"])
        for r in read_csv(A094M358 / "points.csv")
    }
    np.testing.assert_allclose(cov.diagonal(), DATA.cov.diagonal())
    assert np.linalg.eigvalsh(cov)[0] > 0
    at = {(z, p): k for k, (z, p) in enumerate(zip(DATA.z[:72], DATA.p, strict=False))}
    for other, expected in (((11, 5), 0.4), ((11, 3), 0), ((10, 4), 0.8), ((10, 6), 0.32)):
        correlation = cov[at[11, 4], at[other]] / stat["re", 11, 4] / stat["re", *other]
        assert correlation == pytest.approx(expected, abs=0.01)


def test_redraws_scatter_by_the_reading_error():
    means = [redraw.mean for redraw in redraws(DATA, Robustness(redraws=1000), 0).values()]
    np.testing.assert_allclose(np.std(means, axis=0), DATA.reading_error, rtol=0.1, atol=1e-12)


def test_one_changed_verdict_ends_robustness():
    claim = Claim("k", "", "", "{} and {}", [1.0, 2.0], "", "", True)
    same, other = (
        {"name": "redraw 1", "claims": {"k": {"verdict": v, "numbers": [3, 2]}}}
        for v in ("reproduced", "differs")
    )
    assert (claim.row([same])["robust"], claim.row([other])["robust"]) == ("yes", "no")
    assert claim.row([same])["range"] == "[1, 3] and 2"


def test_the_valley_has_the_chi2_of_a_separate_implementation():
    points = lattice_points(3, "im")
    fit = partongp.reconstruct(*points, "im")
    ansatz = partongp.fit_ansatz(*points, "im", replicas=2)
    best, excess = valley(fit, ansatz, np.array([50, 1.5, -0.5]), np.array([122.0, 9, 4]))
    np.testing.assert_allclose(best + excess, [15.7, 16.3, 17.2], atol=0.06)
