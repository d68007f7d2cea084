import numpy as np
import pytest
from scipy.stats import multivariate_normal

import partongp
from partongp.gp.grid import grid_for
from partongp.observables.fourier import fourier_rows
from partongp.settings import METHODS, Settings
from tests.helpers import random_problem
from tests.trials.peers import log_kernel
from tests.trials.problems import lattice_points, problem_of

NU, MEAN, COV = lattice_points(6)


def test_normalization_is_an_exact_point_that_is_added_once():
    given = partongp.reconstruct(NU, MEAN, COV, normalization=1)
    added = partongp.reconstruct(NU[1:], MEAN[1:], COV[1:, 1:], normalization=1)
    np.testing.assert_array_equal(given.mean, added.mean)
    total = added.moments([0])
    assert total.mean[0] == pytest.approx(1, abs=1e-8)
    assert total.std[0] < 1e-6


def test_an_exact_zero_of_the_imaginary_part_changes_nothing():
    nu, mean, cov = lattice_points(3, "im")
    plain = partongp.reconstruct(nu, mean, cov, "im")
    padded = partongp.reconstruct(
        np.pad(nu, (1, 0)), np.pad(mean, (1, 0)), np.pad(cov, (1, 0)), "im"
    )
    np.testing.assert_allclose(padded.mean, plain.mean, atol=1e-9)


@pytest.mark.parametrize("method", METHODS)
def test_exact_knowledge_is_met(method):
    fit = partongp.reconstruct(
        NU,
        MEAN,
        COV,
        method=method,
        vanish_at_one=True,
        values=[{"x": 0.123, "value": 2.5}],
        moments=[{"n": 3, "value": 0.025}],
    )
    np.testing.assert_allclose(fit.at([1, 0.123]).mean, [0, 2.5], atol=1e-6)
    assert fit.moments([3]).mean[0] == pytest.approx(0.025, abs=1e-6)
    assert fit.at([1, 0.123]).std.max() < 1e-5


def test_a_value_with_an_error_is_combined_by_its_weight():
    before = partongp.reconstruct(NU, MEAN, COV, sigma=1).at([0.1])
    known = {"x": 0.1, "value": 2.0, "error": 0.3}
    after = partongp.reconstruct(NU, MEAN, COV, sigma=1, values=[known]).at([0.1])
    weights = np.array([before.std[0], 0.3]) ** -2
    assert after.std[0] == pytest.approx(weights.sum() ** -0.5)
    assert after.mean[0] == pytest.approx(np.average([before.mean[0], 2], weights=weights))


def test_chi2_raises_small_eigenvalues_to_its_own_floor():
    fit = partongp.reconstruct(NU, MEAN, COV)
    residual = fit.fourier(NU).mean - MEAN
    assert fit.chi2_floored == pytest.approx((residual**2 / np.maximum(COV.diagonal(), 1e-6)).sum())


def test_samples_have_the_mean_and_covariance_and_keep_the_normalization():
    fit = partongp.reconstruct(NU, MEAN, COV)
    draws = fit.sample(20_000, seed=1)
    assert np.abs((draws.mean(axis=0) - fit.mean) / fit.std).max() < 0.03
    assert np.abs((np.cov(draws.T) - fit.cov) / np.outer(fit.std, fit.std)).max() < 0.05
    total = draws @ fourier_rows(grid_for(fit.settings), np.zeros(1), "re")[0]
    assert np.abs(total - 1).max() < 1e-5
    np.testing.assert_array_equal(draws[:3], fit.sample(20_000, seed=1)[:3])


def test_the_data_decide_where_they_halve_the_prior():
    fit = partongp.reconstruct(NU, MEAN, COV)
    low, high = fit.data_range
    assert 0.02 < low < 0.2
    assert np.all(fit.std[(fit.x >= low) & (fit.x <= high)] < fit.sigma / 2)
    assert partongp.reconstruct(NU[1:], MEAN[1:], np.eye(6), sigma=0.1).data_range is None


def test_warnings_name_a_bad_fit_and_a_distant_prior():
    assert partongp.reconstruct(*lattice_points(9)).warnings == []
    jagged = MEAN + 0.2 * (-1) ** np.arange(7) * (NU > 0)
    assert "fit badly" in partongp.reconstruct(NU, jagged, COV).warnings[0]
    assert "prior widths" in " ".join(partongp.reconstruct(NU, MEAN, COV, sigma=0.3).warnings)


@pytest.mark.parametrize("grid_points", [100, 8])
def test_evidence_is_the_density_of_the_data(grid_points):
    nu, mean, cov, part = random_problem(0)
    assert len(nu) > 8  # so that the coarse grid has fewer modes than there are data
    problem = problem_of(nu, cov, part, Settings(grid_points=grid_points))
    rows = problem.rows
    x = problem.grid.x
    sigma = np.array([0.3, 2.0])
    computed = problem.solver(problem.prior()).log_evidence(mean[None], sigma)[0]
    expected = [
        multivariate_normal.logpdf(mean, s * rows.sum(1), cov + rows @ log_kernel(x, x, s) @ rows.T)
        for s in sigma
    ]
    np.testing.assert_allclose(
        computed - np.linalg.slogdet(2 * np.pi * cov)[1] / 2, expected, rtol=1e-7
    )


def test_evidence_method_is_the_weighted_average_of_fixed_priors():
    nu, mean, cov, part = random_problem(2)
    fit = partongp.reconstruct(nu, mean, cov, part, method="evidence")
    rows = fourier_rows(grid_for(fit.settings), nu, part)
    weights = []
    means = []
    squares = []
    for stretch in 2 ** (np.arange(-2, 5) / 2):
        kernel = log_kernel(fit.x, fit.x, 1) ** stretch**-2
        for sigma in np.abs(mean).max() * np.geomspace(1 / 30, 100, 60):
            total = cov + sigma**2 * rows @ kernel @ rows.T
            gain = sigma**2 * np.linalg.solve(total, rows @ kernel).T
            residual = mean - sigma * rows.sum(1)
            chi2 = residual @ np.linalg.solve(total, residual)
            weights.append(np.exp(-(chi2 + np.linalg.slogdet(total)[1]) / 2))
            means.append(sigma + gain @ residual)
            squares.append(means[-1] ** 2 + sigma**2 * (kernel - gain @ rows @ kernel).diagonal())
    f, square = (np.average(values, axis=0, weights=weights) for values in (means, squares))
    assert np.abs((fit.mean - f) / fit.std).max() < 1e-3
    np.testing.assert_allclose(fit.std, np.sqrt(square - f**2), rtol=1e-3)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"mean": [1, np.nan, 1, 1, 1, 1, 1]}, r"mean\[1\] is nan"),
        ({"mean": MEAN[:-1]}, "7 values of nu but 6 means"),
        ({"mean": MEAN + 0j}, "complex"),
        ({"nu": -NU}, "negative"),
        ({"nu": 1000 * NU}, "units of nu"),
        ({"cov": COV.diagonal()}, "7 by 7"),
        ({"cov": COV + np.triu(np.full((7, 7), 1e-5), 1)}, "not symmetric"),
        ({"cov": -COV}, "negative beyond rounding"),
        ({"part": "real part"}, "'re' or 'im'"),
        ({"anchor": -9}, "from -1 to -7"),
        ({"anchor": 0}, "anchor"),
        ({"method": "best"}, "method"),
        ({"grid_points": 10**9}, "grid_points"),
        ({"corelation_length": 1}, "Did you mean 'correlation_length'"),
        ({"normalization": 2}, "data hold exactly"),
        ({"values": [{"x": 1.5, "value": 0}]}, "beyond x_max"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(partongp.InputError, match=words):
        partongp.reconstruct(**{"nu": NU, "mean": MEAN, "cov": COV} | change)


def test_a_prescription_without_a_root_says_so():
    with pytest.raises(partongp.NoSolutionError, match="zero width"):
        partongp.reconstruct([1, 2], [0.5, 0], np.diag([1e-4, 0]))
    nu = np.linspace(0, 30, 31)
    with pytest.raises(partongp.NoSolutionError, match="for every sigma"):
        partongp.reconstruct(nu, 1 / (1 + nu / 30), 1e-8 * np.eye(31), grid_points=8)
