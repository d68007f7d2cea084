"""Resampling, folding, cuts and slices."""

import numpy as np
import pytest

from partongp import InputError
from partongp.data.resampling import mean_and_covariance
from partongp.ensembles.description import read_description
from partongp.ensembles.opened import Ensemble
from partongp.ensembles.slices import slices_of
from partongp.settings import AnsatzSettings, Settings
from tests.helpers import A094M358, describe, measure

NU = np.arange(1.0, 9)
RAW = 1 / (1 + NU**2 / 16) + 0.2 * np.random.default_rng(0).standard_normal((300, 8))
JACKKNIFE = np.array([np.delete(RAW, k, axis=0).mean(axis=0) for k in range(300)])


def test_every_kind_of_samples_gives_the_covariance_of_the_mean():
    expected = np.cov(RAW.T) / 300
    np.testing.assert_allclose(mean_and_covariance(RAW, "raw")[1], expected)
    np.testing.assert_allclose(mean_and_covariance(JACKKNIFE, "jackknife")[1], expected)
    boot = RAW[np.random.default_rng(1).integers(300, size=(3000, 300))].mean(axis=1)
    for kind in ("bootstrap", "replica"):
        estimated = mean_and_covariance(boot, kind)[1]
        np.testing.assert_allclose(estimated.diagonal(), expected.diagonal(), rtol=0.1)


def warnings_for(folder, samples, **keys):
    np.savez(folder / "a.npz", nu=NU, samples=samples)
    return " ".join(measure(folder, files=["a.npz"], **keys).warnings)


def test_a_wrong_kind_of_samples_is_noticed(tmp_path):
    assert not warnings_for(tmp_path, JACKKNIFE, resampling="jackknife")
    assert not warnings_for(tmp_path, RAW, resampling="raw")
    assert "times more" in warnings_for(tmp_path, JACKKNIFE, resampling="bootstrap")
    assert "times more" in warnings_for(tmp_path, JACKKNIFE, resampling="raw")
    assert "times less" in warnings_for(tmp_path, RAW, resampling="jackknife")


def test_few_samples_and_leftover_samples_are_reported(tmp_path):
    assert "singular" in warnings_for(tmp_path, RAW[:6], resampling="raw")
    assert "last 6 samples" in warnings_for(tmp_path, RAW, resampling="raw", bin_size=7)


def mirrored(folder, rows, **keys):
    (folder / "a.txt").write_text("z re re_error im im_error\n0 1 .05 0 0\n" + rows)
    return measure(folder, files=["a.txt"], p=2, lattice={"sites": 32}, **keys)


def test_mirror_images_count_once(tmp_path):
    data = mirrored(
        tmp_path, "1 .9 .1 -.2 .02\n-1 .9 .1 .2 .02\n-2 .7 .1 .3 .02", imaginary_sign=-1
    )
    assert data.z.tolist() == [0, 1, 2] * 2
    assert data.mean.tolist() == [1, 0.9, 0.7, 0, 0.2, 0.3]
    np.testing.assert_allclose(data.cov, np.diag([0.05, 0.1, 0.1, 0, 0.02, 0.02]) ** 2)
    assert data.notes == ["Folded negative z or p: 8 points became 6."]


def test_mirror_images_that_differ_are_averaged_or_refused(tmp_path):
    data = mirrored(tmp_path, "1 .9 .1 .2 .02\n-1 .8 .1 -.2 .02")
    assert (data.mean[1], data.cov[1, 1]) == pytest.approx((0.85, 0.01))
    assert "taken to be 100%" in data.warnings[0]
    with pytest.raises(InputError, match="mirror image"):
        mirrored(tmp_path, "1 .9 .1 .2 .02\n-1 .9 .1 .2 .02")


def slices(folder, **keys):
    opened = Ensemble(describe(folder, files=[str(A094M358 / "points.csv")], **keys), {})
    sliced = slices_of(
        opened.data, read_description(folder), Settings(grid_points=50), AnsatzSettings()
    )
    return {piece.name: piece for piece in sliced[0]}, opened.data.notes + sliced[1]


def test_every_z_with_three_points_is_a_slice(tmp_path):
    assert set(slices(tmp_path)[0]) == {"im_z3", *(f"re_z{z}" for z in range(1, 13))}
    by_name, notes = slices(tmp_path, cuts={"nu_max": 4, "exclude": [{"z": 2, "p": 1}]})
    assert set(by_name) == {"im_z3", *(f"re_z{z}" for z in range(1, 7))}
    assert by_name["re_z2"].points.p.tolist() == [2, 3, 4, 5, 6]
    assert "Cuts leave out" in notes[0]
    assert "in no slice" in notes[1]


def test_a_slice_overrides_its_ensemble_which_overrides_the_config(tmp_path):
    by_name, _ = slices(
        tmp_path,
        reconstruction={"anchor": -2},
        slices=[{"z": "all"}, {"z": 9, "p_max": 5, "reconstruction": {"anchor": -3}}],
        quasi_pdfs=[{"p": 3, "part": "re", "z_max": 10}],
    )
    chosen = {
        name: (s.settings.anchor, s.settings.x_max, len(s.points.nu)) for name, s in by_name.items()
    }
    assert [chosen[name] for name in ("re_z8", "re_z9", "re_p3")] == [
        (-2, 1, 6),
        (-3, 1, 5),
        (-2, 2, 10),
    ]
    assert {piece.settings.grid_points for piece in by_name.values()} == {50}


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"slices": [{"z": 6, "part": "im"}]}, "no slice with .*im at z = 3"),
        ({"cuts": {"exclude": [{"z": 40}]}}, "exclude: no point has"),
        ({"cuts": {"z_min": 40}}, "leave no point"),
        ({"normalisation": 1}, "Did you mean 'normalization'"),
        ({"reconstruction": {"anchor": 2}}, "anchor"),
        ({"format_version": 2}, "format_version"),
        ({"bin_size": 2}, "only with 'resampling: raw'"),
    ],
)
def test_a_bad_description_is_named(tmp_path, keys, words):
    with pytest.raises(InputError, match=words):
        slices(tmp_path, **keys)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("files: [a]\nfiles: [b]", "line 2: 'files' is given twice"),
        ("files: [a\nlabel: b", "line 2"),
        ("files: !!python/object/apply:print [1]", "line 1: could not determine a constructor"),
        ("a: &a [*a, *a]", "aliases expanded"),
        ("#" * 1_000_001, "the limit is 1,000,000"),
        ("", "'files' is missing"),
    ],
    ids=range(6),
)
def test_bad_yaml_is_named(tmp_path, text, words):
    (tmp_path / "ensemble.yaml").write_text(text)
    with pytest.raises(InputError, match=f"ensemble.yaml: .*{words}"):
        read_description(tmp_path)
