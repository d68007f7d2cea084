"""Each thing that we take from Snakemake beyond its documented interface, by name."""

import json
import logging
import sys

import pytest

from partongp.workflow import snakemake_internals as internals
from tests.workflow.project import execute

SNAKEFILE = """
import json
from pathlib import Path
from partongp.workflow.snakemake_internals import LOCKS, Run

seen = Run(workflow)

onstart:
    names = ("in_module", "is_main", "conda", "cores", "on_cluster")
    found = {name: getattr(seen, name) for name in names}
    found |= {"root": str(seen.root), "working": seen.working(), "locks": any(LOCKS.iterdir())}
    found |= {name: sorted(getattr(seen, name)()) for name in ("kept_inputs", "target_inputs")}
    found["limited"] = workflow.scheduler.job_rate_limiter is not None
    Path("seen.json").write_text(json.dumps(found))

rule third:
    input: "second"

rule second:
    input: "first"
    output: "second"
    shell: "false"

rule first:
    input: lambda wildcards: "seen" in globals() and seen.lift_rate_limit() or "Snakefile"
    output: directory("first")
    shell: "mkdir first"
"""


def test_the_workflow_object_the_locks_and_the_timestamp(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE)
    done = execute([sys.executable, "-m", "snakemake", "-c", 2, "--until", "first"], tmp_path)
    assert done.status == 0, done.err
    assert json.loads((tmp_path / "seen.json").read_text()) == {
        **{"in_module": False, "is_main": True, "conda": False, "cores": 2, "on_cluster": False},
        **{"root": ".", "working": True, "locks": True, "kept_inputs": ["Snakefile"]},
        "target_inputs": ["Snakefile"],
        "limited": False,
    }
    assert (tmp_path / "first" / internals.TIMESTAMP).exists()


@pytest.mark.parametrize("name", internals.OTHER_TASKS)
def test_its_parser_has_each_task_that_runs_no_job(name):
    assert not getattr(internals.parsed([]), name)


def test_its_profiles_are_looked_up(tmp_path):
    (tmp_path / "config.yaml").write_text("cores: 7")
    assert internals.has_profile(str(tmp_path)) and not internals.has_profile("no such profile")
    assert int(internals.parsed(["--profile", str(tmp_path)], with_profiles=True).cores) == 7


def test_its_main_and_the_events_of_its_logger(tmp_path):
    (tmp_path / "Snakefile").write_text(SNAKEFILE[SNAKEFILE.index("rule third") :])
    program = """
import logging
from partongp.workflow.snakemake_internals import LOGGER, event_of, main
logging.getLogger(LOGGER).addFilter(lambda record: print("event", event_of(record).kind) or True)
print("status", main(["-c", "1"]))
"""
    lines = set(execute([sys.executable, "-c", program], tmp_path).out.splitlines())
    kinds = ("planned", "started", "finished", "progress", "failed")
    assert {"status 1", *(f"event {kind}" for kind in kinds)} <= lines
    assert internals.event_of(logging.makeLogRecord({})).kind == ""
