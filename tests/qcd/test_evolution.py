"""Evolution against the Les Houches tables and against hoppet."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import partongp
from partongp.gp.grid import grid_for
from partongp.publish.exports import write_exports
from partongp.settings import MatchingSettings, Settings
from tests.helpers import A094M358
from tests.trials.problems import lattice_points

X = np.array([0.01, 0.1, 0.3, 0.5, 0.7, 0.9])
NU, MEAN, COV = lattice_points(6)
FIT = partongp.reconstruct_matched(NU, 0.25, MEAN, COV, method="hierarchical")

# u - d, with a sea in which the two differ. hoppet prints, so it runs apart.
HOPPET = """
import sys, hoppet, numpy
def start(x, q):
    f = [0.0] * 13
    f[4] = 0.2 * x**0.5 * (1 - x) ** 6
    f[8] = 5.1072 * x**0.8 * (1 - x) ** 3 + f[4]
    return f
hoppet.SetPoleMassVFN(1.27, 4.18, 172.5)
hoppet.Start(0.05, 2)
hoppet.Evolve(0.35, 2**0.5, 2, 1.0, start, 2**0.5)
rows = [hoppet.Eval(x, q) for q in (1.1, 100.0) for x in (0.01, 0.1, 0.3, 0.5, 0.7, 0.9)]
numpy.save(sys.argv[1], rows)
"""


def distribution(shape, part="re", **grid):
    settings = Settings(**{"grid_points": 600, "grid_spacing": "log", "x_min": 1e-3} | grid)
    x = grid_for(settings).x
    matching = MatchingSettings(mu=2**0.5, alpha_s=0.35)
    return partongp.Distribution(
        shape(x) / x, np.zeros((len(x),) * 2), x=x, settings=settings, matching=matching, part=part
    )


def valence(x):
    return 5.1072 * x**0.8 * (1 - x) ** 3


def test_the_les_houches_values():
    evolved = distribution(valence).evolve(100, flavours=4)
    expected = [0.23026, 0.55452, 0.35393, 0.12271, 0.020429, 3.6096e-4]
    np.testing.assert_allclose(X * evolved.at(X).mean, expected, rtol=1e-3)
    assert evolved.matching.alpha_s == pytest.approx(0.110902, abs=1e-6)
    usual = distribution(valence, grid_points=100, grid_spacing="linear", x_min=1e-6)
    np.testing.assert_allclose(
        (X * usual.evolve(100, flavours=4).at(X).mean)[1:], expected[1:], rtol=1e-3
    )


def test_both_kernels_agree_with_hoppet_across_thresholds(tmp_path):
    subprocess.run(
        [sys.executable, "-c", HOPPET, tmp_path / "a.npy"], check=True, capture_output=True
    )
    for q, f in zip((1.1, 100), np.load(tmp_path / "a.npy").reshape(2, 6, 13), strict=True):
        minus = distribution(valence).evolve(q)
        plus = distribution(lambda x: valence(x) + 0.4 * x**0.5 * (1 - x) ** 6, "im").evolve(q)
        np.testing.assert_allclose(
            X * minus.at(X).mean, f[:, 8] - f[:, 7] - f[:, 4] + f[:, 5], rtol=1e-3
        )
        np.testing.assert_allclose(
            X * plus.at(X).mean, f[:, 8] - f[:, 7] + f[:, 4] - f[:, 5], rtol=1e-3
        )


def test_the_covariance_is_that_of_evolved_samples_and_the_quark_number_stays():
    evolved = FIT.evolve(10)
    draws = FIT.sample(3, seed=0)
    shifts = draws - FIT.mean
    moved = np.array([replace(FIT, mean=shifted).evolve(10).mean for shifted in shifts])
    np.testing.assert_allclose(
        replace(FIT, cov=shifts.T @ shifts).evolve(10).cov, moved.T @ moved, atol=1e-8
    )
    assert evolved.moments([0]).mean[0] == pytest.approx(1, abs=1e-7)
    back = evolved.evolve(2).at(X[1:-1])
    assert np.abs((back.mean - FIT.at(X[1:-1]).mean) / back.std).max() < 0.01


@pytest.mark.parametrize("charge", [None, 1.0])
def test_transversity_evolves_by_its_leading_anomalous_dimensions(charge):
    fit = replace(
        FIT, matching=MatchingSettings(operator="transversity", alpha_s=0.02, charge=charge)
    )
    evolved = fit.evolve(20, loops=1, flavours=3)
    n = np.arange(3)
    gamma = 4 / 3 * (2 * np.cumsum(1 / (n + 1)) - (3 / 2 if charge else 2))
    # At so small a coupling its running is that of one loop, to 1%.
    expected = gamma * np.log(evolved.matching.alpha_s / 0.02) / 4.5
    np.testing.assert_allclose(
        np.log(evolved.moments(n).mean / fit.moments(n).mean), expected, rtol=0.02, atol=1e-7
    )


@pytest.mark.parametrize(
    ("fit", "mu", "words"),
    [
        (replace(FIT, matching=None), 5, "only a matched result"),
        (
            replace(FIT, matching=MatchingSettings(operator="gluon")),
            5,
            "mixes with the quark singlet",
        ),
        (replace(FIT, matching=MatchingSettings(operator="transversity")), 5, "loops=1"),
        (replace(FIT, part=None), 5, "q and qbar mix"),
        (FIT, 0.3, "Choose a higher scale"),
        (FIT, -1, "mu"),
    ],
    ids=range(6),
)
def test_evolution_is_refused_with_the_reason(fit, mu, words):
    with pytest.raises(partongp.InputError, match=words):
        fit.evolve(mu)


@pytest.mark.parametrize(("operator", "sign"), [("unpolarized_nonsinglet", -1), ("helicity", 1)])
def test_quark_and_antiquark_evolve_through_their_sum_and_difference(operator, sign, tmp_path):
    keys = {"operator": operator, "charge": 1.27, "charge_error": 0.1}
    fits = partongp.read(A094M358, matching=keys).reconstruct_matched(part="both")
    real, imaginary, quark, antiquark = fits.values()
    evolved = real.evolve(10), imaginary.evolve(10)
    halves = (evolved[0] + evolved[1]) / 2, sign * (evolved[0] - evolved[1]) / 2
    for fit, expected in zip((quark, antiquark), halves, strict=True):
        partongp.save(fit, tmp_path / "fit.h5")
        write_exports(tmp_path, fit, "fit", 1, 0)
        stored = partongp.load(tmp_path / "fit.h5")
        for same in (fit, stored, partongp.read_export(tmp_path), 3 * fit - 2 * stored):
            np.testing.assert_allclose(same.evolve(10).mean, expected.mean, atol=1e-9)
            np.testing.assert_allclose(same.evolve(10).std[1:-1], expected.std[1:-1], rtol=1e-4)
        twice = fit.evolve(5).evolve(10).at([0.2, 0.5])
        np.testing.assert_allclose(twice.mean, expected.at([0.2, 0.5]).mean, atol=2e-3)
        assert fit.evolve(10).quantity.combination == fit.quantity.combination
