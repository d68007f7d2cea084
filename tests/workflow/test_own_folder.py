"""A folder without the paper, with one ensemble of each kind, on the real workflow."""

import json
import re
import shutil
import sys

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.ensembles.stored import distributions
from partongp.figures import canvas
from partongp.figures.canvas import styled
from partongp.figures.studies import draw_overview
from partongp.storage.tables import read_csv
from partongp.workflow.receipts import receipt_of
from tests.figures.overlaps import overlaps
from tests.helpers import FIXTURES, ROOT, describe
from tests.workflow.project import execute

pytestmark = pytest.mark.xdist_group("own_folder")


def partongp_in(folder, *words):
    return execute([sys.executable, "-m", "partongp", *words], folder)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    assert partongp_in(folder, "init", ".", "--no-paper").status == 0
    bare = describe(
        folder / "data/bare",
        files=["bare.npz"],
        origin="synthetic",
        resampling="jackknife",
        reduce=True,
        lattice={"sites": 32, "spacing_fm": 0.06},
        slices=[{"z": 4}],
        matching={"operator": "unpolarized_nonsinglet"},
    )
    shutil.copy(FIXTURES / "cases/files/bare.npz", bare)
    for name in ("moments_pion", "lamet_pion", "gpd_synthetic"):
        shutil.copytree(ROOT / "examples" / name, folder / "data" / name)
    done = partongp_in(folder, "run")
    assert done.status == 0, done.err
    return folder


def test_its_report_is_of_the_users_ensembles_alone(folder):
    assert not (folder / "results/paper").exists()
    page = (folder / "results/report.html").read_text()
    assert 'id="claims"' not in page and "a094m358" not in page
    for label in ("Pion valence, from ratios", "Pion valence in LaMET", "Goloskokov-Kroll"):
        assert label in page
    rows = read_csv(folder / "results/summary/summary.csv")
    assert {row["method"] for row in rows} == {"hierarchical"}
    assert all(
        row["least_coverage"] for row in rows if row["chi2"] and "extrap" not in row["slice"]
    )
    assert {row["ensemble"] for row in rows if row["chi2"]} == {row["ensemble"] for row in rows}
    assert read_csv(folder / "results/ensembles/gpd_synthetic/matched/budget.csv")
    assert list(folder.glob("results/ensembles/gpd_synthetic/exports/lhapdf/*/*.info"))


@pytest.mark.parametrize("name", ["bare", "lamet_pion", "gpd_synthetic"])
def test_the_overview_of_coverage_names_its_fits_in_words_that_fit(folder, name, monkeypatch):
    results = folder / "results/ensembles" / name
    drawn = []
    monkeypatch.setattr(canvas, "save_figure", lambda figure, _: drawn.append(figure))
    table = pd.read_csv(results / "own_coverage/coverage.csv")
    draw_overview([], table, distributions(results / "posteriors", results / "matched"), name)
    labels = [label.get_text() for label in drawn[0].axes[0].get_yticklabels()]
    assert len(set(labels)) == table["slice"].nunique() and "_" not in "".join(labels)
    assert styled(overlaps)(drawn[0]) == []


def test_no_step_is_planned_that_has_nothing_to_do(folder):
    steps = {log.stem for log in folder.glob("logs/ensembles/lamet_pion/*.log")}
    assert {"read", "matching", "figures"} < steps and not steps & {"reconstruct", "ansatz"}


def test_a_job_inherits_nothing_from_those_that_its_worker_did_before(folder):
    kinds = {"bare": "ioffe_time", "moments_pion": "moments", "lamet_pion": "lamet"}
    for name, kind in kinds.items():
        receipts = [receipt_of(order) for order in folder.glob(f".partongp/**/{name}/job.order")]
        places = [place for receipt in receipts for place, _ in receipt.warnings]
        assert places and all(place.startswith(name) for place in places)
        used = re.findall(r"kinds\.(\w+)", " ".join(m for r in receipts for m in r.modules))
        assert set(used) == {kind}


def test_the_other_studies_are_left_as_targets(folder):
    studies = folder / "results/ensembles/bare/sensitivity"
    assert not studies.exists()
    assert partongp_in(folder, "run", studies.relative_to(folder)).status == 0
    assert read_csv(studies / "sensitivity.csv")


@pytest.mark.parametrize(
    ("name", "result"),
    [
        ("bare", "q_minus_qbar"),
        ("moments_pion", "q_minus_qbar"),
        ("lamet_pion", "lamet_re_extrapolated"),
        ("gpd_synthetic", "forward_re"),
    ],
)
def test_each_kind_is_stored_drawn_and_exported_as_python_gives_it(folder, name, result):
    results = folder / "results/ensembles" / name
    direct = partongp.read(folder / "data" / name).reconstruct_matched(part="both")[result]
    exported = partongp.read_export(results / f"exports/matched_{result}")
    for loaded in (partongp.load(results / f"matched/{result}.h5"), exported):
        assert loaded.quantity == direct.quantity
        np.testing.assert_allclose(loaded.mean, direct.mean, atol=1e-6 * direct.std.max())
    assert list(results.glob("figures/*.pdf"))
    assert bool(list(results.glob("exports/lhapdf/*"))) == (
        name in ("bare", "moments_pion", "gpd_synthetic")
    )


def test_the_result_by_sample_is_exported_and_says_what_its_spread_is(folder):
    exports = folder / "results/ensembles/bare/exports/matched_q_minus_qbar"
    assert "statistical share" in (exports / "by_sample.csv").read_text().splitlines()[0]
    samples = np.load(FIXTURES / "cases/files/bare.npz")["samples"]
    assert len(np.loadtxt(exports / "by_sample.csv", delimiter=",")) == len(samples)
    assert json.loads((exports / "quantity.json").read_text())["data"] == "synthetic"
