"""What holds for any data, tried on seeded random slices."""

import numpy as np
import pytest

import partongp
from partongp.settings import METHODS
from tests.helpers import random_problem

SEEDS = range(12)


def assert_same(fit, mean, std, tolerance=1e-6):
    assert np.abs((fit.mean - mean) / fit.std).max() < tolerance
    assert np.abs(std / fit.std - 1).max() < tolerance


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("seed", SEEDS)
class TestEveryMethod:
    def test_result_scales_with_the_data(self, seed, method):
        nu, mean, cov, part = random_problem(seed)
        fit = partongp.reconstruct(nu, mean, cov, part, method=method)
        scaled = partongp.reconstruct(nu, 100 * mean, 1e4 * cov, part, method=method)
        assert scaled.sigma == pytest.approx(100 * fit.sigma, rel=1e-6)
        assert_same(fit, scaled.mean / 100, scaled.std / 100)

    def test_order_of_the_points_is_immaterial(self, seed, method):
        nu, mean, cov, part = random_problem(seed)
        order = np.random.default_rng(seed).permutation(len(nu))
        fit = partongp.reconstruct(nu, mean, cov, part, method=method)
        mixed = partongp.reconstruct(
            nu[order], mean[order], cov[order][:, order], part, method=method
        )
        assert_same(fit, mixed.mean, mixed.std)

    def test_covariance_is_symmetric_and_positive(self, seed, method):
        fit = partongp.reconstruct(*random_problem(seed), method=method, normalization=1)
        values = np.linalg.eigvalsh(fit.cov)
        np.testing.assert_array_equal(fit.cov, fit.cov.T)
        assert values[0] > -1e-14 * values[-1]

    def test_many_vectors_at_once_equal_single_calls(self, seed, method):
        nu, mean, cov, part = random_problem(seed)
        means = mean * np.array([[0.5], [1], [3]])
        many = partongp.reconstruct_many(nu, means, cov, part, method=method, normalization=None)
        for row, sigma, f, std in zip(means, many.sigma, many.mean, many.std, strict=True):
            fit = partongp.reconstruct(nu, row, cov, part, method=method)
            assert sigma == pytest.approx(fit.sigma, rel=1e-6)
            assert_same(fit, f, std)


@pytest.mark.parametrize(
    "options",
    [{}, {"anchor": -2}, {"x_max": 2}, {"error_factor": 2, "signal_factor": 0.1}],
    ids=str,
)
@pytest.mark.parametrize("seed", SEEDS)
def test_widest_band_beyond_the_anchor_meets_the_target(seed, options):
    nu, mean, cov, part = random_problem(seed)
    fit = partongp.reconstruct(nu, mean, cov, part, **options)
    at = options.get("anchor", -1)
    target = max(
        options.get("error_factor", 1.3) * cov[at, at] ** 0.5,
        options.get("signal_factor", 0.3) * abs(mean[at]),
    )
    coarse = np.linspace(nu[at], 150, 600)
    peak = coarse[fit.fourier(coarse).std.argmax()]
    fine = np.linspace(max(nu[at], peak - 0.3), peak + 0.3, 400)
    assert fit.fourier(fine).std.max() == pytest.approx(target, rel=1e-6)
