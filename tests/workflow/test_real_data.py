"""The examples, and the paper on an ensemble that has all its slices."""

import json

import numpy as np
import pytest
import yaml

import partongp
from partongp.config import Synthetic
from partongp.paper.synthetic import description_of, jackknife_samples
from partongp.storage.tables import read_csv
from tests.helpers import REFERENCE, ROOT, assert_matches_reference, describe
from tests.workflow.project import Project


def test_the_examples_match_the_reference_through_the_workflow(tmp_path, examples, reference_data):
    project = Project(tmp_path)
    combinations = yaml.safe_load((ROOT / "examples/pion.yaml").read_text())["combinations"]
    project.configure(
        data_folders=[str(examples)], combinations=combinations, hierarchical_beside_paper=False
    )
    steps = [
        f"ensembles/{folder.name}/{step}"
        for folder in examples.iterdir()
        for step in ("posteriors", "matched")
    ]
    steps += ["ensembles/etmc/tables", "ensembles/etmc/figures", "combined/pion/figures"]
    overlaps = project.watch_figures()
    done = project.attempt(*(f"results/{step}" for step in steps))
    assert done.status == 0, done.err
    assert {listed.read_text() for listed in overlaps.iterdir()} == {""}
    assert "cannot tell the lattice spacing from the pion mass" in done.err
    members = read_csv(project.results / "combined/pion/matched/members.csv")
    assert len(members) == 5
    assert [member["alone_fits"] for member in members[3:]] == ["badly"] * 2  # the imaginary parts
    table, samples = (
        partongp.load(project.results / f"ensembles/{name}/matched/xg.h5")
        for name in ("gluon", "gluon_samples")
    )
    assert np.abs((table.mean - samples.mean) / table.std)[5:80].max() < 1
    assert all(
        "mixing with quarks is left out" in " ".join(fit.warnings) for fit in (table, samples)
    )
    reference = json.loads((reference_data / "reference.json").read_text())
    others = [row for row in reference if row not in REFERENCE]
    assert {row["ensemble"] for row in others} == {"gluon", "pion", "etmc"}
    for row in others:
        name = f"{row['part']}_" + (f"z{row['z']}" if "z" in row else f"p{row['p']}")
        folder = row["ensemble"].replace("gluon", "gluon_samples")
        fit = partongp.load(project.results / f"ensembles/{folder}/posteriors/{name}.h5")
        assert_matches_reference(row, fit.sigma, fit.mean, fit.std)
    matched = {path.stem for path in project.results.glob("ensembles/pion/matched/*.h5")}
    assert matched == {"q_minus_qbar", "q_plus_qbar", "q", "qbar"}


@pytest.mark.parametrize("kind", ["raw", "bootstrap"])
def test_the_gluon_samples_are_noticed_to_be_jackknife(cli, examples, kind):
    assert "Check 'resampling'" not in cli("check", examples / "gluon_samples").out
    assert (
        "Check 'resampling'" in cli("check", examples / "gluon_samples", "--resampling", kind).out
    )


def test_an_ensemble_with_all_slices_replaces_the_synthetic_one(tmp_path):
    project = Project(tmp_path)
    # Generated samples, declared real only to see that the marks follow the declaration.
    folder = describe(project.data / "full", **description_of(Synthetic()) | {"origin": "real"})
    np.savez(folder / "samples.npz", **jackknife_samples(Synthetic(), seed=1))
    project.configure(paper={"ensemble": "full"}, ensemble_method="hierarchical")
    project.run("results/paper/claims.csv", "results/paper/figures/fig11_im_z6.png")
    rows = read_csv(project.results / "paper/claims.csv")
    assert {row["settings"] for row in rows} == {"the paper's"}
    assert partongp.load(project.results / "paper/fits/im_z6.h5").settings.method == "paper"
    about = partongp.load(project.results / "paper/fits/im_z6.h5").about
    assert (about["ensemble"], about["origin"], about["truth"]) == ("full", "real", None)
    assert {row["verdict"] for row in rows} <= {"reproduced", "differs"}


def test_settings_that_are_not_the_papers_are_said_to_be_so(tmp_path):
    project = Project(tmp_path)
    project.configure(
        reconstruction={"method": "hierarchical"},
        ansatz={"replicas": 50},
        paper={"robustness": {"redraws": 2}},
    )
    done = project.attempt("results/paper/claims.csv")
    rows = read_csv(project.results / "paper/claims.csv")
    tables = [(project.results / f"paper/tables/claims.{end}").read_text() for end in ("md", "tex")]
    for text in (done.err, *tables, *(row["settings"] for row in rows)):
        assert "not the paper's" in text and "method = hierarchical" in text
