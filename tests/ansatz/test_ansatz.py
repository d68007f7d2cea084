from dataclasses import replace

import mpmath
import numpy as np
import pytest
from scipy import stats

import partongp
from partongp.ansatz import shape
from partongp.ansatz.transform import transform
from tests.trials.peers import scipy_loop
from tests.trials.problems import lattice_points


def exact(nu, alpha, beta, part):
    with mpmath.workdps(40):
        a = mpmath.mpf(alpha) + 1
        b = mpmath.mpf(beta) + 1
        value = mpmath.beta(a, b) * mpmath.hyp1f1(a, a + b, 1j * nu)
        return float(value.real if part == "re" else value.imag)


@pytest.mark.parametrize("beta", [-0.999, 0.1, 3.0, 200.0])
@pytest.mark.parametrize(
    ("part", "alpha"),
    [("re", a) for a in (-0.9999, -0.2, 50.0)] + [("im", a) for a in (-1.9999, -1.3, 0.5, 50.0)],
)
def test_transform_is_1f1(part, alpha, beta):
    nu = np.array([0, 0.01, 1, 7, 25, 100])
    expected = np.array([exact(time, alpha, beta, part) for time in nu])
    computed = transform(nu, np.array([alpha]), np.array([beta]), np.ones(1), part)[0]
    assert np.abs(computed - expected).max() < 1e-10 * np.abs(expected).max()


@pytest.mark.parametrize(
    ("part", "alpha"), [("re", -0.2), ("re", -0.99), ("im", 0.5), ("im", -1.5), ("im", -1.99)]
)
def test_precise_data_give_back_their_parameters(part, alpha):
    nu = np.linspace(1, 10, 8)
    mean = np.array([2.5 * exact(time, alpha, 3, part) for time in nu])
    fit = partongp.fit_ansatz(nu, mean, 1e-16 * np.eye(8), part, replicas=5, floor_re=1e-13)
    fitted = np.column_stack([fit.alpha, fit.beta, fit.norm])
    np.testing.assert_allclose(fitted, np.tile([alpha, 3, 2.5], (5, 1)), atol=1e-5)
    assert fit.converged.all()
    assert not fit.at_bound.any()


@pytest.mark.parametrize(("z", "part"), [(3, "re"), (9, "re"), (3, "im")])
def test_no_start_of_scipy_finds_a_lower_chi2(z, part):
    nu, mean, cov = lattice_points(z, part)
    fit = partongp.fit_ansatz(nu, mean, cov, part, replicas=40)
    best = np.min([scipy_loop(fit, cov, start) for start in [(0, 3), (-0.8, 0), (20, 60)]], axis=0)
    assert np.all(fit.chi2 < best + 1e-6)
    for replica in range(3):
        alpha = fit.alpha[replica]
        beta = fit.beta[replica]
        norm = fit.norm[replica]
        residual = [norm * exact(time, alpha, beta, part) for time in nu] - fit.data[replica]
        variance = np.maximum(cov.diagonal(), 1e-7)
        assert fit.chi2[replica] == pytest.approx((residual**2 / variance).sum(), rel=1e-7)


def test_replicas_are_seeded_draws_from_the_data():
    nu, mean, cov = lattice_points(6)
    fit, again, other = (partongp.fit_ansatz(nu, mean, cov, seed=seed) for seed in (0, 0, 1))
    np.testing.assert_array_equal(fit.alpha, again.alpha)
    assert not np.any(fit.alpha == other.alpha)
    np.testing.assert_allclose(fit.data.std(axis=0), np.sqrt(cov.diagonal()), rtol=0.1)
    assert fit.gaussian


def test_piles_at_the_bounds_are_reported_whole_and_are_no_modes():
    fit = partongp.fit_ansatz(*lattice_points(3, "im"), part="im")
    assert len(fit.alpha) == 1000
    assert fit.modes == []
    assert not fit.gaussian
    edge = (
        (fit.alpha > 49.999) | (fit.alpha < -1.99989) | (fit.beta < -0.99989) | (fit.beta > 199.99)
    )
    np.testing.assert_array_equal(fit.at_bound, edge)


def test_two_modes_away_from_the_bounds_are_found():
    fit = partongp.fit_ansatz(*lattice_points(6))
    split = replace(fit, beta=fit.beta + 30 * (np.arange(1000) < 300))
    assert [share for *_, share in split.modes] == [0.7, 0.3]


def test_a_skewed_single_mode_gets_no_band():
    fit = partongp.fit_ansatz(*lattice_points(6))
    skewed = replace(fit, beta=np.random.default_rng(0).lognormal(1, 1, 1000))
    assert len(skewed.modes) == 1
    assert not skewed.gaussian


@pytest.mark.parametrize("skew", [0, 3])
def test_the_shape_of_replicas_is_judged_as_by_scipy(skew):
    values = stats.skewnorm(skew).rvs(300, random_state=1)
    normal = stats.norm(values.mean(), values.std())
    distance = stats.ks_1samp(values, normal.cdf).statistic
    assert shape.distance_from_normal(values) == pytest.approx(distance, rel=1e-12)
    centres = np.linspace(-2, 3, 30)
    density = stats.gaussian_kde(values)(centres)
    np.testing.assert_allclose(shape.kernel_density(values, centres), density, rtol=1e-10)
