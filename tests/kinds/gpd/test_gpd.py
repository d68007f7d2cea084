"""GPDs against test values, gepard, the forward kernel and real form factors."""

import runpy

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.kinds.gpd.rows import Quadrature, ridge_rule
from partongp.kinds.gpd.truths import Truth, goloskokov_kroll, moving_profile
from partongp.settings import MatchingSettings
from tests.helpers import ROOT
from tests.pairs import truth
from tests.trials.gpd import closure

SHAPE = goloskokov_kroll()
X = np.array([0.1, 0.3, 0.5, 0.7])
EXAMPLE = ROOT / "examples/gpd_synthetic"


def through_rows(shape, nu, xi, part, z_fm=None, operator="unpolarized_nonsinglet"):
    """M by the rows that a fit uses, for `shape` of beta with the profile (1 - y^2)."""
    nu, rule = np.array(nu), Quadrature(max(nu), max(nu) * xi)
    matching = None if z_fm is None else MatchingSettings(operator=operator)
    z = None if z_fm is None else np.full(len(nu), z_fm)
    kernel = rule.ioffe_times(nu, np.full(len(nu), xi), part, z, matching)
    return kernel @ rule.with_profile(1.0) @ shape(rule.beta)


def h(x, xi, t):
    beta, y, weights = ridge_rule(np.array([x]), xi)
    return (weights * SHAPE(beta, y, t)).sum()


@pytest.fixture(scope="module")
def fit():
    return partongp.read(EXAMPLE).reconstruct_matched()


def test_the_test_values():
    def shape(beta):
        return SHAPE(beta, 0, -0.5) / 0.75

    for z_fm, expected in ((None, 0.1378339 + 0.2304119j), (0.282, 0.1580034 + 0.2346965j)):
        computed = [through_rows(shape, [4.0], 0.3, part, z_fm)[0] for part in ("re", "im")]
        assert complex(*computed) == pytest.approx(expected, abs=1e-6)
    computed = [h(0.3, 0.2, -0.3), h(0.1, 0.3, -0.5), h(-0.1, 0.3, -0.5)]
    assert computed == pytest.approx([0.8433681, 0.5726454, 0.1894717], abs=1e-5)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # from what gepard imports
@pytest.mark.parametrize(("x", "xi", "t"), [(0.5, 0.1, -0.2), (0.15, 0.4, -0.9), (-0.2, 0.4, -0.9)])
def test_h_is_that_of_gepard(x, xi, t):
    from gepard.gk import GoloskokovKrollCFF

    model = GoloskokovKrollCFF()
    assert h(x, xi, t) == pytest.approx(
        model.Huval(x, xi, t, 4) - model.Hdval(x, xi, t, 4), abs=1e-5
    )


@pytest.mark.parametrize("operator", ["unpolarized_nonsinglet", "helicity", "transversity"])
@pytest.mark.parametrize("part", ["re", "im"])
def test_the_forward_limit_of_the_kernel(operator, part):
    nu = np.array([1.0, 3.0, 6.0])
    computed = through_rows(lambda x: truth.f(x, part), nu, 0.0, part, 0.25, operator)
    assert computed == pytest.approx(truth.matrix_element(nu, 0.25, part, operator, 1), abs=1e-5)


def test_moments_are_polynomials_and_the_integrals_of_h(fit):
    xi = np.array([0, 0.2, 0.4])
    constant, square = (fit.form_factor(2, -0.8, k).mean[0] for k in (0, 2))
    moments = fit.moment(2, xi, -0.8)
    np.testing.assert_allclose(moments.mean, constant + square * xi**2, rtol=1e-10)
    assert np.ptp(fit.moment(0, xi, -0.8).mean) < 1e-12
    x = np.linspace(0, 1, 401)
    assert np.trapezoid(x**2 * fit.at(x, 0.4, -0.8).mean, x) == pytest.approx(
        moments.mean[2], rel=1e-3
    )


def test_the_density_and_the_ridge_of_the_example_hold_the_truth(fit):
    model = Truth(SHAPE).normalised()
    density = fit.density(0.3, 0.5)
    assert abs(density.mean[0] - 0.479955 / 0.9880472) < 2 * density.std[0] < density.mean[0] / 2
    assert fit.beyond_data(0.3, 0)[0] == pytest.approx(0.22, abs=0.05)
    ridge = fit.at(0.25, 0.25, -0.5)
    assert abs(ridge.mean - model.at(np.array([0.25]), 0.25, -0.5, "re")) < 2 * ridge.std
    assert not ridge.warnings and "extrapolation in t" in fit.at(0.3, 0.1, -3).warnings[0]


@pytest.mark.parametrize("part", ["re", "im"])
def test_forward_data_alone_agree_with_hierarchical(part):
    nu = np.linspace(0.6, 7.6, 12)
    mean = truth.matrix_element(nu, 0.2, part, "helicity", 0)
    error = 0.004 * nu
    ours = partongp.reconstruct_gpd(nu, 0, 0, mean, part=part, error=error).forward().at(X)
    other = partongp.reconstruct(
        nu, mean, error=error, part=part, normalization=1, method="hierarchical"
    ).at(X)
    assert np.all(np.abs(ours.mean - other.mean) < other.std)


def test_closure_on_a_family_that_had_no_part_in_the_constants():
    pulls = np.abs(
        [closure(moving_profile, part, 100, 4, matched=True)[0] for part in ("re", "im")]
    )
    assert (pulls <= 1).mean() >= 0.63 and (pulls > 3).mean() < 0.01


def test_two_momenta_give_nu_xi_and_t():
    rows = [(z, 0, 0, 1.5, 0.5, 0, 1.0) for z in (0.1, 0.2, 0.3)]
    table = pd.DataFrame(rows, columns=["z [fm]", "pi_x", "pi_y", "pi_z", "pf_x", "pf_y", "pf_z"])
    keys = {"units": {"p": "GeV"}, "gpd": {"amplitude": "H", "mass_gev": 1.0}, "normalization": 1}
    ensemble = partongp.read(table.assign(mean=[0.5, 0.48, 0.44], error=0.01), **keys)
    at = ensemble.reconstruct_matched().coordinates
    assert at["nu"][:3] == pytest.approx(1.25 * table["z [fm]"] / 0.19732698)
    assert at["xi"][:3] == pytest.approx(0.2)
    assert at["t"][:3] == pytest.approx((3.25**0.5 - 1.5) ** 2 - 0.5)


@pytest.mark.parametrize(
    ("change", "words"),
    [({"t": 0.3}, "positive"), ({"xi": -1}, "below 1"), ({"loops": 2, "z_fm": 0.2}, "one loop")],
)
def test_impossible_requests_are_refused(change, words):
    with pytest.raises(partongp.InputError, match=words):
        partongp.reconstruct_gpd(**{"nu": [1, 2], "mean": [0.6, 0.5], "error": 0.01} | change)


def test_real_form_factors_say_nothing_of_skewness(examples):
    fit = partongp.read(examples / "form_factors").reconstruct_matched()
    table = pd.read_csv(examples / "form_factors/lhpc.csv").query("n == 1")
    form_factor = fit.form_factor(1, table["t"])
    assert np.all(np.abs(form_factor.mean - table["mean"]) < 3 * table["error"])
    assert fit.chi2 < fit.points
    for result in (fit, fit.at(0.3, 0.2, -0.5)):
        assert any("nothing of skewness" in text for text in result.warnings)


def test_the_example_is_what_its_script_makes(tmp_path):
    runpy.run_path(EXAMPLE / "make.py")["write"](tmp_path)
    pd.testing.assert_frame_equal(
        *(pd.read_csv(folder / "points.csv") for folder in (tmp_path, EXAMPLE)), atol=2e-4
    )
