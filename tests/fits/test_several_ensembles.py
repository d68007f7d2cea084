"""The fit of several ensembles, in the library."""

import numpy as np
import pytest

import partongp
from partongp.results.curves import fitted_curve
from partongp.studies.synthetic_ensembles import LATTICES, SECOND_MOMENT
from tests.trials.combining import NO_EFFECTS, TIGHT, closure, points

SIX = points(LATTICES)


def test_closure_holds_with_the_effects_and_fails_without():
    figures = closure(200)
    assert min(figures["<x^2> held"], figures["f held, worst x"]) >= 0.6
    assert figures["its error"] < 0.06
    assert closure(30, **NO_EFFECTS)["<x^2> held"] < 0.2


def test_six_ensembles_find_what_one_misses():
    one = partongp.reconstruct_matched(**points(LATTICES[3:4]), method="hierarchical", **NO_EFFECTS)
    six = partongp.reconstruct_matched(**SIX, method="hierarchical")
    pulls = [
        (fit.moments([2]).mean[0] - SECOND_MOMENT) / fit.moments([2]).std[0] for fit in (one, six)
    ]
    assert pulls[0] > 5 > 1 > abs(pulls[1])
    assert not [warning for warning in six.warnings if "the prior" in warning]


def test_priors_that_are_too_tight_bias_the_result_and_say_so():
    fit = partongp.reconstruct_matched(**SIX, **TIGHT, method="evidence")
    assert abs(fit.moments([2]).mean[0] - SECOND_MOMENT) > 2 * fit.moments([2]).std[0]
    assert "Raise 'mass_dependence'" in " ".join(fit.warnings)


def test_blocks_and_modes_give_the_textbook_posterior():
    """Against one dense covariance with the effects' kernel written out, on 400 points."""
    given = points(LATTICES[:2], 1, 20, 10) | {"normalization": None}
    fit = partongp.reconstruct_matched(**given, sigma=2)
    nu, z, a, mass = (given[key] for key in ("nu", "z_fm", "spacing_fm", "pion_mass_mev"))
    factors = np.array(
        [
            0.01 * (z / 0.1973269804) ** 2,
            0.1 * a / z,
            0.02 * (nu * a / z) ** 2,
            (mass**2 - 135**2) / 1e6,
            np.exp(-mass * given["size_fm"] / 197.3269804),
        ]
    )
    bell = np.exp(-(nu**2) / 32)
    kernel = 2 * np.outer(bell, bell) * (np.cosh(np.outer(nu, nu) / 16) - 1)
    total = given["cov"] + factors.T @ factors * kernel
    dense = partongp.reconstruct_matched(nu, z, given["mean"], total, sigma=2)
    assert np.abs((fit.mean - dense.mean) / dense.std).max() < 1e-4
    np.testing.assert_allclose(fit.std, dense.std, rtol=1e-4)
    leading = dense.fitted
    expected = leading + (total - given["cov"]) @ np.linalg.solve(total, given["mean"] - leading)
    np.testing.assert_allclose(fit.fitted, expected, atol=1e-6)


def test_the_budget_leaves_the_prior_a_share_and_its_statistics_is_the_scatter():
    fit = partongp.reconstruct_matched(**SIX, sigma=2)
    assert min(cov.diagonal().min() for cov in fit.budget.values()) > -1e-10
    draws = np.random.default_rng(0).multivariate_normal(SIX["mean"], SIX["cov"], 100)
    means = [partongp.reconstruct_matched(**SIX | {"mean": draw}, sigma=2).mean for draw in draws]
    np.testing.assert_allclose(
        np.std(means, axis=0)[10:], fit.budget["statistics"].diagonal()[10:] ** 0.5, rtol=0.25
    )


def test_the_fitted_mass_effect_is_the_one_put_in():
    fit = partongp.reconstruct_matched(**SIX, method="hierarchical")
    (mass,) = (effect for effect in fit.effects if effect["effect"] == "mass_dependence")
    assert (
        abs(mass["fitted"] + 0.45 * (1 - np.cos(mass["nu"] / 2.5)))
        < mass["error"]
        < mass["prior"] / 3
    )
    assert fitted_curve(fit, 20, fit.nu[20:21])[0] == pytest.approx(fit.fitted[20], abs=1e-6)


@pytest.mark.parametrize(
    ("lattices", "words"),
    [
        (
            [(0.12, 32, 400), (0.12, 24, 400), (0.09, 32, 280)],
            "cannot tell the lattice spacing from the pion mass",
        ),
        ([(0.12, 32, 300), (0.09, 48, 300)], "have one pion mass"),
    ],
)
def test_what_the_ensembles_cannot_tell_is_said(lattices, words):
    assert words in " ".join(partongp.reconstruct_matched(**points(lattices)).warnings)


def test_a_mass_in_gev_is_refused():
    with pytest.raises(partongp.InputError, match="pion_mass_mev must lie"):
        partongp.reconstruct_matched(**SIX | {"pion_mass_mev": SIX["pion_mass_mev"] / 1000})
