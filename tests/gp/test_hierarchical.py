import numpy as np
import pytest
from scipy.stats import multivariate_normal

import partongp
from partongp.gp.hierarchical import Hierarchical
from partongp.settings import Settings
from tests.helpers import random_problem
from tests.trials import calibration
from tests.trials.kinematics import random_slices
from tests.trials.problems import lattice_points, problem_of


@pytest.mark.parametrize("seed", range(4))
def test_minus_the_data_give_minus_f_and_no_anchor_counts(seed):
    nu, mean, cov, part = random_problem(seed)
    fit = partongp.reconstruct(nu, mean, cov, part, method="hierarchical")
    keys = {"anchor": -2, "error_factor": 3, "method": "hierarchical"}
    other = partongp.reconstruct(nu, -3.7 * mean, 3.7**2 * cov, part, **keys)
    np.testing.assert_allclose((other.mean / -3.7, other.std / 3.7), (fit.mean, fit.std), atol=1e-8)


def test_it_is_the_average_of_its_components_by_the_textbook_formulae():
    nu, mean, cov, part = random_problem(3)
    problem = problem_of(nu, cov, part, Settings())
    mixture = Hierarchical(problem, mean[None])
    shapes = mixture._shapes
    rows = problem.rows
    logs = []
    means = []
    covs = []
    for factor, weight in zip(shapes.factor, shapes.weight, strict=True):
        for s in mixture._scale:
            kernel = s**2 * factor @ factor.T
            total = cov + rows @ kernel @ rows.T
            gain = np.linalg.solve(total, rows @ kernel).T
            prior = np.log(weight) - shapes.hyperprior.tilt * np.log(s)
            logs.append(prior + multivariate_normal.logpdf(mean, cov=total))
            means.append(gain @ mean)
            covs.append(kernel - gain @ rows @ kernel + np.outer(means[-1], means[-1]))
    weights = np.exp(np.array(logs) - max(logs)).reshape(len(shapes.weight), -1)
    # The rungs at both ends count by their share of the range.
    ends = mixture._weight[0].sum(axis=0) / weights.sum(axis=0)
    np.testing.assert_allclose(ends[1:-1], ends[1], rtol=1e-5)
    f, square = (np.average(values, 0, (weights * ends).ravel()) for values in (means, covs))
    np.testing.assert_allclose(mixture.gaussian()[0], f, atol=1e-5)
    np.testing.assert_allclose(mixture.gaussian()[1], square - np.outer(f, f), atol=1e-4)


@pytest.mark.parametrize("truths", ["families", "global fits"])
def test_the_band_is_sharp_and_honest_on_new_slices(truths, request, monkeypatch):
    monkeypatch.setattr(calibration, "METHODS", ("paper", "hierarchical"))
    monkeypatch.setattr(calibration, "SETS", 100)
    families = calibration.synthetic()
    if truths == "global fits":
        families = calibration.global_fits(
            request.getfixturevalue("reference_data") / "global-fits"
        )
    paper, hierarchical = calibration.cells(families, list(random_slices(30, seed=11)))
    score, width = np.exp(np.log(hierarchical[:2] / paper[:2]).mean(axis=(1, 2, 3)))
    assert score <= 0.7 and width <= 1
    assert np.percentile(hierarchical[2], 5) >= 0.6 and hierarchical[3].mean() <= 0.005


@pytest.mark.parametrize("shape", [lambda x: 4 * x**3, lambda x: 1 + np.sin(4 * np.pi * x)])
def test_precise_data_overrule_the_trend(shape):
    x = (np.arange(4000) + 0.5) / 4000
    nu = np.arange(21.0)
    mean = (np.cos(np.outer(nu, x)) * shape(x)).mean(axis=1)
    fit = partongp.reconstruct(nu, mean, error=1e-3, method="hierarchical")
    assert fit.chi2 < len(nu)
    assert np.abs((fit.mean - shape(fit.x)) / fit.std)[5:80].max() < 3


def test_the_gain_is_the_derivative_of_the_mean():
    nu, mean, cov = lattice_points(6)
    problem = problem_of(nu, cov, "re", Settings())
    steps = 1e-6 * np.eye(len(nu))[1:]
    mixture = Hierarchical(problem, mean[None])
    slopes = (Hierarchical(problem, mean + steps).bands()[0] - mixture.gaussian()[0]) / 1e-6
    assert np.abs(slopes.T - mixture.gain()[:, 1:]).max() < 0.02 * np.abs(slopes).max()
