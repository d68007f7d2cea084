"""The shipped synthetic combination on the real workflow."""

import runpy
import shutil

import pytest

import partongp
from partongp.storage.tables import read_csv
from partongp.studies.synthetic_ensembles import SECOND_MOMENT
from tests.helpers import ROOT
from tests.workflow.project import Project

pytestmark = pytest.mark.xdist_group("combinations")

EXAMPLE = ROOT / "examples/synthetic"
TARGET = "results/combined/all/tables"
OWN = {"combined/all/combine", "combined/all/tables"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("combined"))
    for folder in sorted(EXAMPLE.glob("a*")):
        shutil.copytree(folder, project.data / folder.name)
    project.configure(combinations={"all": {"pattern": "a*"}})
    project.run(TARGET, "results/combined/all/figures", "results/combined/all/exports")
    return project


def test_the_example_is_what_its_script_writes(tmp_path):
    runpy.run_path(str(EXAMPLE / "make.py"))["write"](tmp_path)
    written = sorted(tmp_path.glob("*/*"))
    assert len(written) == 12
    assert [file.read_text() for file in written] == [
        (EXAMPLE / file.relative_to(tmp_path)).read_text() for file in written
    ]


def test_it_finds_the_truth_and_has_what_a_referee_asks(project):
    folder = project.results / "combined/all"
    fit = partongp.load(folder / "matched/q_minus_qbar.h5")
    second = fit.moments([2])
    assert abs(second.mean[0] - SECOND_MOMENT) < 2 * second.std[0] < 0.12 * SECOND_MOMENT
    assert (fit.about["origin"], len(fit.about["provenance"]["inputs"])) == ("synthetic", 12)
    (row,) = (
        row for row in read_csv(folder / "matched/budget.csv") if row["quantity"] == "moment2"
    )
    inside = [
        float(row[source]) ** 2 for source in fit.budget if not source.startswith("truncation")
    ]
    assert sum(inside) == pytest.approx(second.std[0] ** 2, rel=1e-3)
    assert float(row["truncation_order"]) > 0 < float(row["truncation_scale"])
    members = read_csv(folder / "matched/members.csv")
    assert sum(int(member["points"]) for member in members) == len(
        read_csv(folder / "matched/residuals.csv")
    )
    for lattice in members:
        assert abs(float(lattice["alone"]) - float(lattice["expected"])) < 3 * float(
            lattice["alone_error"]
        )
        assert float(lattice["without_error"]) > 0.9 * second.std[0]
    assert len(read_csv(folder / "matched/effects.csv")) == 5
    assert (folder / "figures/matched_extrapolation.pdf").is_file()
    assert list(folder.glob("exports/lhapdf/*/*.info"))
    assert (
        "all/matched_q_minus_qbar/moment2/statistics" in (folder / "tables/macros.tex").read_text()
    )


def test_a_member_reruns_itself_and_the_combination_alone(project):
    of_member = {f"a06m140/{step}" for step in ("read", "reconstruct", "matching")}
    shutil.rmtree(project.data / "a06m140")
    assert project.run(TARGET) == OWN
    shutil.copytree(EXAMPLE / "a06m140", project.data / "a06m140")
    points = project.data / "a06m140/points.csv"
    points.write_text("\n".join(points.read_text().splitlines()[:-1]))
    assert project.run(TARGET) == OWN | of_member
    assert len(read_csv(project.results / "combined/all/matched/members.csv")) == 6


def test_a_members_failed_comparison_is_its_own(project):
    with (project.data / "a06m140/ensemble.yaml").open("a") as description:
        description.write("matching: {global_fits: [absent.csv]}\n")
    done = project.attempt(TARGET)
    assert done.status == 0 and "warning: A step that this does not use has failed" in done.err
    assert len(read_csv(project.results / "combined/all/matched/members.csv")) == 6
    for stage in ("matched", "exports"):
        done = project.attempt(TARGET, f"results/ensembles/a06m140/{stage}")
        assert done.status == 2 and "absent.csv" in done.err.partition("error: ")[2]


def test_a_failed_or_missing_member_fails_the_combination(project):
    (project.data / "a06m140/points.csv").write_text("nothing")
    done = project.attempt(TARGET)
    assert done.status == 2 and "its member a06m140 has failed" in done.err
    assert not list(project.results.glob("combined/all/matched/*.h5"))
    project.configure(combinations={"all": {"ensembles": ["a06m310", "a09m22"]}})
    done = project.attempt(TARGET)
    assert done.status == 2 and "its member a09m22 is no usable ensemble" in done.err
