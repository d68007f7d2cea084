import numpy as np
from scipy.integrate import quad
from scipy.special import beta

from partongp.config import Synthetic
from partongp.data.resampling import mean_and_covariance
from partongp.paper.synthetic import expected_errors, jackknife_samples
from partongp.storage.tables import read_csv
from tests.helpers import A094M358


def test_the_errors_are_a_fit_to_the_real_ones():
    real = [row for row in read_csv(A094M358 / "points.csv") if row["part"] == "re"]
    z, p, error = np.array([(row["z"], row["p"], row["stat_error"]) for row in real], float).T
    design = np.column_stack([np.ones_like(z), z, p])
    fitted = np.exp(design @ np.linalg.lstsq(design, np.log(error))[0])
    np.testing.assert_allclose(expected_errors(Synthetic(), z, p), fitted, rtol=0.1)


def test_the_samples_scatter_about_their_truth_with_the_stated_errors():
    arrays = jackknife_samples(Synthetic(), seed=0)
    assert arrays["samples"].shape == (349, 72)
    mean, cov = mean_and_covariance(arrays["samples"].imag, "jackknife")

    def integrand(x, nu):
        return np.sin(nu * x) * (
            x**-0.2 * (1 - x) ** 3 / beta(0.8, 4) + 0.1 * x**-0.5 * (1 - x) ** 7
        )

    truth = [quad(integrand, 0, 1, args=(nu,))[0] for nu in np.pi * arrays["z"] * arrays["p"] / 16]
    errors = np.sqrt(cov.diagonal())
    assert np.abs((mean - truth) / errors).max() < 4
    np.testing.assert_allclose(
        errors, expected_errors(Synthetic(), arrays["z"], arrays["p"]), rtol=0.15
    )
    assert abs(cov[0, 6] / errors[0] / errors[6] - 0.9) < 0.05
