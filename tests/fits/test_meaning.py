"""Options that are right alone and once were wrong beside another, each with its right value."""

import numpy as np
import pytest

import partongp
from partongp.publish.exports import write_exports
from tests.helpers import FIXTURES, describe

CASES = FIXTURES / "cases" / "meaning"
LATTICE = {"sites": 32, "spacing_fm": 0.06}
UNPOLARIZED = {"operator": "unpolarized_nonsinglet", "method": "hierarchical"}
HELICITY = UNPOLARIZED | {"operator": "helicity"}


def opened(name, **keys):
    return partongp.read(CASES / name, **LATTICE, **keys)


def from_arrays(name, **keys):
    data = opened(name).data
    real = data.subset(np.flatnonzero(~data.imaginary))
    return partongp.reconstruct_matched(real.nu, real.z_fm, real.mean, real.cov, **keys)


def moments(fit):
    return fit.moments([0, 1]).mean


def test_a_u_quark_keeps_its_size_by_every_route(tmp_path):
    folder = describe(tmp_path, files=[str(CASES / "u.csv")], lattice=LATTICE, normalization=2)
    for fit in (
        opened("u.csv", normalization=2).reconstruct_matched(**UNPOLARIZED),
        partongp.read(folder).reconstruct_matched(**UNPOLARIZED),
        from_arrays("u.csv", normalization=2, **UNPOLARIZED),
    ):
        assert moments(fit) == pytest.approx([2, 0.335], abs=2e-3)
        assert fit.quantity.divided_by is None


def test_a_charge_counts_once():
    keys = HELICITY | {"charge": 1.27}
    for fit in (
        opened("gA.csv").reconstruct_matched(normalization="free", **keys),
        from_arrays("gA.csv", normalization=1.27, **keys),
        from_arrays("gA.csv", **keys),
    ):
        assert moments(fit) == pytest.approx([1.27, 0.2117], abs=3e-3)
        assert moments(fit)[0] == pytest.approx(1.27)


def test_files_are_divided_and_arrays_are_not_and_each_says_so():
    file = opened("gA.csv", normalization=1.27).reconstruct_matched
    arrays = from_arrays("gA.csv", normalization=1.27, **HELICITY)
    assert [moments(result)[0] for result in (file(**HELICITY), arrays)] == pytest.approx([1, 1.27])
    assert "divided by g_A" in str(file(**HELICITY).quantity)
    assert "divided" not in str(arrays.quantity)
    np.testing.assert_allclose(file(divided=False, **HELICITY).mean, arrays.mean, rtol=1e-6)
    divided = from_arrays("gA.csv", normalization=1.27, divided=True, **HELICITY)
    np.testing.assert_allclose(divided.mean, file(**HELICITY).mean, rtol=1e-6)


@pytest.mark.parametrize("charge_error", [0, 0.05])
def test_a_known_moment_is_of_the_physical_result(charge_error):
    known = [{"n": 1, "value": 0.2117, "error": 0.001}]
    fit = opened("ud.csv", normalization=1).reconstruct_matched(
        charge=1.27, charge_error=charge_error, moments=known, **HELICITY
    )
    first = fit.moments(1)
    assert first.mean[0] == pytest.approx(0.2117, abs=5e-4) and first.std[0] < 1.05e-3


def test_a_known_moment_goes_to_its_part_and_keeps_its_scale():
    ensemble = partongp.read(CASES / "constrained")
    both, free = (
        ensemble.reconstruct_matched(part="both", **keys) for keys in ({}, {"moments": []})
    )
    assert moments(both["q_minus_qbar"])[1] == pytest.approx(0.167, abs=3e-3)
    assert moments(both["q_plus_qbar"])[1] == pytest.approx(0.1786, abs=5e-4)
    assert "goes to the part 'im'" in " ".join(both["q_minus_qbar"].warnings)
    np.testing.assert_allclose(ensemble.reconstruct_matched().mean, both["q_minus_qbar"].mean)
    assert ensemble.reconstruct(z=3).points == len(ensemble.reconstruct(z=3).nu)
    known, unknown = (results["q_plus_qbar"].budget["truncation_scale"] for results in (both, free))
    assert known[30, 30] < 2**2 * unknown[30, 30]


@pytest.mark.parametrize("name", ["trans_free", "trans_charge"])
def test_the_tensor_charge_runs_however_it_is_stated(name):
    evolved = partongp.read(CASES / name).reconstruct_matched().evolve(100, loops=1)
    assert evolved.at(0.3).mean[0] == pytest.approx(1.21, abs=0.01)


def test_two_fits_draw_independently_and_each_reproducibly():
    a, b = (
        opened(name, normalization=1).reconstruct_matched(**UNPOLARIZED).at(0.3)
        for name in ("ud.csv", "d.csv")
    )
    ratio = b.sample(4000) / a.sample(4000)
    assert ratio.std() == pytest.approx((b / a).std[0], rel=0.15) and ratio.std() > 0.15
    np.testing.assert_array_equal(a.sample(3), a.sample(3))


def test_a_negative_distribution_is_not_told_to_flip_its_sign():
    assert opened("dn.csv", normalization=-0.42).warnings == []
    assert "imaginary_sign" in opened("dn.csv", normalization=-0.42, imaginary_sign=-1).warnings[0]


@pytest.mark.parametrize("inner", ["", "hepdata"])
def test_an_export_evolves_as_its_fit(tmp_path, inner):
    fit = opened("ud.csv", normalization=1).reconstruct_matched(part="im", **HELICITY)
    write_exports(tmp_path, fit, "name", 1, 0)
    back = partongp.read_export(tmp_path / inner)
    assert back.quantity == fit.quantity
    np.testing.assert_allclose(back.evolve(10).cov, fit.evolve(10).cov, atol=1e-12)


def test_the_flavours_of_the_matching_are_only_those_of_the_lattices_sea():
    """They enter the second loop alone, while the coupling runs with the flavours of nature."""
    one, two = (
        [from_arrays("ud.csv", flavours=k, loops=loops).mean for k in (2, 3)] for loops in (1, 2)
    )
    np.testing.assert_array_equal(*one)
    assert np.abs(two[0] - two[1]).max() > 1e-4


def test_the_array_calls_warn_of_a_doubled_point():
    nu = [1, 2, 3, 3]
    mean = [0.95, 0.8, 0.6, 0.6]
    assert "given twice" in partongp.reconstruct(nu, mean, error=0.02).warnings[0]
    assert "given twice" in partongp.reconstruct_matched(nu, 0.1, mean, error=0.02).warnings[0]
    assert not partongp.reconstruct_matched(nu, [0.1, 0.1, 0.1, 0.2], mean, error=0.02).warnings


@pytest.mark.parametrize(
    ("name", "words"),
    [("format1/posterior", "unmatched"), ("format2/matched", "matched to MS-bar at 2 GeV")],
)
def test_old_files_have_the_quantity_that_they_imply(name, words):
    assert words in str(partongp.load(FIXTURES / f"{name}.h5").quantity)
