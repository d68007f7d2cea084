from dataclasses import replace

import numpy as np
import pytest
from mpmath import mp

import partongp
from partongp.ensembles.description import Matching
from partongp.ensembles.opened import Ensemble
from partongp.gp.grid import grid_for
from partongp.observables.effects import smooth_modes
from partongp.observables.fourier import matched_rows
from partongp.settings import METHODS, MatchingSettings, Settings
from partongp.studies.matching_closure import closure_fits, closure_row, matched_truth
from tests.helpers import A094M358, match, matched
from tests.trials.problems import lattice_points

GRID = grid_for(Settings())
REQUEST = Matching(operator="unpolarized_nonsinglet", z_max=4)


def series(nu, z_fm, moment, mu, alpha_s):
    """Sum of (i nu)^n / n! <x^n> [1 - alpha_s C_F / 2 pi (g_n l + d_n)], in 60 digits."""
    with mp.workdps(60):
        log = mp.log((mp.mpf(z_fm) * mu / 0.1973269804) ** 2 * mp.exp(2 * mp.euler + 1) / 4)
        total = h1 = h2 = mp.zero
        for n in map(mp.mpf, range(160)):
            g = 1.5 - 1 / (n + 1) - 1 / (n + 2) - 2 * h1
            d = 2 * (h1**2 + h2) + 1 - 2 / ((n + 1) * (n + 2))
            factor = 1 - alpha_s * mp.mpf(4) / 3 / (2 * mp.pi) * (g * log + d)
            total += (1j * mp.mpf(nu)) ** int(n) / mp.factorial(n) * moment(n) * factor
            h1 = h1 + 1 / (n + 1)
            h2 = h2 + 1 / (n + 1) ** 2
        return complex(total)


@pytest.mark.parametrize(("mu", "alpha_s"), [(2.0, 0.3), (5.0, 0.2)])
def test_operator_agrees_with_the_moment_series(mu, alpha_s):
    nu = np.array([0, 0.2, 3, 3, 10, 25])
    z = np.array([0.1, 0.05, 0.1, 0.6, 0.3, 1.0])
    f = 2 - GRID.x + 3 * GRID.x**3  # a cubic, which the spline holds exactly

    def moment(n):
        return 2 / (n + 1) - 1 / (n + 2) + 3 / (n + 4)

    settings = MatchingSettings(mu=mu, alpha_s=alpha_s)
    re, im = (matched_rows(GRID, nu, z, part, settings) @ f for part in ("re", "im"))
    expected = [series(*point, moment, mu, alpha_s) for point in zip(nu, z, strict=True)]
    assert np.abs(re + 1j * im - expected).max() < 1e-8


def test_data_of_the_closure_test_agree_with_the_moment_series():
    def moment(n):
        return mp.beta(n + mp.mpf("0.8"), 4) / mp.beta(mp.mpf("0.8"), 4)

    computed = matched_truth(np.array([9.0]), np.array([0.5]), MatchingSettings())
    assert computed[0] == pytest.approx(series(9, 0.5, moment, 2, 0.3).real, abs=1e-8)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("part", ["re", "im"])
def test_without_coupling_it_is_the_plain_fit(part, method):
    nu, mean, cov = lattice_points(3, part)
    plain = partongp.reconstruct(nu, mean, cov, part, method=method)
    fit = partongp.reconstruct_matched(nu, 0.28, mean, cov, part, alpha_s=0, method=method)
    np.testing.assert_allclose(fit.mean, plain.mean, atol=1e-10)
    np.testing.assert_allclose(fit.cov, plain.cov, atol=1e-10)


def two_separations():
    nu = np.array([1.0, 2, 4, 2, 4, 8])
    z = np.repeat([0.2, 0.4], 3)
    return nu, z, matched_truth(nu, z, MatchingSettings()), 1e-4 * (np.eye(6) + 0.5)


def test_prescription_holds_for_the_transform_of_the_msbar_distribution():
    nu, z, mean, cov = two_separations()
    fit = partongp.reconstruct_matched(nu, z, mean, cov, normalization=1)
    widest = fit.fourier(np.linspace(8, 50, 1500)).std.max()
    assert widest == pytest.approx(max(1.3 * 1.5e-4**0.5, 0.3 * abs(mean[-1])), rel=1e-4)
    assert "doubtful" in fit.warnings[-1]
    assert not partongp.reconstruct_matched(nu, z / 2, mean, cov, sigma=3).warnings


def test_nuisances_are_integrated_out_exactly():
    """Against a fit that has h(nu) and d(nu) as explicit unknowns."""
    nu, z, mean, cov = two_separations()
    sizes = {"higher_twist": 0.02, "discretisation": 0.05}
    fit = partongp.reconstruct_matched(nu, z, mean, cov, sigma=2, spacing_fm=0.1, **sizes)
    distinct = np.array([1.0, 2, 4, 8])
    bell = np.exp(-(distinct**2) / 32)
    smooth = 2 * np.outer(bell, bell) * (np.cosh(np.outer(distinct, distinct) / 16) - 1)
    root = np.linalg.cholesky(smooth)[np.searchsorted(distinct, nu)]
    values, vectors = np.linalg.eigh(np.exp(-(np.log2(fit.x / fit.x[:, None]) ** 2) / 2))
    prior = 2 * vectors * np.sqrt(np.maximum(values, 0))
    rows = matched_rows(GRID, nu, z, "re", MatchingSettings())
    twist = 0.02 * (z / 0.1973269804) ** 2
    cutoff = 0.05 * 0.1 / z
    design = np.hstack([rows @ prior, twist[:, None] * root, cutoff[:, None] * root])
    weighted = np.linalg.solve(cov, design).T
    joint = np.linalg.inv(np.eye(108) + weighted @ design)
    expected = 2 + prior @ (joint @ weighted @ (mean - 2 * rows.sum(axis=1)))[:100]
    np.testing.assert_allclose(fit.mean, expected, atol=1e-7)
    np.testing.assert_allclose(fit.cov, prior @ joint[:100, :100] @ prior.T, atol=1e-7)


@pytest.mark.parametrize("part", ["re", "im"])
def test_nuisances_vanish_at_nu_zero(part):
    modes = smooth_modes(np.array([0, 1e-4, 30]), part, 4)
    np.testing.assert_allclose((modes**2).sum(axis=1), [0, 0, 1], atol=1e-8)


def test_closure_gives_back_the_truth_only_if_the_twist_is_allowed_for():
    rows = {name: closure_row(fit) for name, fit in closure_fits(seed=0).items()}
    for case in ("clean", "twist_fitted"):
        row = rows[f"{case}_hierarchical"]
        assert row["largest_pull"] < 2
        assert abs(row["mean_x"] - 1 / 6) < 2 * row["mean_x_error"]
    assert rows["twist_ignored_paper"]["chi2"] > rows["twist_fitted_paper"]["chi2"] + 25


@pytest.fixture(scope="module")
def data():
    return Ensemble(A094M358, {}).data


def test_quark_and_antiquark_carry_the_correlation_of_the_parts(data):
    re, im = (np.flatnonzero((data.z == 3) & data.of_part(part)) for part in ("re", "im"))
    errors = np.sqrt(data.cov.diagonal())
    link = np.zeros_like(data.cov)
    link[re, im] = 0.8 * errors[re] * errors[im]
    linked = replace(data, cov=data.cov + link + link.T, shared={})
    settings = Settings(sigma=2)
    fits = match(linked, REQUEST, settings)
    minus, plus, q, qbar = fits.values()
    np.testing.assert_allclose([q.mean - qbar.mean, q.mean + qbar.mean], [minus.mean, plus.mean])

    def response(name, point):
        moved = replace(linked, mean=data.mean + (np.arange(len(data.nu)) == point))
        return match(moved, REQUEST, settings)[name].mean - fits[name].mean

    cross = sum(
        link[i, j] * np.outer(response("q_minus_qbar", i), response("q_plus_qbar", j))
        for i, j in zip(re, im, strict=True)
    )
    assert np.abs(cross).max() > 1e-3
    np.testing.assert_allclose(4 * q.cov, minus.cov + plus.cov + cross + cross.T, atol=1e-8)
    assert np.linalg.eigvalsh(qbar.cov)[0] > -1e-12


def test_moments_are_given_against_each_setting(data):
    rows = matched(data, REQUEST, Settings()).tables(match(data, REQUEST, Settings()))["moments"]
    first = [row for row in rows if (row["distribution"], row["n"]) == ("q_minus_qbar", 1)]
    assert {row["varied"] for row in first} == {"central", "z_max", "mu", "alpha_s", "loops"}
    # Quarks lose momentum as the scale rises.
    lower, higher = (row["change"] for row in first if row["varied"] == "mu")
    assert lower > 0 > higher


@pytest.mark.parametrize(
    ("operator", "change", "reason"),
    [
        ("twist_three", {}, "no kernel for the operator"),
        ("unpolarized_nonsinglet", {"normalization": None}, "reduced data"),
        ("unpolarized_nonsinglet", {"spacing_fm": None}, "spacing_fm"),
    ],
)
def test_matching_is_refused_with_the_reason(data, operator, change, reason):
    with pytest.raises(partongp.InputError, match=reason):
        match(replace(data, **change), REQUEST.updated({"operator": operator}), Settings())
