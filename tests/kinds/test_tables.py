"""Each folder of fixtures/cases/tables gives the value in its description, or its true cause."""

import numpy as np
import pytest

import partongp
from tests.helpers import FIXTURES, run_command

TABLES = FIXTURES / "cases" / "tables"
REFUSED = {
    "f2_one_target": "F2p alone",
    "f2_ratio_heading": "'F2p/F2n', which is not F2p - F2n",
    "f2_second_file": r"b\.csv: has F2p alone",
    "moments_ratio_heading": "ratio_to: 1",
    "moments_scale_second_file": "observable.mu",
    "thousands": "'1,200' is ambiguous",
}
FIRST_ERROR = {
    "f2_percent": 0.01083,
    "f2_published_heading": 0.005,
    "f2_source_named_sys": 0.01,
    "f2_unc_replaces_stat": 0.01,
    "f2d_correlated": 0.01414,
}


def read(name, **keys):
    return partongp.read(TABLES / name, **keys)


@pytest.mark.parametrize("name", REFUSED)
def test_another_quantity_is_refused_with_its_cause(name):
    with pytest.raises(partongp.InputError, match=REFUSED[name]):
        read(name).reconstruct()


@pytest.mark.parametrize("name", FIRST_ERROR)
def test_the_errors_of_f2_keep_their_size(name):
    ensemble = read(name)
    (data,) = ensemble.data_sets()
    np.testing.assert_allclose(data.mean, [0.07, 0.1, 0.1, 0.08, 0.055, 0.03])
    assert data.cov[0, 0] ** 0.5 == pytest.approx(FIRST_ERROR[name], abs=5e-6)
    assert data.cov[0, 1] == pytest.approx(1e-4 if name == "f2d_correlated" else 0)
    sources = {key: shares[0] for key, shares in data.relative.items()}
    assert sources == pytest.approx({"sys": 0.02} if name == "f2_source_named_sys" else {})
    warned = ["unc_a" in text for text in ensemble.warnings]
    assert warned == ([True] if name == "f2_unc_replaces_stat" else [])


def test_jams_sources_are_relative_and_check_says_so():
    (data,) = read("f2_dropped_sources").data_sets()
    variance = data.cov[0, 0] + sum((shares[0] * 0.07) ** 2 for shares in data.relative.values())
    assert variance**0.5 == pytest.approx(0.00461, abs=5e-6)
    printed = run_command("check", TABLES / "f2_dropped_sources").out
    assert "column %beam_c: systematic error, %, fully correlated" in printed
    assert "assumed: values: F2p - F2n" in printed


def test_a_cut_in_w2_comes_before_the_range_of_q2():
    assert read("f2_low_q2").reconstruct().points == 5


def test_one_side_of_an_error_counts():
    np.testing.assert_allclose(read("one_sided_error").data.cov, np.eye(3) * 0.005**2)


@pytest.mark.parametrize(
    ("name", "keys", "mu"),
    [
        ("moments_n_minus_1", {}, 2),
        ("moments_ratio_heading", {"observable": {"ratio_to": 1}}, 2),
        ("moments_scale", {}, 5.2),
        ("moments_scale_second_file", {"observable": {"mu": 2}}, 2),
    ],
)
def test_moments_give_their_momentum_fraction_at_their_scale(name, keys, mu):
    fit = read(name, **keys).reconstruct()
    fraction = fit.moments(1)
    assert fit.quantity.mu == mu
    assert abs(fraction.mean[0] - 0.167) < 2 * fraction.std[0] < (0.1 if keys else 0.01)


def test_moments_and_form_factors_evolve_from_their_scale():
    assert read("moments_scale").reconstruct(mu=2).moments(1).mean == pytest.approx(0.196, abs=3e-3)
    for keywords, mu, fraction in (({}, 3, 0.200), ({"mu": 2}, 2, 0.216)):
        gpd = read("form_factor_scale").reconstruct(**keywords)
        assert gpd.quantity.mu == mu
        assert gpd.form_factor(1, 0).mean == pytest.approx(fraction, abs=2e-3)


def test_form_factors_stand_at_minus_q2():
    (data,) = read("form_factor_q2").data_sets()
    assert data.t.tolist() == [0, -0.2, -0.5, -1] * 2 and data.mu is None


def test_columns_name_the_coordinates_of_form_factors():
    fit = read("columns_new_kinds").reconstruct()
    assert fit.points == 4
    assert fit.form_factor(1, 0).mean[0] == pytest.approx(0.200, abs=2e-3)


def test_lambda_with_p_gives_z():
    value = read("lamet_lambda_only").reconstruct().at(0.5)
    assert (value.mean[0], value.std[0]) == pytest.approx((0.77, 0.13), abs=0.015)
