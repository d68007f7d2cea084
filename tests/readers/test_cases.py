"""Small files that once went wrong, each with its right answer, through the command."""

import numpy as np
import pytest

import partongp
from tests.helpers import FIXTURES, describe

CASES = FIXTURES / "cases"
NU, MEAN, ERROR = np.loadtxt(CASES / "clean.csv", delimiter=",", skiprows=1).T
IM = [0.15, 0.29, 0.4, 0.48, 0.52, 0.53]
IM_ERROR = [0.003, 0.005, 0.008, 0.012, 0.02, 0.035]
CLEAN = partongp.reconstruct(NU, MEAN, np.diag(ERROR**2))
IMAGINARY = partongp.reconstruct(NU, IM, np.diag(IM_ERROR) ** 2, "im")


@pytest.fixture
def run(cli, monkeypatch):
    monkeypatch.chdir(CASES)
    return lambda words: cli("reconstruct", *words.split(), "--json")


def assert_gives(done, fit, factor=1, tolerance=1e-3):
    printed = done.json
    assert np.abs((np.array(printed["mean"]) / factor - fit.mean) / fit.std).max() < tolerance
    assert np.abs(np.array(printed["std"]) / abs(factor) / fit.std - 1).max() < tolerance


@pytest.mark.parametrize(
    "words",
    [
        *("m_dm.csv", "plus_minus.csv", "remark.dat", "mathematica.csv", "latex.tex"),
        *("by_hand.xlsx", "physical_units.csv", "no_header.dat", "complex.csv", "mean_im.csv"),
        *("z_over_a.csv --z 4", "blocks.dat --z 4", "second_header.dat --sites 32"),
        "momentum_in_gev.csv --sites 32 --spacing-fm 0.094 --set units.p=GeV",
        "momentum_in_gev.csv --spacing-fm 0.094 --set units.p=GeV",
        "physical_units.csv --sites 32 --spacing-fm 0.094 --z 4",
    ],
)
def test_these_are_clean(run, words):
    done = run(words)
    assert_gives(done, CLEAN, tolerance=5e-3 if "gev" in words or "units" in words else 1e-3)
    assert done.json["warnings"] == CLEAN.warnings == []


@pytest.mark.parametrize(
    "words", ["component.csv", "mean_im.csv --part im", "odd_no_part.csv --part im"]
)
def test_these_are_imaginary(run, words):
    assert_gives(run(words), IMAGINARY)


def test_these_have_both_parts(run):
    assert_gives(run("complex.csv --part im"), partongp.reconstruct(NU, IM, error=ERROR, part="im"))
    later = partongp.reconstruct(NU * 5 / 4, IM, error=IM_ERROR, part="im")
    assert_gives(run("second_header.dat --sites 32 --part im"), later)


@pytest.mark.parametrize("name", ["z_over_a.csv", "blocks.dat"])
def test_these_have_two_slices(run, name):
    assert "z = 4, 7" in run(name).err
    second = [0.95, 0.81, 0.63, 0.44, 0.29, 0.18]
    assert_gives(run(f"{name} --z 7"), partongp.reconstruct(NU * 7 / 4, second, error=ERROR))


@pytest.mark.parametrize("name", ["systematic.csv", "two_errors.csv", "systematic_total.csv"])
def test_errors_add_in_quadrature(run, name):
    done = run(name)
    assert_gives(done, partongp.reconstruct(NU, MEAN, error=ERROR * 10**0.5), tolerance=2e-3)
    assert ("in quadrature" in done.err) == ("total" not in name)


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (
            "momentum_in_gev.csv --sites 32",
            0,
            "warning: p = 0.4122 is not whole and looks like GeV",
        ),
        ("two_spacings.csv", 2, "One ensemble has one lattice"),
        (
            "odd_no_part.csv",
            0,
            "looks imaginary; it is fitted as real. State 'part: im' (--part im)",
        ),
        ("means_only.csv --covariance correlation.txt", 0, "looks like a correlation matrix"),
        ("singular_means.txt --covariance singular_cov.txt", 0, "rank 5 for 8 points"),
        ("rows_are_points.dat --format matrix --resampling replica", 2, "--set rows=points"),
        ("negative.csv", 0, "--prior-sign -1"),
        ("no_header.dat", 0, "the columns were taken as nu, mean, error"),
    ],
)
def test_these_are_not_passed_in_silence(run, words, status, message):
    done = run(words)
    assert done.status == status and message in done.err


def test_a_correlation_matrix_is_combined_with_the_errors(run):
    cov = np.loadtxt(CASES / "correlation.txt") * np.outer(ERROR, ERROR)
    assert_gives(run("clean.csv --covariance correlation.txt"), partongp.reconstruct(NU, MEAN, cov))


def test_shrinkage_mends_the_singular_covariance(run):
    words = "singular_means.txt --covariance singular_cov.txt --normalization 1"
    printed = run(f"{words} --shrinkage .5 --method hierarchical").json
    assert abs(printed["moments"][1] - 1 / 3) < 2 * printed["moments_cov"][1][1] ** 0.5
    assert not [warning for warning in printed["warnings"] if "rank" in warning]


def test_a_row_for_each_point(run):
    table = np.loadtxt(CASES / "rows_are_points.dat")
    expected = partongp.reconstruct(table[:, 0], table[:, 1:].mean(axis=1), np.cov(table[:, 1:]))
    words = "rows_are_points.dat --format matrix --resampling replica --set rows=points"
    assert_gives(run(words), expected)


def test_chi2_is_against_the_stated_errors(run):
    printed = run("precise_outlier.csv --normalization 1").json
    assert (printed["chi2"], printed["chi2_floored"]) == pytest.approx((168, 1.7), rel=0.02)
    assert "fit badly" in printed["warnings"][0]


def test_scale_and_sign(run):
    assert_gives(run("small_scale.csv"), CLEAN, 2e-5)
    assert_gives(run("negative.csv --prior-sign -1"), CLEAN, -1)


def test_the_real_etmc_workbook_needs_only_the_lattice(cli, reference_data, examples, tmp_path):
    book = reference_data / "ensembles/etmc/1000.xlsx"
    plot = tmp_path / "a.png"
    done = cli("reconstruct", book, "--sites", 48, "--spacing-fm", 0.0938, "--plot", plot, "--json")
    assert_gives(done, partongp.read(examples / "etmc").reconstruct(p=5), tolerance=1e-9)
    assert plot.is_file() and "unused: column mu" in done.err


def test_a_description_is_checked_against_its_file(tmp_path):
    def opened(name, **keys):
        return partongp.read(describe(tmp_path, files=[str(CASES / name)], **keys))

    assert "different values of z" in opened("z_over_a.csv", z=5).warnings[0]
    assert (
        "z and p give"
        in opened("z_over_a.csv", p=[1, 2, 3, 4, 5, 7] * 2, lattice={"sites": 32}).warnings[0]
    )
    assert "no multiple" in opened("physical_units.csv", lattice={"spacing_fm": 0.11}).warnings[0]
    twisted = opened("momentum_in_gev.csv", lattice={"sites": 32}, units={"p": "lattice"})
    assert twisted.warnings == []
    with pytest.raises(partongp.InputError, match="holds the part im"):
        opened("component.csv", part="re")
    with pytest.raises(partongp.InputError, match="'units' says lattice"):
        opened("physical_units.csv", units={"z": "lattice"})


def test_the_account_is_printed_and_stored(cli, tmp_path):
    shown = cli("check", CASES / "systematic.csv").out
    for line in ("stated: column sys_error: systematic error", "assumed: part: real", "rank 6"):
        assert line in shown
    data = partongp.read(CASES / "systematic.csv").data
    partongp.save(data, tmp_path / "a.h5")
    assert partongp.load(tmp_path / "a.h5").account == data.account


def test_the_output_is_what_its_ending_says(cli, tmp_path):
    assert cli("reconstruct", CASES / "clean.csv", "-o", tmp_path / "a.csv").status == 0
    band = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1, usecols=(1, 2))
    np.testing.assert_array_equal(band.T, [CLEAN.mean, CLEAN.std])
    assert cli("reconstruct", CASES / "clean.csv", "-o", tmp_path / "a.xlsx").status == 2
    assert not (tmp_path / "a.xlsx").exists()
