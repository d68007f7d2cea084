"""What a caller may pass as points, at any scale and with any covariance."""

import gvar
import numpy as np
import pytest

import partongp
from partongp.data.covariance import rank
from partongp.settings import METHODS
from tests.trials.problems import lattice_points
from tests.trials.shrinkage import few_configurations

NU, MEAN, COV = (array[1:] for array in lattice_points(6))
COV = COV[:, 1:]
ERROR = np.sqrt(COV.diagonal())


def test_errors_may_be_a_vector_or_inside_gvars():
    cov = np.outer(ERROR, ERROR) * (0.5 + 0.5 * np.eye(6))
    for points, expected in (((MEAN, None, ERROR), COV), ((gvar.gvar(MEAN, cov), None, None), cov)):
        fit = partongp.reconstruct(NU, *points[:2], error=points[2])
        np.testing.assert_allclose(fit.cov, partongp.reconstruct(NU, MEAN, expected).cov, atol=1e-9)


def test_masked_entries_are_never_fitted():
    masked = np.ma.masked_invalid(np.where(NU[2] == NU, np.nan, MEAN))
    kept = NU[2] != NU
    for fit in (partongp.reconstruct, partongp.fit_ansatz):
        np.testing.assert_array_equal(fit(NU, masked, COV).nu, NU[kept])
    matched = partongp.reconstruct_matched(NU, NU / 30, masked, COV)
    np.testing.assert_array_equal(matched.z_fm, NU[kept] / 30)


@pytest.mark.parametrize("factor", [1e-9, 1e9])
@pytest.mark.parametrize("exact", [True, False])
def test_every_fit_scales_with_the_data(factor, exact):
    def fits(s):
        points = (NU, s * MEAN, s**2 * COV)
        keys = {"normalization": s if exact else None}
        posteriors = [partongp.reconstruct(*points, method=method, **keys) for method in METHODS]
        return posteriors, partongp.fit_ansatz(*points, replicas=20, **keys)

    (plain, ansatz) = fits(1)
    (scaled, scaled_ansatz) = fits(factor)
    for one, other in zip(plain, scaled, strict=True):
        assert np.abs((other.mean / factor - one.mean) / one.std).max() < 1e-6
        np.testing.assert_allclose(other.std / factor, one.std, rtol=1e-6)
        assert other.chi2 == pytest.approx(one.chi2, rel=1e-5)
    np.testing.assert_allclose(scaled_ansatz.norm / factor, ansatz.norm, rtol=1e-3)
    np.testing.assert_allclose(scaled_ansatz.chi2, ansatz.chi2, rtol=1e-6)


@pytest.mark.parametrize("method", METHODS)
def test_the_prior_takes_either_sign(method):
    fit = partongp.reconstruct(NU, MEAN, COV, method=method)
    mirror = partongp.reconstruct(NU, -MEAN, COV, method=method, prior_sign=-1)
    np.testing.assert_allclose((-mirror.mean, mirror.std), (fit.mean, fit.std), atol=1e-9)


@pytest.mark.parametrize("digits", [4, 6, 17])
def test_the_rank_is_seen_through_rounding(digits):
    for seed in range(20):
        for samples, expected in ((6, 5), (8, 7), (50, 8)):
            cov = np.cov(np.random.default_rng(seed).standard_normal((8, samples)))
            printed = np.array([[float(f"{entry:.{digits}e}") for entry in row] for row in cov])
            assert rank(printed) == (expected, 8)


def test_shrinkage_restores_the_coverage_of_six_configurations():
    (coverage, far), (mended, mended_far) = (
        few_configurations(s, "hierarchical", 150) for s in (0, 0.5)
    )
    assert far > 0.05 and coverage < 0.5
    assert mended > 0.6 and mended_far < 0.02


def test_results_have_a_short_repr():
    many = partongp.reconstruct_many(NU, [MEAN], COV)
    for result in (partongp.reconstruct(NU, MEAN, COV), partongp.fit_ansatz(NU, MEAN, COV), many):
        assert len(repr(result)) < 100
