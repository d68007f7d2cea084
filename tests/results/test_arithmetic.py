"""Arithmetic against gvar and by coverage, the result by sample, and what goes into a paper."""

import pickle

import gvar
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.integrate import quad

import partongp
from partongp.data.resampling import jackknife

NU = np.arange(1.0, 8)
TRUE = {"u": 2 * 6 * (NU - np.sin(NU)) / NU**3, "d": 24 * (np.cos(NU) - 1 + NU**2 / 2) / NU**4}
COUNT = 300


def samples(seed):
    """Jackknife samples of 6 (1-x)^2 and 4 (1-x)^3, with most of their noise in common."""
    rng = np.random.default_rng(seed)
    common = rng.standard_normal((COUNT, len(NU)))
    return {
        k: jackknife(v + 0.05 * NU * (common + 0.3 * rng.standard_normal(common.shape)))
        for k, v in TRUE.items()
    }


def fits(seed=0, **keys):
    return [
        partongp.reconstruct(NU, rows, resampling="jackknife", normalization=size, **keys)
        for rows, size in zip(samples(seed).values(), (2, 1), strict=True)
    ]


def test_the_errors_of_one_fit_are_those_of_gvar():
    values = fits(method="hierarchical")[0].at([0.2, 0.4, 0.6])
    a, b = (values.through(np.eye(3)[rows]) for rows in ([0, 1], [1, 2]))
    g = gvar.gvar(values.mean, values.cov)
    ours = (2 - a * b) / (a + 1.5) - 3 / b
    theirs = (2 - g[:2] * g[1:]) / (g[:2] + 1.5) - 3 / g[1:]
    np.testing.assert_allclose(ours.mean, gvar.mean(theirs))
    np.testing.assert_allclose(ours.cov, gvar.evalcov(theirs), rtol=1e-7)


def test_a_fit_less_itself_has_no_error_also_when_stored(tmp_path):
    u, d = fits(method="hierarchical")
    partongp.save(u, tmp_path / "u.h5")
    for same in (u, partongp.load(tmp_path / "u.h5"), pickle.loads(pickle.dumps(u))):
        assert not (u - same).std.any()
        np.testing.assert_allclose((same - d).std, (u - d).std)
    assert ((u + d) - d - u).std.max() < 1e-12
    np.testing.assert_allclose((np.float64(2) * u).at(0.3).std, (u.at(0.3) + u.at(0.3)).std)


def test_u_minus_d_from_the_same_samples_has_the_error_of_its_scatter():
    moments = [(u - d).moments(2) for u, d in (fits(seed, sigma=3) for seed in range(150))]
    u, d = fits(sigma=3)
    statistical = np.sqrt(COUNT - 1) * moments[0].by_sample.std()
    assert statistical == pytest.approx(np.std([moment.mean for moment in moments]), rel=0.15)
    assert moments[0].std[0] < 0.7 * np.hypot(u.moments(2).std[0], d.moments(2).std[0])


def test_the_band_of_a_ratio_covers_the_truth():
    x = np.array([0.2, 0.3, 0.4])
    ratios = [
        d.at(x) / u.at(x) for u, d in (fits(seed, method="hierarchical") for seed in range(40))
    ]
    assert np.mean([np.abs(ratio.mean - 2 * (1 - x) / 3) < ratio.std for ratio in ratios]) >= 0.68


def test_by_sample_is_the_fit_of_each_sample_and_the_statistical_share():
    u, u_samples = fits(sigma=3)[0], samples(0)["u"]
    refits = partongp.reconstruct_many(NU, u_samples, u.data_cov[1:, 1:], normalization=2, sigma=3)
    np.testing.assert_allclose(u.by_sample, refits.mean, atol=1e-7)
    u = fits(method="hierarchical")[0]
    np.testing.assert_allclose(
        np.cov(u.by_sample.T, bias=True) * (COUNT - 1), u.budget["statistics"], atol=1e-9
    )
    assert partongp.reconstruct(NU, TRUE["d"], error=0.01).by_sample is None


def test_a_denominator_near_zero_warns_and_other_scales_are_refused():
    u, d = fits(method="hierarchical")
    with pytest.warns(UserWarning, match="within two bands of zero for x"):
        assert "two bands" in (d / u).warnings[-1]
    matched = partongp.reconstruct_matched(NU, 0.2, TRUE["d"], error=0.01, normalization=1)
    for other in (u, matched.evolve(5)):
        with pytest.raises(partongp.InputError, match="different scales"):
            matched.at(0.3) - other.at(0.3)
    with pytest.raises(partongp.InputError, match="no parton distribution"):
        (matched * matched).evolve(5)
    np.testing.assert_allclose(
        (2 * matched + matched).evolve(5).std, 3 * matched.evolve(5).std, rtol=1e-6
    )


def test_moments_over_a_range():
    u = fits()[0]
    expected = quad(lambda x: x**2 * u.at(x).mean[0], 0.123, 0.71, limit=200)[0]
    assert u.moments(2, 0.123, 0.71).mean[0] == pytest.approx(expected, rel=1e-7)
    assert (u.moments(1, x_max=0.4) + u.moments(1, x_min=0.4) - u.moments(1)).std[0] < 1e-12


def test_two_fits_share_the_users_axes_and_keep_their_mark():
    u, d = fits()
    u.about.update(origin="synthetic")
    axes = Figure().add_subplot(xlabel="mine")
    for fit, name in ((u, "u"), (d, "d"), (u, None)):
        assert fit.plot(ax=axes, times_x=True, label=name) is axes.figure
    np.testing.assert_allclose(axes.lines[1].get_ydata(), d.x * d.mean)
    assert axes.get_legend_handles_labels()[1] == ["u", "d"] and axes.get_xlabel() == "mine"
    assert [text.get_text()[:9] for text in axes.texts] == ["SYNTHETIC"]
    bare = u.plot(title=False, footer=False)
    assert [text.get_text()[:9] for text in bare.texts] == ["SYNTHETIC"]
    assert u.table().columns.tolist() == ["x", "mean", "std"]


def test_a_budget_follows_evolution_and_arithmetic():
    keys = {"error": 0.01, "normalization": 1, "higher_twist": 0.01, "method": "hierarchical"}
    fit = partongp.reconstruct_matched(NU, 0.2, TRUE["d"], **keys)
    rows = fit.grid.interpolation_rows(np.array([0.3]))
    for name, cov in fit.budget.items():
        np.testing.assert_allclose((3 * fit - fit).at(0.3).budget[name], 4 * rows @ cov @ rows.T)
    evolved = fit.evolve(10)
    assert evolved.budget.keys() == fit.budget.keys()
    assert (evolved.chi2, evolved.points) == (fit.chi2, fit.points)
    np.testing.assert_allclose(sum(evolved.budget.values()), evolved.cov, atol=1e-8)


def test_two_fits_of_the_same_points_share_their_noise():
    first, second = (
        partongp.reconstruct(NU, TRUE["d"], error=0.01, sigma=sigma) for sigma in (3, 3.001)
    )
    apart = (first - second).at(0.3).budget["statistics"]
    assert apart < 1e-4 * first.at(0.3).budget["statistics"]


@pytest.mark.parametrize(("other", "shared"), [("proton", True), ("pion", False)])
def test_a_charge_is_one_input_only_for_one_hadron(other, shared):
    keys = {"error": 0.01, "normalization": 1, "charge": 1.2, "charge_error": 0.3}
    first = partongp.reconstruct_matched(NU, 0.2, TRUE["d"], hadron="nucleon", **keys).moments(0)
    second = partongp.reconstruct_matched(NU, 0.2, TRUE["u"] / 2, hadron=other, **keys).moments(0)
    assert (first - second).std[0] == pytest.approx(0 if shared else 0.3 * 2**0.5, abs=1e-4)
