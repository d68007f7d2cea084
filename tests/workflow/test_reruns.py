"""An edit reruns what it changes, and nothing else."""

import os
import shutil

import pytest

from partongp.storage.tables import read_csv
from tests.workflow.project import Project

pytestmark = pytest.mark.xdist_group("reruns")

FITS = {"reconstruct", "ansatz", "matching", "coverage", "sensitivity"}
DRAWINGS = {"figures", "study_figures"}
EVERYTHING = FITS | DRAWINGS | {"read", "tables", "exports"}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("reruns"))
    project.add("first")
    project.run("ensembles")
    return project


def jobs(ensemble, steps):
    return {f"{ensemble}/{step}" for step in steps} | {"summary"}


def append(path, text):
    with path.open("a") as stream:
        stream.write(text)


def test_adding_editing_and_removing_an_ensemble_leaves_the_others(built):
    before = built.hashes()
    folder = built.add("added", 0.3)
    assert built.run("ensembles") == jobs("added", EVERYTHING)
    append(folder / "ensemble.yaml", "reconstruction: {anchor: -2}\n")
    assert built.run("ensembles") == jobs("added", EVERYTHING - {"read"})
    assert len(read_csv(built.results / "summary/summary.csv")) == 2
    shutil.rmtree(folder)
    assert built.run("ensembles") == {"summary"}
    assert {k: v for k, v in built.hashes().items() if "/added/" not in k} == before


def test_data_replaced_by_an_older_file_rerun(built):
    points = built.add("first", 0.27) / "m.csv"
    os.utime(points, (1e9, 1e9))
    assert built.run("ensembles") == jobs("first", EVERYTHING)


def test_a_new_date_a_comment_and_an_unrelated_setting_rerun_nothing(built):
    (built.data / "first/m.csv").touch()
    append(built.data / "first/ensemble.yaml", "# a remark\n")
    built.configure(paper={"alternative_anchor": -3})
    assert built.run("ensembles") == set()


def test_a_label_redraws_and_refits_nothing(built):
    append(built.data / "first/ensemble.yaml", "label: Another label\n")
    assert built.run("ensembles") == jobs("first", DRAWINGS | {"tables"})


@pytest.mark.parametrize("file", ["canvas.py", "partongp.mplstyle"])
def test_plotting_code_and_style_redraw_and_refit_nothing(built, file):
    append(built.root / "src/partongp/figures" / file, "# edited\n")
    assert built.run("ensembles") == jobs("first", DRAWINGS)


def test_numerical_code_refits(built):
    append(built.root / "src/partongp/gp/solver.py", "# edited\n")
    assert built.run("ensembles") >= jobs("first", FITS)
