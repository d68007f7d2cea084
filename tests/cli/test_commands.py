import shutil

import numpy as np
import pytest

import partongp
from tests.helpers import A094M358, FIXTURES, REFERENCE, assert_matches_reference
from tests.trials.problems import lattice_points

POINTS = A094M358 / "points.csv"


@pytest.mark.parametrize(
    ("words", "row"),
    [
        ([POINTS, "--z", 6, "--normalization", 1], 1),
        ([A094M358, "--z", 9, "--anchor", -2], 3),
        ([A094M358, "--part", "im"], 4),
        ([A094M358, "--p", 3, "--x-max", 2], 5),
    ],
)
def test_json_holds_the_reference_values(cli, words, row):
    printed = cli("reconstruct", *words, "--json").json
    assert_matches_reference(REFERENCE[row], printed["sigma"], printed["mean"], printed["std"])
    assert printed["data"] == "digitised"


def test_a_matrix_of_samples_needs_no_description(cli, tmp_path):
    nu, mean, cov = (array[1:] for array in lattice_points(6))
    samples = np.random.default_rng(0).multivariate_normal(mean, cov[:, 1:], 50)
    np.savetxt(tmp_path / "a.txt", np.vstack([nu, samples]))
    words = ["reconstruct", tmp_path / "a.txt", "--resampling", "replica", "--json"]
    assert "--format matrix" in cli(*words).err
    printed = cli(*words, "--format", "matrix", "--origin", "synthetic").json
    expected = partongp.reconstruct(nu, samples.mean(axis=0), np.cov(samples.T))
    assert (printed["sigma"], printed["data"]) == (pytest.approx(expected.sigma), "synthetic")


def test_it_stores_and_draws(cli, tmp_path):
    out = tmp_path / "new folder" / "fit.h5"
    plot = tmp_path / "fit.png"
    done = cli(
        "reconstruct", A094M358, "--z", 6, "--method", "calibrated", "-o", out, "--plot", plot
    )
    assert done.status == 0
    assert "Digitised" in done.out
    assert plot.read_bytes().startswith(b"\x89PNG")
    expected = partongp.reconstruct(*lattice_points(6), method="calibrated")
    np.testing.assert_array_equal(partongp.load(out).cov, expected.cov)


def test_check_lists_slices_and_warnings(cli, tmp_path):
    done = cli("check", A094M358)
    assert "78 points (digitised data)" in done.out
    assert "re_z6 6 1.18 to 7.07" in " ".join(done.out.split())
    assert "warning" not in done.out
    (tmp_path / "a.txt").write_text("nu im im_error\n1 -0.2 0.01\n2 -0.3 0.01\n3 -0.35 0.02")
    assert "warning: Im M is negative" in cli("check", tmp_path / "a.txt").out


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["reconstruct", POINTS], "give --z or --p"),
        (["reconstruct", POINTS, "--z", 77], "no slice with"),
        (["reconstruct", POINTS, "--z", 3, "--p", 3], "not both"),
        (["reconstruct", POINTS, "--z", 3, "--anchor", -20], "Use an anchor from"),
        (["reconstruct", POINTS, "--z", 3, "--x-max", "nan"], "x_max"),
        (["reconstruct", POINTS, "--z", 3, "--plot", "fit.doc"], ".png, .pdf or .svg"),
        (["reconstruct", POINTS, "--z", 3, "-o", POINTS / "fit.h5"], "cannot be written"),
        (["check", "absent.csv"], "absent.csv: there is no such file"),
        (["check", FIXTURES], "has no ensemble.yaml"),
        (["compare", "absent", "too"], "no folder with results"),
    ],
)
def test_bad_input_gives_one_message_and_status_two(cli, words, message):
    done = cli(*words)
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err


def test_an_input_is_never_written(cli, tmp_path):
    copy = shutil.copy(POINTS, tmp_path)
    assert cli("reconstruct", copy, "--z", 3, "-o", copy).status == 2
    assert (tmp_path / "points.csv").read_bytes() == POINTS.read_bytes()


def test_init_never_overwrites(cli, tmp_path):
    (tmp_path / "config.yaml").write_text("seed: 5\n")
    assert cli("init", tmp_path).status == 0
    assert (tmp_path / "config.yaml").read_text() == "seed: 5\n"
    assert (tmp_path / "data/a094m358/points.csv").read_bytes() == POINTS.read_bytes()
