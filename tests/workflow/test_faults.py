"""Broken ensembles, bad settings, killed runs and locks."""

import json
import os
import shutil
import signal
import subprocess
import sys
from contextlib import suppress

import pytest

from partongp.storage.tables import read_csv
from tests.workflow.project import Project


@pytest.fixture
def project(tmp_path):
    project = Project(tmp_path)
    project.add("good")
    return project


def test_a_broken_ensemble_fails_the_run_after_the_others_are_built(project):
    points = project.add("broken") / "m.csv"
    whole = points.read_text()
    points.write_text(whole.replace("0.02", "NaN", 1))
    (project.add("unreadable") / "ensemble.yaml").write_text("files: [")
    for _ in range(2):
        done = project.attempt("ensembles")
        assert done.status == 2
        assert "Traceback" not in done.err
        assert "m.csv: line 2, column error" in done.err
    assert [row["ensemble"] for row in read_csv(project.results / "summary/summary.csv")] == [
        "good"
    ]
    points.write_text(whole)
    shutil.rmtree(project.data / "unreadable")
    assert not [job for job in project.run("ensembles") if job.startswith("good/")]
    assert json.loads((project.results / "summary/failures.json").read_text()) == {}


def test_a_worker_that_is_killed_fails_its_job_alone(project):
    project.add("doomed")
    script = project.root / "scripts/ensembles/read.py"
    kill = 'import os, sys\nif __name__ == "__main__" and "doomed" in sys.argv[1]:\n'
    script.write_text(f"{kill}    os.kill(os.getpid(), 9)\n{script.read_text()}")
    targets = [f"results/ensembles/{name}/data" for name in ("doomed", "good")]
    done = project.attempt(*targets, "--cores", 1)
    assert done.status == 1 and "a job stopped (log: logs/ensembles/doomed/read.log)" in done.err
    assert [(project.root / target).exists() for target in targets] == [False, True]


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"reconstruction": {"grid_point": 50}}, "unknown key 'reconstruction.grid_point'"),
        ({"paper": {"closure": {"nu_points": 0}}}, "paper.closure.nu_points"),
        ({"paper": {"ensemble": "absent"}}, "paper.ensemble"),
    ],
)
def test_a_bad_setting_is_refused_before_any_job(project, keys, words):
    project.configure(**keys)
    done = project.attempt()
    assert (done.status, done.err.count("\n")) == (2, 1)
    assert words in done.err
    assert not project.results.exists()


def test_a_killed_run_is_finished_by_the_next_and_a_live_one_keeps_its_lock(project):
    target = "results/ensembles/good/tables"
    live = project.start(target, until="ensembles/good/read.log")
    try:
        os.killpg(live.pid, signal.SIGSTOP)
        second = project.attempt(target)
    finally:
        os.killpg(live.pid, signal.SIGCONT)
        status = live.wait()
    assert (status, second.status) == (0, 2)
    assert "another run" in second.err
    expected = project.hashes()

    # Killing the launcher alone leaves its jobs running; killing the group leaves half an output.
    for kill in (os.kill, os.killpg):
        for folder in (project.results, project.root / "logs"):
            shutil.rmtree(folder)
        killed = project.start(target, until="ensembles/good/coverage.log")
        kill(killed.pid, signal.SIGKILL)
        killed.wait()
        assert any(project.root.glob(".snakemake/locks/*"))
        project.run(target)
        assert project.hashes() == expected


def test_the_processes_of_a_job_end_when_it_is_killed():
    """They would keep its lock and its pipes, and the run would wait for ever."""
    program = (
        "import os, sys, time\n"
        "from partongp.workflow.step import together\n"
        "sys.argv[1:] = 'order', 'log', '2'\n"
        "job = os.getpid()\n"
        "together(lambda: os.kill(job, 9), lambda: time.sleep(1))"
    )
    with subprocess.Popen(
        [sys.executable, "-c", program], stdout=subprocess.PIPE, start_new_session=True
    ) as job:
        try:
            job.communicate(timeout=60)  # until no process holds its output
        finally:
            with suppress(ProcessLookupError):
                os.killpg(job.pid, signal.SIGKILL)
    assert job.returncode == -signal.SIGKILL
