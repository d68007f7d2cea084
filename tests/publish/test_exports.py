from dataclasses import replace

import numpy as np
import pytest
from hepdata_validator.full_submission_validator import FullSubmissionValidator

import partongp
from partongp.publish.exports import write_exports
from partongp.publish.hepdata import write_submission
from partongp.publish.latex import escape, with_error
from partongp.publish.markdown import markdown_table
from partongp.storage.tables import read_csv, write_csv
from tests.trials.problems import lattice_points

NU, MEAN, COV = lattice_points(3)


# The validator leaves files open.
@pytest.mark.filterwarnings("ignore::ResourceWarning")
@pytest.mark.parametrize("options", [{}, {"grid_spacing": "log", "grid_points": 30, "x_max": 2}])
def test_exports_are_valid_and_read_back_as_the_same_gaussian(tmp_path, options):
    fit = partongp.reconstruct_matched(NU, 0.28, MEAN, COV, **options)
    write_exports(tmp_path, replace(fit, about={"origin": "digitised"}), "re_z3", 50, seed=7)
    for folder in (tmp_path, tmp_path / "hepdata"):
        back = partongp.read_export(folder)
        np.testing.assert_equal((back.x, back.mean, back.cov), (fit.x, fit.mean, fit.cov))
        np.testing.assert_equal(back.moments().cov, fit.moments().cov)
        assert back.about["scheme"] == "matched to MS-bar at 2 GeV"
    replicas = np.loadtxt(tmp_path / "replicas.csv", delimiter=",")
    np.testing.assert_array_equal(replicas, fit.sample(50, seed=7))
    for path in filter(lambda path: path.is_file(), tmp_path.rglob("*")):
        assert "digitised" in path.read_text() and "matched to MS-bar" in path.read_text()
    validator = FullSubmissionValidator()
    assert validator.validate(directory=str(tmp_path / "hepdata")), validator.get_messages()


def test_text_stays_text(tmp_path):
    assert (
        escape(r"50% $a_b$ \input{x} é ν")
        == r"50\% \$a\_b\$ \textbackslash{}input\{x\} \'{e} $\nu$"
    )
    assert markdown_table([{"a": "x|<b>"}], ["a"]).endswith("| x\\|\\<b\\> |\n")
    write_csv(tmp_path / "a.csv", [{"label": "=1+1", "other": 'a,"b"\nc', "number": -1.0}])
    assert read_csv(tmp_path / "a.csv") == [{"label": "'=1+1", "other": 'a,"b"\nc', "number": "-1"}]


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (0.21634, 0.0074, "0.2163(74)"),
        (-12.34, 1.26, "-12.3(1.3)"),
        (1234.5, 67.0, "1234(67)"),
        (0.23, 0.0996, "0.23(10)"),
        (2.1e-9, 1.3e-10, r"2.10(13)\times10^{-9}"),
    ],
)
def test_errors_are_quoted_in_the_last_digits(value, error, text):
    assert with_error(value, error) == rf"\ensuremath{{{text}}}"


def test_the_largest_grid_stays_within_hepdatas_limit(tmp_path):
    fit = partongp.reconstruct(NU, MEAN, COV, grid_points=2000, method="hierarchical")
    write_submission(tmp_path, fit, "re_z3")
    sizes = [path.stat().st_size for path in tmp_path.iterdir()]
    assert sum(sizes) < 50e6 and max(sizes) < 10e6
    back = partongp.read_export(tmp_path)
    assert np.abs((back.cov - fit.cov) / np.outer(fit.std, fit.std)).max() < 1e-6
