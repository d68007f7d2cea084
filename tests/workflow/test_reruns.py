"""An edit reruns what it changes, and nothing else."""

import os
import shutil

import numpy as np
import pandas as pd
import pytest

from partongp.storage.tables import read_csv
from tests.helpers import ROOT, describe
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


def test_a_rerun_with_nothing_to_do_needs_no_snakemake_and_misses_no_change(built):
    built.run("ensembles")
    (built.root / "logs/snakemake.log").unlink()
    done = built.attempt("ensembles", "--cores", 1)
    assert "Nothing to be done" in done.err and "warning: The band covers" in done.err
    assert not (built.root / "logs/snakemake.log").exists()

    append(built.results / "ensembles/first/tables/macros.tex", "% edited")
    assert built.run("ensembles") == jobs("first", {"tables"})
    # Another command line leaves other results, each with a receipt that is sound.
    built.run("results/ensembles/first/ansatz", "--config", "seed=5")
    assert "first/ansatz" in built.run("ensembles")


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


def test_a_new_kind_reaches_the_report_and_an_edit_to_it_refits_no_other(built):
    """The kind of docs/development.md: one new file, and one line in the list."""
    kinds = built.root / "src/partongp/kinds"
    shutil.copy(ROOT / "docs/examples/laplace.py", kinds)
    listed = (kinds / "__init__.py").read_text()
    (kinds / "__init__.py").write_text(
        listed.replace('    "gpd",\n', '    "gpd",\n    "laplace",\n')
    )

    # f = 4 (1-x)^3, whose <x> is 1/5.
    s = np.array([0.5, 1, 2, 4, 8, 16, 40])
    transform = 4 * (s**3 - 3 * s**2 + 6 * s - 6 + 6 * np.exp(-s)) / s**4
    keys = {"origin": "synthetic", "normalization": 1, "cuts": {"s_max": 20}}
    folder = describe(built.data / "toy", files=["l.csv"], label="Toy transforms", **keys)
    pd.DataFrame({"s": s, "mean": transform, "error": 1e-3}).to_csv(folder / "l.csv", index=False)
    built.configure(reproduce_paper=False)
    built.run()

    (row,) = read_csv(built.results / "ensembles/toy/tables/summary.csv")
    assert abs(float(row["mean_x"]) - 0.2) < 2 * float(row["mean_x_error"]) < 0.005
    assert row["points"] == "7" and row["least_coverage"]
    assert "Toy transforms" in (built.results / "report.html").read_text()
    assert list(built.results.glob("ensembles/toy/exports/lhapdf/*/*.info"))

    append(kinds / "laplace.py", "# edited\n")
    append(kinds / "lamet/fit.py", "# edited\n")
    assert built.run("ensembles") == jobs("toy", EVERYTHING)
