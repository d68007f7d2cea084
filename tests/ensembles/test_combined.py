"""What each member brings into a combination: its samples, its settings and its kind of data."""

import shutil

import numpy as np

import partongp
from partongp.config import Combination
from partongp.ensembles.combined import Combined
from partongp.ensembles.description import read_description
from partongp.ensembles.members import Member
from partongp.settings import Settings
from tests.helpers import FIXTURES, ROOT, describe

WHOSE = {"hadron": "nucleon", "operator": "unpolarized_nonsinglet", "origin": "synthetic"}


def combined(*folders, **keys):
    members = [Member(f.name, read_description(f), partongp.read(f).data) for f in folders]
    return Combined("all", members, Combination(pattern="*", **keys), Settings(), {})


def few(parent, **keys):
    folder = describe(
        parent / "few",
        files=["few.npz"],
        resampling="raw",
        normalization=1,
        lattice={"sites": 32, "spacing_fm": 0.06, "pion_mass_mev": 135},
        **WHOSE | keys,
    )
    shutil.copy(FIXTURES / "cases/files/few.npz", folder)
    return folder


def test_a_member_keeps_its_count_of_samples_and_its_shrinkage(tmp_path):
    other = ROOT / "examples/synthetic/a06m310"
    plain = combined(few(tmp_path), other).fits["q_minus_qbar"]
    (told,) = (text for text in plain.warnings if "Few samples" in text)
    assert told.startswith("few: ") and "60 samples for 30 points" in told
    without, asked, of_member = (
        combined(few(tmp_path, reconstruction=member), reconstruction=whole).fits["q_minus_qbar"]
        for member, whole in (({}, {}), ({}, {"shrinkage": 1}), ({"shrinkage": 1}, {}))
    )
    np.testing.assert_allclose(of_member.mean, asked.mean, atol=1e-8)
    assert np.abs(of_member.mean - without.mean).max() > 1e-3


def test_moments_join_a_lattice_and_each_has_its_chi2_and_its_shift(tmp_path):
    folder = describe(tmp_path / "local", files=["m.csv"], **WHOSE)
    (folder / "m.csv").write_text("n,mean,error\n2,0.0517,0.0003\n4,0.01047,0.0003\n")
    lattice = ROOT / "examples/synthetic/a06m310"
    joint = combined(lattice, folder)
    moment, alone = (
        combination.fits["q_minus_qbar"].moments(2) for combination in (joint, combined(lattice))
    )
    assert moment.std[0] < 0.0003 < alone.std[0] and abs(moment.mean[0] - 0.0517) < 0.0003
    rows = {row["ensemble"]: row for row in joint.members()[0]}
    assert rows["local"]["points"] == 2 and rows["local"]["chi2"] < 6
    np.testing.assert_allclose(rows["local"]["without"], alone.mean[0], rtol=1e-6)


def test_an_experiment_is_a_member_at_the_physical_point(examples):
    joint = combined(examples / "bcdms").fits["q_plus_qbar"]
    assert [data.points for data in joint.data_sets] == [250]
    alone = partongp.fit(partongp.read(examples / "bcdms").data_sets())
    np.testing.assert_allclose(joint.mean, alone.mean, atol=1e-3 * alone.std.min() + 1e-6)
