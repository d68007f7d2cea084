"""A distribution amplitude against test values, plain quadrature, closure and the pion."""

import shutil

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.kinds.amplitude.gegenbauer import anomalous_dimensions, gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid, matched_rows
from partongp.kinds.amplitude.truths import SET_ASIDE
from partongp.settings import MatchingSettings
from partongp.units import HBAR_C
from tests.helpers import ROOT
from tests.pairs import amplitude, truth
from tests.trials.amplitude import closure, points_on, summary

pytestmark = pytest.mark.xdist_group("amplitude")
MOMENTS = {1: -0.1, 2: 0.2, 4: 0.05}
X = np.array([0.2, 0.5, 0.8])
Z = np.tile(0.08 * np.arange(1, 9), 2)
P = np.repeat([1.6, 2.4], 8)
NU = Z * P / HBAR_C
NODES = amplitude_grid().x


def fitted(mean, **keywords):
    return partongp.reconstruct_amplitude(
        Z, P, mean, error=0.005, **{"spacing_fm": 0.08} | keywords
    )


@pytest.fixture(scope="module")
def m():
    return amplitude.matrix_element(MOMENTS, NU, Z)


@pytest.fixture(scope="module")
def fit(m):
    return fitted(m)


@pytest.mark.parametrize(
    ("n", "nu", "tree", "one_loop"),
    [
        (0, 2, 0.90350604, 0.18761755),
        (0, 6, 0.34567750, 0.97788363),
        (1, 4, -0.89301577j, 0.75701178j),
        (2, 6, -0.91230997, 1.53868400),
        (2, 12, -0.41005549, -1.72270919),
    ],
)
def test_the_kernel_has_its_test_values(n, nu, tree, one_loop):
    term = amplitude.phi({n: 1}, NODES) - amplitude.phi({}, NODES)
    z_fm = np.array([HBAR_C * np.exp(1 - np.euler_gamma)])  # where l = 2
    matching = MatchingSettings(operator="gamma_z_gamma5")
    plain, matched = (matched_rows(np.array([nu], float), z_fm, matching, k) @ term for k in (0, 1))
    assert plain[0] == pytest.approx(tree, abs=2e-6)
    assert (matched - plain)[0] / (0.2 / np.pi) == pytest.approx(one_loop, abs=2e-5)


def test_the_other_operator_agrees_with_plain_quadrature():
    rows = matched_rows(NU, Z, MatchingSettings(operator="gamma_t_gamma5"))
    expected = amplitude.matrix_element(MOMENTS, NU, Z, a3=2)
    np.testing.assert_allclose(rows @ amplitude.phi(MOMENTS, NODES), expected, atol=1e-5)


def test_the_moments_of_a_series_are_its_coefficients():
    rows = gegenbauer_rows(amplitude_grid(), np.arange(6))
    np.testing.assert_allclose(
        rows @ amplitude.phi(MOMENTS, NODES), [1, -0.1, 0.2, 0, 0.05, 0], atol=1e-5
    )


def test_the_fit_gives_the_truth_with_unit_integral_and_its_halves(fit):
    phi = amplitude.phi(MOMENTS, X)
    for result, expected in (
        (fit.at(X), phi),
        (fit.even(X), (phi + phi[::-1]) / 2),
        (fit.odd(0.2), (phi[0] - phi[2]) / 2),
        (fit.gegenbauer([1, 2]), [-0.1, 0.2]),
    ):
        assert np.all(np.abs(result.mean - expected) < 1.5 * result.std) and result.std.max() < 0.25
    assert fit.gegenbauer(1).mean[0] < -2 * fit.gegenbauer(1).std[0]
    assert fit.moments(0).mean[0] == pytest.approx(1, abs=1e-12) and fit.moments(0).std[0] < 1e-7
    assert not fit.warnings and "one lattice spacing" in " ".join(fit.notes)


def test_each_moment_evolves_by_its_known_power_of_the_coupling(fit):
    np.testing.assert_allclose(
        anomalous_dimensions(4)[[0, 1, 2, 4]], [0, 16 / 9, 25 / 9, 182 / 45], atol=1e-14
    )
    evolved = fit.evolve(10, flavours=4)
    of_a1 = truth.leading_order_ratio(1, "unpolarized", evolved.quantity.alpha_s, divided=False)
    factors = of_a1 ** np.array([0, 1, 25 / 16, 91 / 40])
    before, after = (phi.gegenbauer([0, 1, 2, 4]) for phi in (fit, evolved))
    np.testing.assert_allclose(after.mean, factors * before.mean, rtol=1e-6)
    np.testing.assert_allclose(after.std[1:], (factors * before.std)[1:], rtol=1e-4)
    with pytest.raises(partongp.InputError, match="leading kernel"):
        fit.evolve(10, loops=2)


@pytest.mark.parametrize("phase", [-1, 1])
def test_either_phase_gives_the_same_and_the_wrong_one_a_warning(m, fit, phase):
    turned = m * np.exp(0.5j * phase * NU)
    np.testing.assert_allclose(fitted(turned, phase=phase).mean, fit.mean, atol=1e-6)
    assert f"phase: {phase}" in fitted(turned).warnings[0]


def test_the_real_part_alone_gives_the_even_half_and_says_so(m, fit):
    even = fitted(m.real)
    assert np.abs(even.at(X).mean - fit.even(X).mean).max() < 0.03
    assert "even half only" in str(even.quantity) and not even.gegenbauer(2).warnings
    assert "not measured" in even.gegenbauer(1).warnings[0]


def test_a_known_moment_is_met_at_its_scale_and_a_conflict_is_named(m):
    joint = fitted(m, gegenbauer=[{"n": 2, "value": 0.14, "error": 0.002, "mu": 10}])
    moment = joint.evolve(10).gegenbauer(2)
    assert moment.mean[0] == pytest.approx(0.14, abs=0.002) and moment.std[0] < 0.00201
    assert not joint.warnings and joint.data_sets[-1].points == 1
    conflict = fitted(m, gegenbauer=[{"n": 2, "value": -0.3, "error": 0.01}])
    assert "conflicts" in " ".join(conflict.warnings)


def test_what_cannot_be_fitted_is_refused_with_its_cause(m):
    for mean, keywords, cause in (
        (m.real, {"phase": -1}, "one part only"),
        (5 * m, {}, "not in the ratio scheme"),
        (m, {"operator": "helicity"}, "not one of distribution amplitudes"),
        (m, {"spacing_fm": 80}, "Check its unit"),
        (m.real, {"gegenbauer": [{"n": 1, "value": 0.1}]}, "needs Im M"),
    ):
        with pytest.raises(partongp.InputError, match=cause):
            fitted(mean, **keywords)
    assert "spacing is not stated" in fitted(m, spacing_fm=None).warnings[0]


def test_no_multiple_of_an_amplitude_becomes_a_parton_distribution(fit, tmp_path):
    (2 * fit).export(tmp_path)
    assert not (tmp_path / "lhapdf").exists()
    assert "distribution amplitude" in str(partongp.read_export(tmp_path).quantity)


def test_the_band_holds_truths_with_artefacts_that_were_set_aside():
    shares = summary(list(closure(points_on(stride=3), SET_ASIDE, 5).values()))
    assert 0.65 < shares["phi held"] < 0.95 and shares["a_2 held"] > 0.65
    assert shares["beyond 3 bands"] < 0.015 and shares["error of phi"] < 0.1


def test_the_pion_meets_its_published_curve(reference_data, tmp_path):
    folder = reference_data / "ensembles/pion_amplitude"
    data_sets = []
    for example in ROOT.glob("examples/amplitude_pion/lpc_*"):
        copy = shutil.copytree(example, tmp_path / example.name)
        shutil.copyfile(folder / f"{example.name[-3:]}.npz", copy / f"{example.name[-3:]}.npz")
        data_sets += partongp.read(copy).data_sets()
    phi = partongp.fit(*data_sets, alpha_s=0.332)
    published = pd.read_csv(folder / "published.csv")
    ours = phi.at(published["x"])
    theirs = published["phi"] / 1.058  # its integral; ours is 1
    assert np.all(np.abs(ours.mean - theirs) < ours.std + published["error"])
    moments = phi.gegenbauer([1, 2])
    assert np.all(np.abs(moments.mean - [0, 0.258]) < 2 * moments.std)
    assert ours.std.max() < 0.1 and phi.points == 300
    assert all("Few samples" in warning for warning in phi.warnings)
