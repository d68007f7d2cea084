"""The cluster's profile, with the cluster-generic executor in SLURM's place."""

import logging
import os
import re
import sys

import pytest
import yaml

from partongp.workflow.deaths import causes_of
from partongp.workflow.snakemake_internals import event_of
from tests.helpers import ROOT
from tests.workflow.project import Project

PROFILE = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    # Snakemake submits the path of Python unquoted, and this checkout's may have a space.
    (tmp_path / "environment").symlink_to(sys.prefix)
    project.python = tmp_path / "environment" / "bin" / "python"
    project.add("first")
    project.add("second")
    return project


def on_cluster(folder, **commands):
    """The arguments of a run, given the shell's commands that submit a job and tell its status."""
    profile = PROFILE | {"executor": "cluster-generic", "latency-wait": 1}
    for name, command in commands.items():
        (folder / name).write_text(f"#!/bin/sh\n{command}\n")
        (folder / name).chmod(0o755)
        profile[f"cluster-generic-{name}-cmd"] = str(folder / name)
    (folder / "config.yaml").write_text(yaml.safe_dump(profile))
    return "--profile", folder, "--seconds-between-status-checks", 1


def test_the_profile_makes_one_submission_of_each_ensemble(project, tmp_path):
    cluster = on_cluster(tmp_path, submit=f'echo "$1" >>{tmp_path}/submitted\nsh "$1" >&2\necho 1')
    targets = [f"results/ensembles/{name}/posteriors" for name in ("first", "second")]
    assert len(project.run(*targets, *cluster)) == 4
    assert len((tmp_path / "submitted").read_text().splitlines()) == 2
    project.add("mpi$220")
    done = project.attempt("ensembles", *cluster)
    assert done.status == 2 and "mpi$220: for a run on a cluster" in done.err
    assert len((tmp_path / "submitted").read_text().splitlines()) == 2


def test_no_step_of_an_ensemble_or_of_a_combination_waits_in_the_queue_alone():
    rules = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    local = re.findall(r"\w+", re.search(r"localrules:\n((?: .*\n)+)", rules)[1])
    alone = set(re.findall(r"(?m)^rule (\w+):", rules)) - {*local, *PROFILE["groups"]}
    assert alone == {"closure_sensitivity"}


def test_jobs_that_die_in_the_queue_are_told_once_and_name_no_missing_log(project, tmp_path):
    cluster = on_cluster(tmp_path, submit="echo job$$", status="echo failed")
    done = project.attempt("ensembles", *cluster)
    (error,) = [line for line in done.err.splitlines() if line.startswith("error")]
    assert done.status == 1 and re.match(
        r"error: the cluster's job job\d+ died, and so did 1", error
    )
    assert "logs/ensembles" not in done.err


def test_the_schedulers_log_and_state_are_shown(tmp_path, monkeypatch):
    (tmp_path / "squeue").write_text("#!/bin/sh\necho OUT_OF_MEMORY\n")
    (tmp_path / "squeue").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    (tmp_path / "41.log").write_text(
        "[Fri Dec 25 00:04:18 2026]\nrule read:\n    jobid: 0\nsrun: error: task 0: Killed\n"
        "Error in rule read:\n" + "Shutting down\n" * 20 + "slurmstepd: error: oom_kill event\n"
    )
    group = {"event": "group_error", "aux_logs": [tmp_path / "41.log"], "external_jobid": "41"}
    step = {"event": "job_error", "jobid": 3, "log": [tmp_path / "logs/read.log"]}
    (cause,) = causes_of([event_of(logging.makeLogRecord(fields)) for fields in (group, step)], 0)
    assert "job 41 died in the state OUT_OF_MEMORY" in cause
    assert cause.endswith(
        "41.log, and says:\n    srun: error: task 0: Killed\n    slurmstepd: error: oom_kill event"
    )
