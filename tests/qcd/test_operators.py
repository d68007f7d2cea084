"""Each kernel against its moment series, and the second order against its stated values."""

import numpy as np
import pytest
from mpmath import mp

import partongp
from partongp.gp.grid import grid_for
from partongp.observables.fourier import matched_rows
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.kernel import convolution_rule
from partongp.qcd.two_loops import SOUND_NU
from partongp.settings import MatchingSettings, Settings
from tests.helpers import A094M358, ROOT, describe
from tests.trials.problems import lattice_points
from tests.trials.two_loops import errors

GRID = grid_for(Settings())
NU, MEAN, COV = lattice_points(3)


def quark(a2, a3):
    def factor(n, log):
        h1 = mp.harmonic(n)
        h2 = mp.zeta(2) - mp.zeta(2, n + 1)
        pair = 1 / mp.mpf((n + 1) * (n + 2)) - 0.5
        b = 2 - 2 * mp.harmonic(n + 1) + a2 * pair
        d = 2 * (h1**2 + h2) - a3 * pair
        return mp.mpf(4) / 3 * ((log + 1) * b + d)

    return factor


def gluon(n, log):
    """The moments of Bg and Dg in closed form."""
    h1 = mp.harmonic(n)
    h2 = mp.zeta(2) - mp.zeta(2, n + 1)

    def power(k):
        return 1 / mp.mpf(n + k + 1) - 1 / mp.mpf(k + 1)

    b = -2 * h1 - 4 * power(1) + 2 * power(2) - 2 * power(3)
    d = -4 * h1 - 4 * power(0) + 2 * (h1**2 + h2) + 2 * (power(0) - power(3)) / 3
    return 3 * (log * b + d)


SERIES = {
    "unpolarized_nonsinglet": quark(1, 2),
    "unpolarized_gamma_z": quark(1, 4),
    "helicity": quark(1, 4),
    "transversity": quark(0, 0),
    "gluon": gluon,
}


def test_the_gluons_series_has_the_published_moments():
    computed = [(gluon(n, 1) - gluon(n, 0)) / 3 for n in (2, 4)] + [gluon(n, 0) / 3 for n in (2, 4)]
    assert list(map(float, computed)) == pytest.approx([-21 / 10, -83 / 28, 59 / 18, 107 / 18])


@pytest.mark.parametrize("operator", SERIES)
def test_each_kernel_agrees_with_its_moment_series(operator):
    nu = np.array([0.3, 4, 12])
    z = np.array([0.05, 0.3, 0.7])
    settings = MatchingSettings(operator=operator)
    f = 2 - GRID.x + 3 * GRID.x**3
    with mp.workdps(40):
        logs = [
            mp.log((mp.mpf(distance) * 2 / 0.1973269804) ** 2 * mp.exp(2 * mp.euler) / 4)
            for distance in z
        ]
        expected = np.array(
            [
                mp.fsum(
                    (1j * mp.mpf(t)) ** n
                    / mp.factorial(n)
                    * (2 / mp.mpf(n + 1) - 1 / mp.mpf(n + 2) + 3 / mp.mpf(n + 4))
                    * (1 - 0.3 / (2 * mp.pi) * SERIES[operator](n, log))
                    for n in range(70)
                )
                for t, log in zip(nu, logs, strict=True)
            ],
            dtype=complex,
        )
    assert np.abs(matched_rows(GRID, nu, z, "re", settings) @ f - expected.real).max() < 1e-8
    if operator != "gluon":
        assert np.abs(matched_rows(GRID, nu, z, "im", settings) @ f - expected.imag).max() < 1e-8


def test_two_loops_give_the_stated_second_moment():
    u, w = convolution_rule(
        np.ones(3), np.array([0.094, 0.282, 0.564]), "re", MatchingSettings(loops=2)
    )
    np.testing.assert_allclose(w @ u**2, [0.7536, 0.9130, 1.1281], atol=6e-5)
    np.testing.assert_allclose(w.sum(axis=1), 1, atol=1e-12)


@pytest.mark.parametrize(("part", "n"), [("re", 2), ("re", 12), ("im", 1), ("im", 11)])
def test_the_logarithms_of_two_loops_cancel_the_evolution(part, n):
    """c_n <x^n>(mu) may depend on mu only at the order A^3, so halving A must gain a factor 8."""
    start = partongp.reconstruct_matched(NU, 0.28, MEAN, COV, part, sigma=1.0, grid_points=400)

    def change(alpha_s):
        here = MatchingSettings(loops=2, alpha_s=alpha_s)
        fit = partongp.Distribution(
            start.x * (1 - start.x) ** 3,
            start.cov,
            x=start.x,
            settings=start.settings,
            matching=here,
            part=part,
        )
        products = []
        for result in (fit, fit.evolve(4.0, flavours=3)):
            u, w = convolution_rule(np.ones(1), np.array([0.15]), part, result.matching)
            products.append((w @ u**n)[0] * result.moments([n]).mean[0])
        return products[1] / products[0] - 1

    assert 6 < change(0.16) / change(0.08) < 11


def test_two_loops_hold_in_their_range_and_say_where_it_ends():
    assert max(errors(SOUND_NU, part)[:2].max() for part in ("re", "im")) < 1e-4
    wide = partongp.reconstruct_matched(2.6 * NU, 0.28, MEAN, COV, loops=2)
    assert "two-loop term is inexact" in " ".join(wide.warnings)
    for keys, words in (
        ({"nu": 4 * NU}, "only up to nu = 11"),
        ({"operator": "gluon"}, "one loop only"),
    ):
        with pytest.raises(partongp.InputError, match=words):
            partongp.reconstruct_matched(
                **{"nu": NU, "z_fm": 0.28, "mean": MEAN, "cov": COV} | keys, loops=2
            )


def test_two_loops_fit_the_shipped_points_better():
    keys = {"higher_twist": 0, "discretisation": 0, "method": "paper"}
    one, two = (partongp.read(A094M358).reconstruct_matched(loops=k, **keys).chi2 for k in (1, 2))
    assert two < one - 5


def test_a_coupling_at_another_scale_is_run_to_mu():
    keys = {"alpha_s": 0.118, "alpha_s_scale": 91.1876}
    at_mu = alpha_s_at(MatchingSettings(**keys), 2.0)
    assert at_mu == pytest.approx(0.30, abs=0.005)
    fit = partongp.reconstruct_matched(NU, 0.28, MEAN, COV, **keys)
    np.testing.assert_allclose(
        fit.mean, partongp.reconstruct_matched(NU, 0.28, MEAN, COV, alpha_s=at_mu).mean
    )


def test_a_charge_scales_the_result_and_adds_its_error():
    keys = {"operator": "helicity", "method": "hierarchical"}
    plain = partongp.reconstruct_matched(NU, 0.28, MEAN, COV, **keys)
    fit = partongp.reconstruct_matched(NU, 0.28, MEAN, COV, charge=1.27, charge_error=0.03, **keys)
    np.testing.assert_allclose(fit.mean, 1.27 * plain.mean)
    assert (fit.moments([0]).mean[0], fit.moments([0]).std[0]) == pytest.approx(
        (1.27, 0.03), rel=1e-5
    )


def test_data_with_a_measured_or_no_normalization_have_a_way_in(tmp_path):
    rows = [
        f"3,{p},{1.2 * m},{1.2 * e + 0.012 * (p == 0)}"
        for p, (m, e) in enumerate(zip(MEAN, COV.diagonal() ** 0.5, strict=True))
    ]
    (tmp_path / "a.csv").write_text("\n".join(["z,p,mean,error", *rows]))
    opened = partongp.read(
        describe(tmp_path, files=["a.csv"], lattice={"sites": 32, "spacing_fm": 0.094})
    )
    with pytest.raises(partongp.InputError, match="normalization: measured"):
        opened.reconstruct_matched(operator="helicity")
    divided = opened.reconstruct_matched(operator="helicity", normalization="measured")
    np.testing.assert_allclose(divided.data_mean, MEAN)
    np.testing.assert_allclose(
        divided.data_cov[1:, 1:], (COV + 1e-4 * np.outer(MEAN, MEAN))[1:, 1:]
    )
    free = opened.reconstruct_matched(operator="helicity", normalization="free")
    assert free.moments([0]).mean[0] == pytest.approx(1.2, abs=0.02)


def test_the_command_matches_a_file_in_one_go(cli, tmp_path):
    words = ["--sites", 32, "--spacing-fm", 0.094, "--normalization", 1, "--z-max", 4, "--json"]
    printed = cli(
        "reconstruct",
        A094M358 / "points.csv",
        "--operator",
        "helicity",
        *words,
        "--plot",
        tmp_path / "a.png",
    ).json
    assert (
        printed["slice"] == "matched_helicity_q_plus_qbar" and "divided by g_A" in printed["scheme"]
    )
    assert (tmp_path / "a.png").is_file()
    assert "two loops" in cli("reconstruct", A094M358, "--matched", "--loops", 2).out


def test_the_gluons_first_moment_is_not_called_its_momentum_fraction():
    fit = partongp.read(ROOT / "examples/gluon").reconstruct_matched()
    assert fit.moments([0]).mean[0] == pytest.approx(0.427)
    assert "<x^2>_g = 0.06" in repr(fit)
