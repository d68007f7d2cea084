"""LaMET against test values, the kernel in x, synthetic bare data and the pion."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.special import beta, sici

import partongp
from partongp.kinds.lamet.decay import decay
from partongp.kinds.lamet.inversion import fixed_order_rows, resummed_rows
from partongp.kinds.lamet.kernel import Hybrid, lambdas, transform_rows
from partongp.kinds.lamet.truths import HELD_OUT
from tests.helpers import ROOT
from tests.pairs import hybrid
from tests.trials.lamet import closure, summary

X = np.array([0.3, 0.5, 0.7])
KERNEL = Hybrid("unpolarized_nonsinglet", 2.0, 0.2)
Z = np.arange(0.05, 1.01, 0.05)


def f(x):
    return x**-0.2 * (1 - x) ** 3 / beta(0.8, 4)


@pytest.fixture(scope="module")
def h():
    waves = hybrid.waves(f)
    return waves + KERNEL.times(waves, 2.0, 0.3)


@pytest.fixture(scope="module")
def fit(h):
    damped = np.interp(Z, KERNEL.z_fm, h.real * decay(KERNEL.z_fm, 0.3, 1))
    return partongp.reconstruct_lamet(Z, 2.0, damped, error=0.01 * Z, mass_error_gev=0.02)


def test_the_test_values(h):
    back = fixed_order_rows(KERNEL, X, partongp.Quantity(part="re", mu=2.0, alpha_s=0.3))
    assert np.interp(0.4, KERNEL.z_fm, h) == pytest.approx(0.764364 + 0.561166j, abs=1e-4)
    assert transform_rows(X, "re") @ h.real == pytest.approx([1.18942, 0.23853, -0.05503], abs=1e-4)
    assert back @ h.real == pytest.approx([1.0884, 0.4340, 0.1128], abs=2e-4)
    damped = h.real * decay(KERNEL.z_fm, 0.3, 1)
    assert back @ damped == pytest.approx([1.1798, 0.5229, 0.1702], abs=2e-4)


def kernel_in_x(xi, y):
    """That of the hybrid scheme over C_F alpha_s / 2 pi, at P = mu = 2 GeV (arXiv:2209.01236)."""
    pole = 1 / (1 - xi)
    split = (1 + xi**2) / (1 - xi)
    if 0 < xi < 1:
        ratio = split * (np.log(4 * y**2 * xi * (1 - xi)) - 1) + 1 + 1.5 * pole
    else:
        ratio = np.sign(xi) * (split * np.log(xi / (xi - 1)) + 1 - 1.5 * pole)
    return ratio + 1.5 * (2 * sici((1 - xi) * y * 0.4 / 0.1973269804)[0] * pole / np.pi - abs(pole))


@pytest.mark.filterwarnings("ignore::scipy.integrate.IntegrationWarning")
@pytest.mark.parametrize("x", X)
def test_the_kernel_in_z_is_the_one_in_x(h, x):
    def change(xi):
        gain = kernel_in_x(xi, x / xi) * f(x / xi) / xi if xi > x else 0
        return gain - kernel_in_x(xi, x) * f(x)

    edges = [-np.inf, -50, 0, x, 1, 2, 50, np.inf]
    direct = sum(quad(change, a, b, limit=200)[0] for a, b in pairwise(edges))
    mirrored = quad(lambda y: kernel_in_x(-x / y, y) * f(y) / y, 0, 1, limit=200)[0]
    for part, values, sign in (("re", h.real, 1), ("im", h.imag, -1)):
        expected = f(x) + 4 / 3 * 0.3 / (2 * np.pi) * (direct + sign * mirrored)
        assert transform_rows(np.array([x]), part) @ values == pytest.approx(expected, abs=1e-3)


def test_resummation_differs_from_fixed_order_as_the_coupling_squared():
    waves = hybrid.waves(f).real
    gaps = []
    for alpha_s in (0.04, 0.02):
        quantity = partongp.Quantity(part="re", mu=2.0, alpha_s=alpha_s)
        rows = resummed_rows(KERNEL, X, quantity) - fixed_order_rows(KERNEL, X, quantity)
        gaps.append(np.linalg.norm(rows @ (waves + KERNEL.times(waves, 2.0, alpha_s))))
    assert gaps[0] / gaps[1] == pytest.approx(4, rel=0.25)


def test_a_fit_has_the_tail_that_was_cut_off_and_a_band_that_its_budget_parts(h, fit):
    damped = h.real * decay(KERNEL.z_fm, 0.3, 1)
    quasi = fit.quasi.at(X)
    (at, mean, std) = fit.curve
    assert np.all(np.abs(quasi.mean - transform_rows(X, "re") @ damped) < quasi.std)
    beyond = at > 10.2
    assert np.all(np.abs(mean - np.interp(at, lambdas(), damped))[beyond] < std[beyond])
    assert np.all(np.abs(fit.at(X).mean - f(X)) < 1.5 * fit.at(X).std)
    sources = (
        "statistics",
        "mass_counterterm",
        "reconstruction",
        "truncation",
        "power_corrections",
    )
    assert all(fit.budget[name].diagonal().mean() > 0 for name in sources)


def test_the_noise_that_refits_show_lies_within_the_budget(h):
    """`statistics` holds the decays' weights fixed. Their response is in `reconstruction`."""
    z = Z[1::2]
    mean = np.interp(z, KERNEL.z_fm, h.real * decay(KERNEL.z_fm, 0.3, 1))
    errors = 0.03 * z

    def f_from(points):
        return partongp.reconstruct_lamet(z, 2.0, points, error=errors).at(X)

    central = f_from(mean)
    slopes = [(f_from(mean + 0.1 * step).mean - central.mean) / 0.1 for step in np.diag(errors)]
    scatter = np.square(slopes).sum(axis=0)
    statistics = central.budget["statistics"].diagonal()
    assert np.all(scatter / 2 < statistics) and np.all(statistics < scatter)
    assert np.all(scatter < statistics + central.budget["reconstruction"].diagonal())


def test_closure_on_decays_that_had_no_part_in_the_constants():
    figures = summary(closure(HELD_OUT, 1))
    assert figures["quasi: held"] >= 0.65 and figures["score"] <= figures["its score"]
    assert figures["f: held"] >= 0.6


def test_there_is_no_result_outside_the_window(fit, tmp_path):
    for ask in (fit.moments, lambda: fit.at([0.05]), lambda: fit.evolve(10)):
        with pytest.raises(partongp.InputError, match="window"):
            ask()
    fit.export(tmp_path)
    assert not list(tmp_path.rglob("*.info"))
    with_all_x = partongp.reconstruct_matched([1, 2, 3], 0.2, [0.97, 0.9, 0.8], error=0.01)
    with_all_x.export(tmp_path / "control")
    assert list(tmp_path.rglob("*.info"))
    assert partongp.read_export(tmp_path).x[[0, -1]] == pytest.approx(fit.window)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"momentum_gev": 0.6}, "window"),
        ({"mean": np.exp(-9 * Z)}, "not in the hybrid scheme"),
        ({"mean": np.exp(2 * Z)}, "not in the hybrid scheme"),
        ({"switch_fm": 4}, "switch_fm"),
        ({"operator": "gluon"}, "no kernel"),
        ({"loops": 2}, "takes no 'loops'"),
    ],
)
def test_what_lamet_cannot_take_is_refused_by_name(change, words):
    keys = {"z_fm": Z, "momentum_gev": 2, "mean": 1 / (1 + 6 * Z**2), "error": 0.01}
    with pytest.raises(partongp.InputError, match=words):
        partongp.reconstruct_lamet(**keys | change)


@pytest.mark.parametrize("operator", hybrid.AT_REST)
def test_bare_samples_give_the_mass_and_the_renormalised_result(operator):
    keys = {"lattice": hybrid.LATTICE, "operator": operator, "normalization": 1}
    clean = hybrid.table(f, operator, [4])
    table = hybrid.samples(hybrid.bare(clean, operator, 0.6), 300)
    bare = partongp.read(table, resampling="raw", lamet={"switch_fm": 0.2}, **keys)
    renormalised = bare.reconstruct_matched()
    mass, error = map(float, renormalised.notes[0].split(" = ")[1].split(" GeV")[0].split("+/-"))
    assert abs(mass - 0.6) < min(0.01, error)
    assert renormalised.budget["mass_counterterm"].diagonal().min() > 0
    other = partongp.read(clean, lamet={"switch_fm": 0.2}, **keys).reconstruct_matched()
    assert np.all(
        np.abs(renormalised.quasi.at(X).mean - other.quasi.at(X).mean)
        < renormalised.quasi.at(X).std
    )


def test_an_extrapolation_removes_a_power_correction():
    fits = []
    for momentum in (1.8, 2.4, 3.0):
        kernel = Hybrid("unpolarized_nonsinglet", momentum, 0.2)
        waves = hybrid.waves(
            lambda x, p=momentum: f(x) + 40 * x * (1 - x) ** 3 * (x - 1 / 3) / p**2
        )
        z = np.linspace(0.2, 20, 50) * 0.19733 / momentum
        mean = np.interp(z, kernel.z_fm, (waves + kernel.times(waves, 2, 0.3)).real)
        fits.append(partongp.reconstruct_lamet(z, momentum, mean, error=0.003))
    limit = partongp.extrapolate_lamet(fits)
    assert limit.window == fits[0].window
    miss = [abs(result.at([0.55]).mean[0] - f(0.55)) for result in (*fits, limit)]
    assert miss[-1] < 0.5 * min(miss[:-1]) and miss[-1] < limit.at([0.55]).std[0]
    with pytest.raises(partongp.InputError, match="three or more momenta"):
        partongp.extrapolate_lamet(fits[:2])


@pytest.mark.parametrize(
    ("resum", "published"),
    [(False, [1.567, 1.174, 0.660, 0.337]), (True, [1.393, 1.099, 0.658, 0.340])],
)
def test_the_pion_beside_figure_4_of_su_et_al(resum, published):
    pion = partongp.read(ROOT / "examples/lamet_pion").reconstruct_matched(p=4, resum=resum)
    assert pion.at([0.2, 0.3, 0.5, 0.7]).mean == pytest.approx(published, abs=0.1)
    assert pion.about["origin"] == "digitised"


def test_a_table_comes_out_as_a_frame_that_ends_with_the_window(fit):
    assert isinstance(fit.table(), pd.DataFrame) and fit.table()["x"].min() == fit.window[0]
