"""One fit of several momenta and lattices, against the truth that their data are made from."""

import runpy

import numpy as np
import pytest

import partongp
from partongp.kinds.lamet.truths import HELD_OUT
from tests.helpers import ROOT
from tests.trials.lamet import DESIGNS, joint_closure

pytestmark = pytest.mark.xdist_group("joint")
X = np.array([0.3, 0.5, 0.7])
EXAMPLE = runpy.run_path(str(ROOT / "examples/lamet_synthetic/make.py"))


def fit_of(momentum, spacing, mass, **keywords):
    z_fm = np.arange(spacing, 1, spacing)
    h = EXAMPLE["matrix_element"](z_fm, momentum, spacing, mass)
    lattice = {"spacing_fm": spacing, "pion_mass_mev": mass}
    return partongp.reconstruct_lamet(z_fm, momentum, h, error=0.02 * z_fm, **lattice | keywords)


@pytest.fixture(scope="module")
def separate():
    lattices = ((0.06, 300), (0.08, 140), (0.1, 220))
    return [fit_of(momentum, *lattice) for lattice in lattices for momentum in (1.7, 2.3)]


@pytest.fixture(scope="module")
def joint(separate):
    return partongp.combine_lamet(separate)


def test_three_lattices_give_the_truth_at_the_physical_point(joint, separate):
    at_x = joint.at(X)
    assert np.all(np.abs(at_x.mean - EXAMPLE["truth"](X)) < at_x.std)
    assert np.all(at_x.std < separate[1].at(X).std)
    assert joint.quantity.physical_point and not joint.warnings
    assert {"discretisation", "momentum_cutoff", "mass_dependence"} < joint.budget.keys()
    np.testing.assert_allclose(sum(joint.budget.values()), joint.cov, atol=1e-10)
    assert len(joint.data_sets) == 6 and joint.chi2 < joint.points


def test_two_momenta_are_enough_and_the_result_says_where_a_prior_decides(separate):
    joint = partongp.combine_lamet(separate[:2])
    assert np.all(np.abs(joint.at(X).mean - EXAMPLE["truth"](X)) < 1.5 * joint.at(X).std)
    assert "cannot test their form" in joint.notes[-1]
    assert sum("so the prior decides" in warning for warning in joint.warnings) == 2
    assert "one momentum" in " ".join(partongp.combine_lamet(separate[::2]).warnings)


def test_stored_results_combine_as_fresh_ones_do(separate, tmp_path):
    loaded = []
    for fit in separate[:2]:
        partongp.save(fit, tmp_path / "fit.h5")
        loaded.append(partongp.load(tmp_path / "fit.h5"))
    joint = partongp.combine_lamet(loaded)
    np.testing.assert_allclose(joint.mean, partongp.combine_lamet(separate[:2]).mean)
    partongp.save(joint, tmp_path / "joint.h5")
    assert len(partongp.load(tmp_path / "joint.h5").plot().axes) == 3


def test_results_that_do_not_belong_together_are_refused(separate, joint):
    for fits, cause in (
        ([separate[0], fit_of(2.3, 0.06, 300, hadron="pion")], "do not belong together"),
        ([separate[0], separate[0]], "count twice"),
        ([separate[0], joint], "single momenta"),
    ):
        with pytest.raises(partongp.InputError, match=cause):
            partongp.combine_lamet(fits)


def test_the_band_holds_truths_whose_effects_have_other_forms():
    ((miss, width),) = joint_closure(HELD_OUT, 5, list(DESIGNS)[1:2]).values()
    assert 0.65 < np.mean(np.abs(miss) < width) < 0.97
    assert np.mean(np.abs(miss) > 3 * width) < 0.01
