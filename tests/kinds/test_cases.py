"""Cases that one kind of data got right and another got wrong, each with its right value.

Those of `columns` and `cuts` are in test_columns_and_cuts.py, and the evolution of q and qbar in
tests/qcd. What holds for all kinds alike is in test_common_checks.py.
"""

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.kinds.gpd.truths import Truth, goloskokov_kroll, kinematics
from tests.helpers import FIXTURES
from tests.kinds import routes
from tests.kinds.specimens import OPERATOR, SPECIMENS, X
from tests.pairs import hybrid, truth

N = np.array([2, 4, 6])
MOMENTS = partongp.Moments(N, truth.moment(N, "re"), error=0.02 * truth.moment(N, "re"))


def lamet(exponent=3.0, operator=OPERATOR, **keys):
    """At P = 2.6 GeV, for x^-0.2 (1-x)^exponent with unit integral."""
    from scipy.special import beta

    table = hybrid.table(
        lambda x: x**-0.2 * (1 - x) ** exponent / beta(0.8, exponent + 1), operator, [5]
    )
    values = {"mean": table["mean"], "error": table["error"]}
    return SPECIMENS["lamet"].from_arrays(table, operator=operator, **values | keys)


def told(result):
    return " ".join(result.warnings)


def test_two_lamet_fits_do_not_share_independent_charges():
    keys = {"operator": "helicity", "hadron": "nucleon"}
    up = lamet(3.0, charge=0.86, charge_error=0.2, flavour="u", **keys).at(0.3)
    down = lamet(3.3, charge=0.41, charge_error=0.1, flavour="d", **keys).at(0.3)
    ratio = up / down
    of_charges = ratio.mean[0] * np.hypot(0.2 / 0.86, 0.1 / 0.41)
    assert ratio.budget["charge"][0, 0] ** 0.5 == pytest.approx(of_charges, rel=1e-6)
    assert ratio.std[0] / ratio.mean[0] == pytest.approx(0.73 / 2.13, abs=0.01)


def test_errors_of_theory_cancel_only_within_one_hadron():
    pion, other_flavour, kaon, unnamed = (
        lamet(exponent, hadron=hadron).at(0.3)
        for exponent, hadron in ((3, "pion"), (3.3, "pion"), (3.3, "kaon"), (3.3, None))
    )
    assert (pion - kaon).std[0] == pytest.approx(np.hypot(pion.std[0], kaon.std[0]))
    assert (pion - other_flavour).std[0] < 0.5 * (pion - kaon).std[0]
    assert not (pion - kaon).warnings and not (pion - other_flavour).warnings
    assert "Neither result names its hadron" in told(lamet().at(0.3) - unnamed)


def test_stored_lamet_results_of_format_3_share_no_source_by_its_name():
    stored = partongp.load(FIXTURES / "format3/lamet.h5")
    assert all(" " in key for key in stored.shared) and len(stored.shared) > 2
    assert (stored - partongp.load(FIXTURES / "format3/lamet.h5")).std.max() < 1e-9


def test_a_charge_doubles_f_from_moments_as_from_ioffe_times():
    plain, doubled = (
        partongp.fit(MOMENTS, normalization=1, **keys) for keys in ({}, {"charge": 2})
    )
    assert plain.at(0.5).mean[0] == pytest.approx(truth.f(0.5, "re"), abs=0.02)
    np.testing.assert_allclose(doubled.mean, 2 * plain.mean, rtol=1e-9)
    # Without a normalization the moments are physical, and the charge is their n = 0.
    physical = partongp.fit(MOMENTS, charge=1.1).moments([0, 2]).mean
    assert physical == pytest.approx([1.1, MOMENTS.mean[0]], rel=0.02)


def test_a_known_moment_beside_scaled_moments_is_of_the_result():
    known = [{"n": 1, "value": 2 * truth.moment(1, "re"), "error": 1e-4}]
    fit = partongp.fit(MOMENTS, normalization=1, charge=2, moments=known)
    assert fit.moments([0, 1]).mean == pytest.approx([2, known[0]["value"]], abs=2e-4)


def test_a_data_set_that_is_left_out_is_named():
    table = SPECIMENS["structure_function"].table
    experiment = partongp.StructureFunction(table["x"], 30, table["mean"], error=table["error"])
    assert "The data set 'moments' has 3 data" in told(partongp.fit(experiment, MOMENTS, part="im"))
    for loops in (0, 2):
        assert "'loops' in the call has no effect" in told(partongp.fit(experiment, loops=loops))


def test_the_gluon_keeps_its_odd_moments_by_every_route():
    n = np.arange(4)
    table = pd.DataFrame({"n": n, "mean": truth.moment(n, "re"), "error": 0.002})
    ensemble = partongp.read(table, operator="gluon")
    (of_workflow,) = ensemble.reconstruct_matched(part="both").values()
    assert of_workflow.points == ensemble.reconstruct_matched().points == 4


def test_a_gpds_lattice_without_separations_draws_a_warning():
    table = SPECIMENS["gpd"].table
    where = table["nu"], table["xi"], table["t"], table["mean"]
    gpd = partongp.reconstruct_gpd(*where, error=table["error"], spacing_fm=0.09, pion_mass_mev=300)
    assert "'spacing_fm' has no effect" in told(gpd) and "'pion_mass_mev' has no effect" in told(
        gpd
    )


def test_the_lattices_effects_take_a_gpd_to_the_physical_point():
    """A heavy pion makes f harder, which the fit without effects takes for the truth."""
    model = Truth(goloskokov_kroll()).normalised()
    points = kinematics(100)
    where = points["nu"], points["xi"], points["t"]
    exact = model.matrix_elements(*where, "re", points["z_fm"])
    heavy = exact - 0.1 * (1 - np.exp(-(points["nu"] ** 2) / 16)) / (1 - points["t"])
    keys = {"error": points["error"], "z_fm": points["z_fm"]}
    plain = partongp.reconstruct_gpd(*where, heavy, **keys).moment(2, 0, 0)
    lattice = {"pion_mass_mev": 350, "spacing_fm": 0.09}
    allowed = partongp.reconstruct_gpd(*where, heavy, **keys, **lattice).moment(2, 0, 0)
    assert abs(plain.mean[0] - model.moment(2, 0, 0)) > 3 * plain.std[0]
    assert abs(allowed.mean[0] - model.moment(2, 0, 0)) < 1.5 * allowed.std[0]
    assert allowed.budget["mass_dependence"][0, 0] > allowed.budget["statistics"][0, 0]


def test_the_normalization_of_bare_lamet_data_draws_a_warning():
    bare = hybrid.bare(hybrid.table(lambda x: truth.f(x, "re"), OPERATOR, [5]), OPERATOR, 0.6)
    ensemble = partongp.read(bare, **SPECIMENS["lamet"].description | {"normalization": 2})
    assert "'normalization' in the description has no effect" in told(ensemble.reconstruct())


def test_form_factors_are_fitted_and_a_result_is_no_data_set():
    factors = partongp.FormFactors(1, [0, -0.2, -0.5, -1], [0.2, 0.176, 0.147, 0.113], error=0.004)
    assert partongp.fit(factors).form_factor(1, 0).mean[0] == pytest.approx(0.2, abs=4e-3)
    with pytest.raises(partongp.InputError, match="is the result of a fit"):
        partongp.fit(partongp.fit(MOMENTS), MOMENTS)


def test_every_fitting_function_takes_a_hadron_and_a_flavour():
    nu = np.arange(1.0, 6)
    names = {"hadron": "pion", "flavour": "u"}
    data = {"nu": nu, "error": 0.01, "normalization": 1} | names
    mean = 1 / (1 + nu**2 / 16)
    assert "of u in the pion" in str(partongp.reconstruct(mean=mean, **data).quantity)
    assert "of u in the pion" in str(partongp.reconstruct_many(means=[mean], **data).quantity)
    assert partongp.fit_ansatz(mean=mean, replicas=5, **data).about == names


def test_the_tail_fit_has_a_result_for_each_sample():
    specimen = SPECIMENS["lamet"]
    samples = routes.raw_samples(specimen.table)
    step = (samples[0] - samples.mean(axis=0)) / len(samples) ** 0.5
    central, up, down = (
        routes.arrays(specimen, None, samples + shift).tail.at(X) for shift in (0, step, -step)
    )
    predicted = (central.by_sample[0] - central.mean) / len(samples) ** 0.5
    moved = (up.mean - down.mean) / 2
    assert np.linalg.norm(predicted - moved) < 0.3 * np.linalg.norm(moved)


def test_two_gpds_from_the_same_samples_are_correlated_at_any_xi_and_t():
    specimen = SPECIMENS["gpd"]
    samples = routes.raw_samples(specimen.table)
    up = routes.arrays(specimen, None, 2 * samples, normalization=2, flavour="u")
    down = routes.arrays(specimen, None, samples, flavour="d")
    difference = (up - down).at(X, 0.2, -0.5)
    single = down.at(X, 0.2, -0.5)
    np.testing.assert_allclose(difference.by_sample, single.by_sample, atol=1e-5)
    np.testing.assert_allclose(
        difference.budget["statistics"], single.budget["statistics"], rtol=1e-3
    )
    np.testing.assert_allclose((2 * down).forward().mean, up.forward().mean, rtol=1e-5)
    assert (up - down).quantity.flavour == "u - d"

    table = (up - down).table(X, [0, 0.2], -0.5)
    np.testing.assert_allclose(table.query("xi == 0.2")["std"], difference.std)
    assert (up - down).sample(5, x=X, xi=0.2, t=-0.5).shape == (5, 3)
    assert r"\xi" in (up - down).plot(xi=0.2, t=-0.5).axes[0].get_ylabel()
    with pytest.raises(partongp.InputError, match="only sums and multiples"):
        (up * down).moment(0, 0, 0)


def test_a_low_q2_is_cut_or_refused_with_the_key_that_cuts_it():
    folder = FIXTURES / "cases/tables/f2_low_q2"
    assert partongp.read(folder).reconstruct().points == 5
    assert partongp.read(folder / "t.csv", cuts={"Q2_min": 1}).reconstruct().points == 5
    with pytest.raises(partongp.InputError, match="q2_min"):
        partongp.read(folder / "t.csv").reconstruct()


def test_data_sets_keep_what_their_description_states():
    table = SPECIMENS["moments"].table
    ensemble = partongp.read(table, normalization=1, reconstruction={"model_error": 1e-3})
    direct = ensemble.reconstruct()
    np.testing.assert_allclose(partongp.fit(*ensemble.data_sets()).std, direct.std)
    assert partongp.fit(*ensemble.data_sets(), model_error=0).std[50] < direct.std[50]
