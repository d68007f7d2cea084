"""A run that exits with 0 leaves results that are true of today's data, settings and code."""

import os
import pty
import shutil
import subprocess
import sys

import h5py
import numpy as np
import pytest

import partongp
from partongp.storage import hashes
from tests.workflow.project import Project, execute

TARGET = "results/ensembles/mine/posteriors"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("truth"))
    project.add("mine")
    project.run(TARGET)
    return project


@pytest.fixture
def project(built, tmp_path):
    """A copy without .snakemake, whose files all have new dates."""
    project = Project(tmp_path)
    for name in ("my data", "results", ".partongp"):
        shutil.copytree(built.root / name, project.root / name, dirs_exist_ok=True)
    return project


def fit_of(project, root="."):
    return partongp.load(project.root / root / TARGET / "re_z4.h5")


def snakemake(project, *words, **variables):
    return execute(
        [sys.executable, "-m", "snakemake", "--cores", 2, *words], project.root, **variables
    )


def test_edits_are_seen_without_snakemakes_records(project):
    before = fit_of(project)
    assert project.run(TARGET) == set()
    shutil.rmtree(project.root / ".snakemake")
    project.configure(reconstruction={"method": "calibrated"})
    assert project.run(TARGET, "--rerun-triggers", "mtime") == {"mine/reconstruct"}
    assert fit_of(project).settings.method == "calibrated"
    shutil.rmtree(project.root / ".snakemake")
    os.utime(project.add("mine", 0.3) / "m.csv", (1e9, 1e9))
    assert snakemake(project, TARGET, "--rerun-triggers", "mtime").status == 0
    assert fit_of(project).data_mean[-1] < before.data_mean[-1] - 0.05


def test_lost_edited_and_stray_files(project):
    before = project.hashes()
    folder = project.root / TARGET
    (folder / "re_z4.h5").unlink()
    assert project.run(TARGET) == {"mine/reconstruct"}
    with h5py.File(project.results / "ensembles/mine/data/measurements.h5", "r+") as file:
        file["mean"][0] = 0.5
    assert project.run(TARGET) == {"mine/read", "mine/reconstruct"}
    assert project.hashes() == before
    (folder / "._re_z4.h5").write_bytes(b"\0\5\x16\7")
    assert project.run("results/ensembles/mine/sensitivity") == {"mine/sensitivity"}


def test_numbers_behind_a_link_are_watched(project):
    keys = {
        "hdf5": {"dataset": "p{p}"},
        "p": [1, 2, 3],
        "z": 4,
        "part": "re",
        "resampling": "replica",
    }
    folder = project.add("mine", files=["a.h5"], **keys)
    with h5py.File(folder / "a.h5", "w") as file:
        for p in (1, 2, 3):
            file[f"p{p}"] = h5py.ExternalLink("behind.h5", f"p{p}")
    for fall in (0.02, 0.03):
        with h5py.File(folder / "behind.h5", "w") as file:
            for p in (1, 2, 3):
                file[f"p{p}"] = np.random.default_rng(p).normal(1 - fall * p**2, 0.01, 40)
        assert "mine/read" in project.run(TARGET)
        assert fit_of(project).data_mean[-1] == pytest.approx(1 - 9 * fall, abs=0.01)
    assert fit_of(project).about["provenance"]["inputs"]["behind.h5"] == hashes.sha256(
        folder / "behind.h5"
    )


def test_any_target_of_a_failed_ensemble_fails_every_time(project):
    (project.data / "mine/m.csv").write_text("z,p,mean,error\n4,1,NaN,0.1")
    target = "results/ensembles/mine/figures"
    for done in (project.attempt(target), project.attempt(target), snakemake(project, TARGET)):
        assert done.status == 2
        assert "the value is missing" in done.err.splitlines()[-1]
        assert "logs/ensembles/mine/read.log" in done.err.splitlines()[-1]
    done = project.attempt("results/ensembles/typo/figures")
    assert done.status == 2 and "no ensemble 'typo'" in done.err


@pytest.mark.parametrize("words", [("--until", "reconstruct"), ("--omit-from", "matching")])
def test_an_old_failure_of_a_job_that_is_left_out_does_not_count(project, words):
    project.add("mine", matching={"operator": "helicity"})  # with no spacing, so it is refused
    target = "results/ensembles/mine/figures"
    assert project.attempt("results/ensembles/mine/matched").status == 2
    assert project.attempt(target, *words).status == 0


def test_a_folder_that_cannot_be_written_is_named(project, cli, monkeypatch):
    monkeypatch.chdir(project.root)
    # Root may write anywhere, so permissions alone would not show it.
    monkeypatch.setattr(os, "access", lambda path, mode: str(path) != "results")
    done = cli("run", TARGET)
    assert done.status == 2 and "results: cannot be written" in done.err


def test_looking_writes_nothing(project):
    project.configure(reconstruction={"anchor": -2})
    (project.root / TARGET / "notes.json").unlink()

    def state():
        files = (
            file
            for name in ("results", ".partongp", "logs")
            for file in (project.root / name).rglob("*")
        )
        return {file: file.stat().st_mtime_ns for file in files}

    before = state()
    for words in (["-np"], ["--dry-r"], ["--executor", "dryrun"], ["--summary"], ["--dag"]):
        done = project.attempt(TARGET, *words)
        shown = done.out + done.err  # Snakemake prints to stdout only for -n
        assert done.status == 0 and ("reconstruct" in shown or "update pending" in shown), words
    assert state() == before


@pytest.mark.parametrize("words", [[], ["-n"]])
def test_several_targets_of_one_rule(project, words):
    targets = [f"results/ensembles/{project.add(name).name}/data" for name in ("one", "two")]
    project.run(*targets, *words)
    assert [(project.root / target).exists() for target in targets] == [not words] * 2


def test_listing_the_papers_ensemble_reruns_nothing(project):
    target = "results/ensembles/a094m358/data"
    assert project.run(target) == {"a094m358/read"}
    project.configure(data_folders=["my data", "data"])
    assert project.run(target) == set()


def test_the_users_own_profile_wins(project, tmp_path):
    (tmp_path / "snakemake/slurm").mkdir(parents=True)
    (tmp_path / "snakemake/slurm/config.yaml").write_text("config: ['reconstruction={anchor: -3}']")
    project.variables["XDG_CONFIG_HOME"] = str(tmp_path)
    project.run(TARGET, "--profile", "slurm")
    assert fit_of(project).settings.anchor == -3


def test_config_on_the_command_line_can_set_null(project):
    project.configure(reconstruction={"sigma": 2})
    project.run(TARGET, "--config", "reconstruction={sigma: null, prior_sign: -1}")
    assert (fit_of(project).settings.sigma, fit_of(project).settings.prior_sign) == (None, -1)


def test_another_snakefile_can_use_ours_as_a_module(project):
    (project.root / "config.yaml").write_text(
        "theirs: 1\npartongp: {data_folders: [my data], reconstruction: {anchor: -2}}"
    )
    (project.root / "Outer").write_text(
        'configfile: "config.yaml"\n'
        'module partongp:\n    snakefile: "Snakefile"\n'
        '    config: config["partongp"]\n    prefix: "inner"\n'
        "use rule * from partongp as partongp_*\n"
    )
    done = project.attempt("--snakefile", "Outer", f"inner/{TARGET}", "inner/results/summary")
    assert done.status == 0, done.err
    assert fit_of(project, "inner").settings.anchor == -2
    assert "Nothing to be done" in snakemake(project, "--snakefile", "Outer", f"inner/{TARGET}").err


def test_under_conda_jobs_use_the_environments_python(project, tmp_path):
    """With a stand-in for conda, whose environment has a Python that leaves a mark."""
    tools = tmp_path / "conda/bin"
    tools.mkdir(parents=True)
    scripts = {
        "conda": f"""case "$1" in
--version) echo conda 25.1.0;;
info) echo '{{"conda_prefix": "{tools.parent}", "platform": "linux-64"}}';;
config) echo '{{"get": {{"channel_priority": "strict"}}}}';;
env|create) while [ $# -gt 0 ]; do [ "$1" = --prefix ] && mkdir -p "$2"; shift; done; true;;
esac""",
        "activate": f'PATH="{tools}/environment:$PATH"',
        "environment/python": f'touch "{tmp_path}/used"; exec "{sys.executable}" "$@"',
    }
    for name, text in scripts.items():
        (tools / name).parent.mkdir(exist_ok=True)
        (tools / name).write_text(f"#!/bin/sh\n{text}\n")
        (tools / name).chmod(0o755)
    project.variables["PATH"] = f"{tools}:{os.environ['PATH']}"
    assert project.run(TARGET, "--sdm", "conda", "--conda-prefix", tmp_path / "envs") == {
        "mine/read",
        "mine/reconstruct",
    }
    assert (tmp_path / "used").exists()


def test_a_terminal_gets_one_bar_and_a_flag_gives_all(project):
    main, side = pty.openpty()
    words = [sys.executable, "-m", "partongp", "run", TARGET, "--forceall"]
    subprocess.run(
        words,
        cwd=project.root,
        env=os.environ | project.variables | {"TERM": "xterm"},
        stderr=side,
        check=True,
    )
    os.write(side, b"end")
    shown = b""
    while not shown.endswith(b"end"):
        shown += os.read(main, 10**6)
    for descriptor in (main, side):
        os.close(descriptor)
    assert b"reconstruct mine" in shown and b"\x1b[" in shown and b"[0/2]" not in shown
    assert "localrule read" in (project.root / "logs/snakemake.log").read_text()
    assert "localrule read" in project.attempt(TARGET, "--forceall", "--full-output").err


def test_a_large_file_is_read_again_only_if_it_may_have_changed(tmp_path, monkeypatch):
    path = tmp_path / "large"
    reads = []
    read = hashes._read
    monkeypatch.setattr(hashes, "_read", lambda path: reads.append(path) or read(path))
    monkeypatch.setattr(hashes.time, "time_ns", lambda: 2**62)
    monkeypatch.setattr(hashes.Memory, "folder", tmp_path / "hashes")
    monkeypatch.setattr(hashes.Memory, "writable", True)
    checksums = set()
    for letter in (b"a", b"b"):
        (tmp_path / "new").write_bytes(letter * 2_000_000)
        os.utime((tmp_path / "new").replace(path), (1e9, 1e9))
        checksums |= {hashes.sha256(path) for _ in range(3)}
    assert len(checksums) == len(reads) == 2
