"""Conventions that differ between groups, and limits that arrays share with files."""

import tracemalloc

import numpy as np
import pytest

import partongp
from tests.helpers import FIXTURES, run_command

Z_FM = np.arange(1, 13) * 0.06
LAMBDA = Z_FM * 2 / 0.19732698
IM_H = np.imag((1 - 0.2j * LAMBDA) ** -1.5) * np.exp(-(Z_FM**2))
NU = np.arange(1.0, 9.0)
RE_M = 2 * (1 - np.cos(NU)) / NU**2


def test_arrays_get_the_hint_of_the_sign_and_can_state_it():
    def fit(mean, **keywords):
        return partongp.reconstruct_lamet(Z_FM, 2, mean, part="im", error=0.01, **keywords)

    assert "imaginary_sign=-1" in " ".join(fit(-IM_H).warnings)
    stated = fit(-IM_H, imaginary_sign=-1)
    assert not stated.warnings
    np.testing.assert_allclose(stated.mean, fit(IM_H).mean)
    ioffe = partongp.reconstruct_matched(LAMBDA, 0.2, -IM_H, part="im", error=0.01, normalization=1)
    assert "exp(-i nu x)" in " ".join(ioffe.warnings)


@pytest.mark.parametrize(("n", "warned"), [([1, 3], True), ([0, 2], False)])
def test_the_gluons_n_counts_from_x_g(n, warned):
    fit = partongp.fit(partongp.Moments(n, [0.42, 0.04], error=[0.02, 0.005]), operator="gluon")
    assert ("n counts from x g" in " ".join(fit.warnings)) == warned


@pytest.mark.parametrize(
    ("keywords", "warned"),
    [({}, True), ({"alpha_s": 0.3}, False), ({"alpha_s_scale": 2}, False), ({"mu": 2}, False)],
)
def test_a_coupling_that_is_left_at_2_gev_is_named(keywords, warned):
    keywords = {"mu": 10} | keywords
    matched = partongp.reconstruct_matched(NU, 0.1, RE_M, error=0.01, normalization=1, **keywords)
    lamet = partongp.reconstruct_lamet(Z_FM, 2, IM_H, part="im", error=0.01, **keywords)
    for fit in (matched, lamet):
        assert ("'alpha_s_scale: 2'" in " ".join(fit.warnings)) == warned
    assert (matched.quantity.alpha_s == 0.3) == ("alpha_s_scale" not in keywords)


def test_arrays_of_samples_have_the_limit_of_files():
    samples = np.broadcast_to(RE_M, (3_000_000, 8))
    with pytest.raises(partongp.InputError, match="limit is 100,000"):
        partongp.reconstruct(NU, samples, resampling="raw")


def test_many_values_need_no_covariance():
    fit = partongp.reconstruct(NU, RE_M, error=0.01, normalization=1, method="hierarchical")
    x = np.linspace(0.01, 0.9, 30_001)
    tracemalloc.start()
    many = 2 * fit.at(x) - fit.at(x)
    errors = many.std
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * len(x) ** 2 / 10 and many.sample(2).shape == (2, len(x))
    np.testing.assert_allclose(errors[::1000], fit.at(x[::1000]).std, rtol=1e-5)
    some = fit.at(x[::10]).cov[::100, ::100]
    np.testing.assert_allclose(some, fit.at(x[::1000]).cov, atol=1e-8)


def test_a_doubled_point_is_named():
    twice = np.append(np.arange(12), 2)
    fits = {
        "n = 2": partongp.fit(partongp.Moments([0, 2, 2], [1, 0.05, 0.05], error=0.01)),
        "z = 0.18 fm": partongp.reconstruct_lamet(
            Z_FM[twice], 2, IM_H[twice], None, "im", error=0.01
        ),
        "t = -0.5": partongp.fit(partongp.FormFactors(0, [-0.5, -0.5], [0.4, 0.4], error=0.01)),
        "Q2 = 30": partongp.fit(partongp.StructureFunction(0.3, 30, [0.1, 0.1], error=0.01)),
    }
    for place, fit in fits.items():
        assert sum(f"{place} is given twice" in text for text in fit.warnings) == 1


def test_check_prints_each_warning_once():
    path = FIXTURES / "cases" / "negative.csv"
    lines = run_command("check", path, "--set", "reconstruction.shrinkage=0.3").out.splitlines()
    warnings = [line.split(": ", 2)[-1] for line in lines if line.startswith("warning")]
    assert warnings and len(set(warnings)) == len(warnings)
