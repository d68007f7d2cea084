"""F2p - F2n against hoppet, the moments of the target mass, and BCDMS."""

import subprocess
import sys

import numpy as np
import pytest
from scipy.integrate import quad, simpson

import partongp
from partongp.gp.grid import grid_through
from partongp.kinds.structure_function.rows import coefficient, structure_rows
from tests.helpers import ROOT

START = partongp.Quantity(part="im", mu=2**0.5, alpha_s=0.35)
GRID = grid_through(
    np.concatenate([np.geomspace(1e-3, 0.1, 150, endpoint=False), np.linspace(0.1, 1, 250)])
)
F = (
    GRID.x**-0.2
    * (1 - GRID.x) ** 3
    * (5.1072 - 3.06432 * (1 - GRID.x) - 0.387975 * GRID.x**0.1 * (1 - GRID.x) ** 3)
)
POINTS = np.array([(x, q2) for x in (0.07, 0.2, 0.35, 0.65, 0.75) for q2 in (9.0, 50, 100)])
HOPPET = """
import sys, hoppet, numpy
def start(x, q):
    f = [0.0] * 13
    f[8] = x**0.8 * (1 - x) ** 3 * (5.1072 - 3.06432 * (1 - x) - 0.387975 * x**0.1 * (1 - x) ** 3)
    return f
def mirrored(x, q):
    f = start(x, q)
    f[7], f[8] = f[8], f[7]
    return f
hoppet.SetFFN(4)
hoppet.StartExtended(6.0, 0.02, 1.0, 100.0, 0.005, 2, -6, 1)
hoppet.StartStrFctExtended(2, 4, 1, 0.0, False, 80.4, 91.2)
found = []
for each in (start, mirrored):
    hoppet.Evolve(0.35, 2**0.5, 2, 1.0, each, 2**0.5)
    hoppet.InitStrFct(2, True, 1.0, 1.0)
    rows = [hoppet.StrFct(x, *[q2**0.5] * 3) for x, q2 in numpy.load(sys.argv[1])]
    found.append([row[hoppet.iF2EM] for row in rows])
numpy.save(sys.argv[1], numpy.subtract(*found))
"""


def test_the_rows_of_the_structure_function_are_hoppets(tmp_path):
    np.save(tmp_path / "a.npy", POINTS)
    subprocess.run(
        [sys.executable, "-c", HOPPET, tmp_path / "a.npy"], check=True, capture_output=True
    )
    computed = structure_rows(GRID, START, *POINTS.T, 0.0, flavours=4) @ F
    np.testing.assert_allclose(computed, np.load(tmp_path / "a.npy"), rtol=1e-5)
    np.testing.assert_allclose(computed[[7, 11]], [0.0855406, 0.0205508], rtol=1e-5)
    moments = [quad(lambda u, n=n: coefficient(u) * (u**n - 1), 0, 1)[0] for n in (1, 3)]
    assert moments == pytest.approx([2 / 9, 91 / 30])


@pytest.mark.parametrize("n", [2, 4])
def test_the_target_mass_terms_have_the_moments_of_georgi_and_politzer(n):
    """M_n = sum_j (M^2 / Q^2)^j (n + j)! / (j! (n - 2)!) A_(n+2j) / ((n + 2j) (n + 2j - 1))."""
    from math import factorial

    x = np.linspace(0.004, 0.999, 400)
    q2 = 9.0
    f = GRID.x * (1 - GRID.x) ** 7
    massless, massive = (
        structure_rows(GRID, START, x, np.full(400, q2), mass) @ f for mass in (0, 0.938)
    )
    terms = [
        (0.938**2 / q2) ** j
        * factorial(n + j)
        / factorial(j)
        / factorial(n - 2)
        / (n + 2 * j)
        / (n + 2 * j - 1)
        * simpson(massless * x ** (n + 2 * j - 2), x=x)
        for j in range(1, 8)
    ]
    assert simpson((massive - massless) * x ** (n - 2), x=x) == pytest.approx(sum(terms), rel=1e-3)


def test_bcdms_agrees_with_jam22_and_a_lattice_beside_it_needs_its_effects(examples):
    experiment = partongp.read(examples / "bcdms")
    fit = experiment.reconstruct()
    assert fit.points == 250 and fit.chi2 < 250
    assert abs(fit.moments(1).mean[0] - 0.155) < 1.5 * fit.moments(1).std[0] < 0.03
    sets = [*experiment.data_sets(), *partongp.read(ROOT / "data/a094m358").data_sets()]
    joint = partongp.fit(*sets, part="im")
    assert joint.moments(1).std[0] > 0.008 and all(
        data.shift is not None for data in joint.data_sets
    )
    assert sum(data.chi2 for data in joint.data_sets) == pytest.approx(joint.chi2, rel=1e-3)
    with pytest.raises(partongp.InputError, match="effects must be on"):
        partongp.fit(*sets, part="im", mass_dependence=0)


@pytest.mark.parametrize("names", ["p_norm,d_norm", "P Norm,D Norm", "p-norm,d-norm"])
def test_the_correlated_errors_of_two_targets_are_found_in_any_spelling(tmp_path, names):
    rows = ["0.1,20,0.38,0.35,0.004,0.004,0.03,0.03", "0.35,40,0.21,0.17,0.003,0.003,0.03,0.03"]
    (tmp_path / "f2.csv").write_text("\n".join([f"x,Q2,F2p,F2d,stat_p,stat_d,{names}", *rows]))
    (data,) = partongp.read(tmp_path / "f2.csv").data_sets()
    np.testing.assert_allclose(data.mean, [0.06, 0.08])
    np.testing.assert_allclose(data.relative["norm"], 0.03)


def test_a_column_that_may_be_a_correlated_error_is_not_dropped_in_silence(tmp_path):
    rows = ["0.1,20,0.38,0.35,0.004,0.004,0.03", "0.35,40,0.21,0.17,0.003,0.003,0.03"]
    (tmp_path / "f2.csv").write_text("\n".join(["x,Q2,F2p,F2d,stat_p,stat_d,lumi", *rows]))
    warnings = " ".join(partongp.read(tmp_path / "f2.csv").data.warnings)
    assert "'lumi' of f2.csv looks like an error" in warnings and "p_NAME or d_NAME" in warnings
