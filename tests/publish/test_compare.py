from dataclasses import replace

import pytest

import partongp
from partongp.publish.compare import files_in, write_expected
from tests.trials.problems import lattice_points

FIT = partongp.reconstruct(*lattice_points(6))


def results(folder, fit=FIT, verdict="reproduced"):
    partongp.save(fit, folder / "fits" / "a.h5")
    (folder / "claims.csv").write_text(f"key,verdict\npeak,{verdict}\n")
    return folder


@pytest.fixture(params=["folder", "table"])
def expected(request, tmp_path):
    folder = results(tmp_path / "a")
    write_expected(tmp_path / "expected.csv", folder, list(files_in(folder).values()))
    return folder if request.param == "folder" else tmp_path / "expected.csv"


def test_equal_results_pass(cli, expected, tmp_path):
    assert cli("compare", expected, results(tmp_path / "b")).status == 0


def test_a_shift_is_given_in_bands(cli, expected, tmp_path):
    moved = results(tmp_path / "b", replace(FIT, mean=FIT.mean + 0.5 * FIT.std))
    done = cli("compare", expected, moved)
    assert done.status == 1
    assert "fits/a.h5: mean" in done.out and "moves by 0.5 bands" in done.out
    assert cli("compare", expected, moved, "--tolerance", 0.6).status == 0


def test_a_new_verdict_or_a_lost_result_fails_at_any_tolerance(cli, expected, tmp_path):
    other = results(tmp_path / "b", verdict="differs")
    (other / "fits" / "a.h5").unlink()
    done = cli("compare", expected, other, "--tolerance", 1000)
    assert done.status == 1
    assert "was 'reproduced' and is 'differs'" in done.out and "only in A" in done.out
