"""The phase of the operator, the D-term, and the skewness of the lattice."""

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.special import eval_gegenbauer

import partongp
from partongp.kinds.gpd import d_term
from partongp.kinds.gpd.truths import Truth, covariance, goloskokov_kroll, kinematics

TRUTH = Truth(goloskokov_kroll()).normalised()
POINTS = kinematics(100)
NU, XI, T = WHERE = POINTS["nu"], POINTS["xi"], POINTS["t"]
CENTRED = TRUTH.matrix_elements(*WHERE, "re") + 1j * TRUTH.matrix_elements(*WHERE, "im")
COV = covariance(POINTS)
C20 = -1 / 5 / (1 + 0.5 / 1.2) ** 3  # at t = -0.5


def d_term_in_data():
    alpha, weights = np.polynomial.legendre.leggauss(40)
    waves = np.sin(np.outer(XI * NU, alpha))
    return XI * (waves @ (-3 * alpha * (1 - alpha**2) * weights)) / (1 - T / 1.2) ** 3


def test_a_stated_phase_gives_h_from_arrays_and_from_files():
    # Half of the points have a negative xi, with which the phase changes its sign.
    xi = XI * (-1.0) ** np.arange(len(XI))
    mean = CENTRED * np.exp(-1j * xi * NU)
    gpd = partongp.reconstruct_gpd(NU, xi, T, mean, error=POINTS["error"], phase=-1)
    value = gpd.at(0.2, 0.25, -0.5)
    assert abs(value.mean[0] - 0.782) < value.std[0] < 0.15 and not gpd.warnings

    table = pd.DataFrame({"nu": NU, "xi": xi, "t": T, "M": mean, "error": POINTS["error"]})
    read = partongp.read(table, normalization=1, gpd={"amplitude": "H", "phase": -1})
    np.testing.assert_allclose(read.reconstruct().at(0.2, 0.25, -0.5).mean, value.mean, rtol=1e-6)


@pytest.mark.parametrize("phase", [-1, 1])
def test_an_unstated_phase_is_named(phase):
    mean = CENTRED * np.exp(1j * phase * XI * NU)
    gpd = partongp.reconstruct_gpd(*WHERE, mean, np.kron(np.eye(2), COV))
    assert f"phase={phase})" in gpd.warnings[0]


def test_a_phase_needs_both_parts():
    with pytest.raises(partongp.InputError, match="one part only"):
        partongp.reconstruct_gpd(*WHERE, CENTRED.real, COV, phase=1)


@pytest.mark.parametrize("order", range(3))
def test_the_rows_of_the_d_term_are_its_integrals(order):
    def shape(alpha):
        return (1 - alpha**2) * eval_gegenbauer(2 * order + 1, 1.5, alpha)

    nu, xi = np.array([9.0]), np.array([0.4])
    wave = 0.4 * quad(lambda alpha: np.sin(3.6 * alpha) * shape(alpha), -1, 1)[0]
    assert d_term.in_matrix_elements(nu, xi, None, None)[0, order] == pytest.approx(wave)
    moment = quad(lambda x: x**5 * shape(x / 0.4), -0.4, 0.4)[0]
    assert d_term.in_moments(np.array([5]), xi)[0, order] == pytest.approx(moment)


@pytest.mark.parametrize(("amplitude", "sign"), [("H", 1), ("E", -1)])
def test_the_d_term_is_fitted(amplitude, sign, tmp_path):
    mean = CENTRED.imag + sign * d_term_in_data()
    gpd = partongp.reconstruct_gpd(*WHERE, mean, COV, "im", amplitude=amplitude)
    partongp.save(gpd, tmp_path / "gpd.h5")
    gpd = partongp.load(tmp_path / "gpd.h5")
    inside = TRUTH.at(np.array([0.1]), 0.25, -0.5, "im")[0] + sign * 30 * C20 * 0.4 * 0.84
    for value, truth, largest in (
        (gpd.form_factor(1, -0.5), 0.1026, 0.005),
        (gpd.c20(-0.5), C20, 0.01),
        (gpd.at(0.1, 0.25, -0.5), inside, 0.3),
    ):
        assert abs(value.mean[0] - truth) < value.std[0] < largest and not value.warnings
    expected = gpd.form_factor(1, -0.5) + sign * 4 * 0.3**2 * gpd.c20(-0.5)
    np.testing.assert_allclose(gpd.moment(1, 0.3, -0.5).mean, expected.mean)
    np.testing.assert_allclose(gpd.moment(1, 0.3, -0.5).std, expected.std, rtol=1e-6)


def test_without_it_the_form_factor_warns_and_e_moves_the_other_way():
    mean = CENTRED.imag + d_term_in_data()
    h, e = (
        partongp.reconstruct_gpd(*WHERE, mean, COV, "im", amplitude=name, d_term=False)
        for name in "HE"
    )
    assert h.form_factor(1, -0.5).mean == pytest.approx(0.088, abs=1e-3)
    assert "D-term" in h.form_factor(1, -0.5).warnings[0] and "D-term" in h.warnings[0]
    np.testing.assert_allclose(e.d_term_shift(0.1, 0.3, -0.5), -h.d_term_shift(0.1, 0.3, -0.5))
    with pytest.raises(partongp.InputError, match="d_term"):
        h.c20(-0.5)


def test_data_with_no_skewness_leave_c20_to_the_prior():
    forward = XI == 0
    where = (values[forward] for values in WHERE)
    c20 = partongp.reconstruct_gpd(*where, CENTRED.imag[forward], part="im", error=0.01).c20(-0.5)
    assert abs(C20) < 1.5 * c20.std[0] and "the prior decides" in c20.warnings[0]


@pytest.mark.parametrize("keywords", [{"operator": "helicity", "z_fm": 0.1}, {"amplitude": "H_T"}])
def test_a_polarized_gpd_has_no_d_term(keywords):
    where = (values[::4] for values in WHERE)
    gpd = partongp.reconstruct_gpd(*where, CENTRED.imag[::4], part="im", error=0.02, **keywords)
    assert not gpd.has_d_term and "D-term" not in " ".join(gpd.warnings)
    assert not gpd.d_term_shift(0.1, 0.3, -0.5).any()


def test_the_bound_on_t_is_that_of_the_lattices_momenta():
    rows = [(z, 0, 0, p, 0, 0, q) for z in (1, 2) for p in range(1, 7) for q in range(1, p + 1)]
    table = pd.DataFrame(rows, columns=["z", "pi_x", "pi_y", "pi_z", "pf_x", "pf_y", "pf_z"])
    keys = {"gpd": {"amplitude": "H", "mass_gev": 1.12}, "matching": {"mu": 2}, "normalization": 1}
    read = partongp.read(table.assign(mean=0.5, error=0.3), spacing_fm=0.094, sites=32, **keys)
    assert "allow" not in " ".join(read.reconstruct().warnings)
    forbidden = partongp.reconstruct_gpd([1, 2], 0.5, -0.05, [0.8, 0.6], error=0.1, z_fm=0.2)
    assert "their momenta do not allow" in forbidden.warnings[0]
