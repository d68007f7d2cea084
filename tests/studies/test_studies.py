import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad

import partongp
from partongp.arrays import gaussian_noise
from partongp.config import Studies
from partongp.gp.grid import grid_for
from partongp.kinds.ioffe_time import KIND
from partongp.observables.fourier import fourier_rows
from partongp.settings import AnsatzSettings
from partongp.studies.coverage import Study, X, coverage_rows
from partongp.studies.sensitivity import sensitivity
from partongp.studies.truths import FAMILIES, TUNED_ON, draw_truths
from tests.helpers import FIXTURES
from tests.trials.kinematics import random_slices
from tests.trials.problems import lattice_points


@pytest.mark.parametrize(("part", "wave"), [("re", np.cos), ("im", np.sin)])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_truths_transform_is_the_integral_of_its_values(family, part, wave):
    def truth(x):
        return draw_truths(
            family, 1, np.array([x]), np.array([9.0]), part, np.random.default_rng(0)
        )

    expected = quad(lambda x: wave(9 * x) * truth(x).values[0, 0], 0, 1, epsabs=1e-7)[0]
    assert truth(0.5).transforms[0, 0] == pytest.approx(expected, abs=1e-5)


def test_a_band_holds_draws_from_its_own_prior_68_percent_of_the_time():
    nu, _, cov = lattice_points(6)
    prior = partongp.reconstruct([1.0], [0.0], [[1e30]], sigma=2)
    joint = prior.sample(4000, seed=0)
    rows = fourier_rows(grid_for(prior.settings), nu, "re")
    data = joint @ rows.T + gaussian_noise(cov, 4000, np.random.default_rng(1))
    bands = partongp.reconstruct_many(nu, data, cov, sigma=2)
    coverage = (np.abs(bands.mean - joint) < bands.std).mean(axis=0)
    assert np.abs(coverage - 0.683).max() < 4 * (0.683 * 0.317 / 4000) ** 0.5


def test_the_study_finds_the_papers_band_too_narrow_and_the_calibrated_one_not():
    fit = partongp.reconstruct(*lattice_points(6))
    sizes = Studies(ansatz_sets=10)
    study = Study(
        fit=fit, sizes=sizes, seed=0, analysis=None, every_method=True, ansatz=AnsatzSettings()
    )
    table = pd.DataFrame(coverage_rows(KIND, study))
    assert len(table) == 5 * len(FAMILIES) * len(X)
    lowest = table.groupby(["method", "family"])["coverage"].min()
    assert lowest["paper", "nucleon"] < 0.35
    assert lowest["calibrated"].min() >= 0.63
    share = table["coverage"]
    np.testing.assert_allclose(table["coverage_error"] ** 2 * table["sets"], share * (1 - share))


@pytest.mark.parametrize("at", range(10))
def test_calibrated_band_covers_within_its_width(at):
    part, nu, cov = list(random_slices(10, seed=3))[at]
    rng = np.random.default_rng(at)
    x = np.linspace(1e-6, 1, 100)[5:80]
    for family in (*TUNED_ON, "wavy", "crossing"):
        truths = draw_truths(family, 1000, x, nu, part, rng)
        data = truths.transforms + gaussian_noise(cov, 1000, rng)
        paper, widened = (
            partongp.reconstruct_many(nu, data, cov, part, method=method)
            for method in ("paper", "calibrated")
        )
        narrow = paper.std[:, 5:80]
        wide = widened.std[:, 5:80]
        assert (np.abs(widened.mean[:, 5:80] - truths.values) <= wide).mean(axis=0).min() >= 0.63
        assert np.median(wide / narrow) <= 1.8
        assert np.median(wide) / np.median(narrow) <= 1.8


def test_sensitivity_is_the_difference_of_two_fits():
    fit = partongp.load(FIXTURES / "format1" / "posterior.h5")
    table = pd.DataFrame(sensitivity(fit))
    assert set(table["setting"]) == {
        *("correlation_length", "error_factor", "signal_factor", "anchor", "kernel"),
        *("grid_points", "grid_spacing", "eigenvalue_floor"),
    }
    settings = dict(fit.settings, kernel="log_matern")
    other = partongp.reconstruct(fit.nu, fit.data_mean, fit.data_cov, **settings).at(X)
    rows = table[table["setting"] == "kernel"]
    base = fit.at(X)
    np.testing.assert_allclose(base.mean + rows["shift"] * base.std, other.mean)
    np.testing.assert_allclose(base.std * rows["width_ratio"], other.std)
