"""One whole run, and what it leaves."""

import getpass
import json
import re
import socket
import sys
import zipfile

import pytest

import partongp
from partongp.storage.hashes import sha256
from partongp.storage.tables import read_csv
from tests.helpers import ROOT
from tests.workflow.browser import visit
from tests.workflow.project import Project, execute

pytestmark = pytest.mark.xdist_group("end_to_end")

ODD_NAME = "a.b_c $(touch hit) 'é'"
ODD_LABEL = r"=<script>alert(1)</script> $\frac{ & 100%"


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("whole"))
    project.add(ODD_NAME, label=ODD_LABEL)
    matching = {"operator": "unpolarized_nonsinglet", "z_max": 4}
    project.add("plain", 0.3, lattice={"sites": 32, "spacing_fm": 0.06}, matching=matching)
    overlaps = project.watch_figures()
    project.first = project.attempt("archive")
    project.overlaps = [listed.read_text() for listed in overlaps.iterdir()]
    assert project.first.status == 0, project.first.err
    return project


def test_a_second_run_does_nothing(project):
    assert project.run() == set()
    plain = execute([sys.executable, "-m", "snakemake", "--cores", 1], project.root)
    assert "Nothing to be done" in plain.err


def test_a_whole_run_is_brief_and_says_where_to_look(project):
    lines = (project.first.out + project.first.err).splitlines()
    assert len(lines) < 150 and max(map(len, lines)) < 1000
    assert lines[-1] == "The report is results/report.html"
    assert sum("covers too little" in line for line in lines) == 1


def test_the_report_works_in_a_browser(project):
    page = project.results / "report.html"
    shown, requests, errors = visit(page)
    assert (requests, errors) == ([page.as_uri()], [])
    for name, state in shown.items():
        assert state["images"] > 13 and state["firstScreen"], name
        assert (state["sideways"], state["broken"], state["dead"]) == (False, 0, []), name
        assert state["doubled"] == 0 and state["claimsBesideFigures"] == 22, name
    assert page.stat().st_size < 4e6
    opening = shown["phone"]["opening"]
    assert all(words in opening for words in ("are reproduced", "differ", "digitised", "χ² ="))
    assert not [
        text for text in shown["desk"]["captions"] if re.search(r"(re|im)_[zp]\d|matched_", text)
    ]
    text = shown["desk"]["text"]
    assert ODD_LABEL in text and "assumed part: real" in text and "nu_max" not in text
    pairs = re.findall(r"\d\.(\d+) ± \d\.(\d+)", text)
    assert pairs and all(len(value) == len(error) for value, error in pairs)


def test_verdicts_say_what_they_are_worth(project):
    rows = {row["key"]: row for row in read_csv(project.results / "paper/claims.csv")}
    assert {row["robust"] for row in rows.values()} == {"yes", "no"}
    assert rows["imaginary_bimodal"]["verdict"] == "differs"
    assert "not significant" in rows["quasi_tail_falls"]["caveat"]
    assert "chosen to match" in rows["resolution_nu25"]["caveat"]
    verdicts = [row["verdict"] for row in rows.values()]
    outright = sum(
        (r["verdict"], r["robust"], r["caveat"]) == ("reproduced", "yes", "") for r in rows.values()
    )
    counts = f"{len(rows)} claims of the paper, {verdicts.count('reproduced')} are reproduced: "
    counts += f"{outright} outright"
    assert counts in " ".join((ROOT / "README.md").read_text().split())


def test_every_figure_and_table_of_the_paper_is_there(project):
    for kind in ("pdf", "png"):
        names = sorted(path.name[:5] for path in project.results.glob(f"paper/figures/*.{kind}"))
        assert names == [f"fig{number:02}" for number in range(1, 14)]
    resolution = read_csv(project.results / "paper/tables/resolution.csv")
    assert [row["paper"] for row in resolution] == ["0.43", "0.22", "0.09"]
    origins = {
        row["fit"]: row["data"] for row in read_csv(project.results / "paper/tables/fits.csv")
    }
    assert [origins[name] for name in ("re_z9", "im_z3", "im_z6")] == ["digitised"] * 2 + [
        "synthetic"
    ]


def test_no_label_of_any_figure_touches_another_panel(project):
    assert len(project.overlaps) >= len(list(project.results.rglob("*.pdf"))) > 20
    assert "".join(project.overlaps) == ""


def test_numbers_and_verdicts_are_the_expected_ones(project, cli):
    done = cli("compare", ROOT / "tests" / "expected.csv", project.results)
    assert done.status == 0, done.out


def test_the_manifest_lists_every_result(project):
    listed = json.loads((project.results / "manifest.json").read_text())
    hashes = project.hashes()
    del hashes["manifest.json"], hashes["partongp-results.zip"]
    assert listed["files"] == hashes
    assert (listed["version"], listed["commit"]) == (partongp.__version__, None)


def test_each_stored_result_carries_its_provenance(project):
    for path in project.results.rglob("*.h5"):
        source = partongp.load(path).about["provenance"]
        assert source["version"] == partongp.__version__
        assert source["inputs"] or source["seed"], path
    fit = partongp.load(project.results / "ensembles/plain/ansatz/re_z4.h5")
    assert fit.about["provenance"]["inputs"]["m.csv"] == sha256(project.data / "plain/m.csv")


def test_the_archive_is_whole_and_names_no_machine(project):
    private = [str(project.root.parent), sys.prefix, f"/{getpass.getuser()}/"]
    private += [socket.gethostname()] * (len(socket.gethostname()) > 8)
    with zipfile.ZipFile(project.results / "partongp-results.zip") as archive:
        names = set(archive.namelist())
        for name in names - {"results/report.html"}:
            content = archive.read(name)
            assert not [word for word in private if word.encode() in content], name
    assert {"config.yaml", "results/manifest.json", "data/plain/ensemble.yaml"} < names
    assert {f"results/{name}" for name in project.hashes()} - names == {
        "results/partongp-results.zip"
    }


def test_the_report_needs_no_other_file_and_keeps_text_as_text(project):
    page = (project.results / "report.html").read_text()
    assert re.findall(r'<h2 id="(\w+)"', page) == [
        "ensembles",
        "claims",
        "data",
        "provenance",
    ]
    assert page.count('src="') == page.count('src="data:image/png') > 13
    assert "<script" not in page and "&lt;script&gt;" in page
    assert str(project.root.parent) not in page
    assert read_csv(project.results / "summary/summary.csv")[0]["label"] == f"'{ODD_LABEL}"
    assert (
        r"\textbackslash{}frac\{ \& 100\%" in (project.results / "summary/summary.tex").read_text()
    )
    assert not list(project.root.rglob("hit"))


def test_ensembles_get_overlays_studies_and_matching(project):
    plain = project.results / "ensembles" / "plain"
    assert (project.results / "summary/overlay_re_z4.pdf").is_file()
    assert {path.stem for path in plain.glob("*figures/*.png")} == {
        *("re_z4", "matched", "matched_budget", "coverage_re_z4", "sensitivity_re_z4"),
        *("coverage_matched_q_minus_qbar", "matched_headline"),
    }
    rows = read_csv(plain / "tables/summary.csv")
    assert [row["scheme"] for row in rows] == ["unmatched", "matched to MS-bar at 2 GeV"]
    assert "covers too little" in rows[0]["warnings"] and "'hierarchical'" in rows[0]["warnings"]
    assert rows[1]["least_coverage"]


def test_snakemakes_own_report_has_categories_and_captions(project):
    project.run("--report", "snakemake.zip")
    with zipfile.ZipFile(project.root / "snakemake.zip") as archive:
        page = archive.read("snakemake/report.html").decode()
    for words in ("Overlays", "Ensembles", "fig13_quasi_pdf.png", "Quasi-PDFs from the real part"):
        assert words in page


def test_a_lost_file_is_made_again(project):
    before = project.hashes()
    (project.results / "ensembles/plain/figures/re_z4.pdf").unlink()
    (project.results / "paper/claims.csv").write_text("edited by hand")
    assert {"plain/figures", "paper/tables"} <= project.run("archive")
    assert project.hashes() == before


def test_a_forced_rerun_on_one_core_gives_the_same_bits(project):
    before = project.hashes()
    targets = "ensembles", "results/paper/claims.csv", "results/paper/figures/fig10_im_z3.png"
    assert {"paper/samples", "plain/read"} < project.run(*targets, "--forceall", "--cores", 1)
    assert project.hashes() == before
