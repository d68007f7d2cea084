"""What to tell of jobs that died without a word of ours, as under a cluster's scheduler."""

import re
import shutil
import subprocess
from collections.abc import Iterator, Sequence
from pathlib import Path

from partongp.workflow.snakemake_internals import Event

_LAST_LINES = 8
# How Snakemake announces a step: a date, the rule, and a line for each of its properties.
_ANNOUNCEMENT = re.compile(r"\[.*\]$|(local)?rule \w+:$|    \w+: |\s*$")
# SLURM forgets a job after some minutes, and a cluster without accounting knows it only until then.
_STATE_QUERIES = (
    ("squeue", "--noheader", "--states=all", "--format=%T", "--jobs"),
    ("sacct", "--noheader", "--allocations", "--parsable2", "--format=State", "--jobs"),
)


def causes_of(deaths: Sequence[Event], since: float) -> Iterator[str]:
    """One message for the submissions that died, and one for each step that had begun.

    A log from before the time `since` is that of an earlier run.
    """
    submitted = [death for death in deaths if death.submission]
    logs = [Path(log) for death in deaths for log in death.words]
    written = [log for log in dict.fromkeys(logs) if log.is_file() and log.stat().st_mtime >= since]
    of_scheduler = [log for log in written if "logs" not in log.parts]
    if submitted:
        yield _of_submissions(submitted, of_scheduler)
    # Snakemake leaves an empty log for each step of a submission, begun or not.
    if submitted or any(death.job < 0 for death in deaths):
        written = [log for log in written if log.stat().st_size]
    for log in written:
        if log not in of_scheduler and not log.read_bytes().endswith(b"finished\n"):
            yield f"a job stopped (log: {log})"


def _of_submissions(deaths: list[Event], logs: list[Path]) -> str:
    first = deaths[0]
    count = len({death.submission for death in deaths})
    text = f"the cluster's job {first.submission} died"
    if state := _slurm_state(first.submission):
        text += f" in the state {state}"
    text += f", and so did {count - 1} more." if count > 1 else "."
    if first.message:
        text += f" {first.message}"
    its_logs = [log for log in logs if str(log) in first.words]
    if not its_logs:
        return f"{text} The scheduler has left no log that we know of."
    lines = _telling_lines(its_logs[0].read_text(errors="replace"))[-_LAST_LINES:]
    return "\n    ".join([f"{text} The scheduler's log is {its_logs[0]}, and says:", *lines])


def _telling_lines(log: str) -> list[str]:
    """The cause stands before Snakemake's account of a failed step, or the scheduler adds it."""
    before, _, after = log.partition("\nError in rule ")
    lines = [line for line in before.splitlines() if not _ANNOUNCEMENT.match(line)]
    return lines + [line for line in after.splitlines() if line.startswith("slurmstepd")]


def _slurm_state(submission: str) -> str:
    if not submission.isdigit():
        return ""
    for query in _STATE_QUERIES:
        if shutil.which(query[0]):
            try:
                done = subprocess.run(
                    [*query, submission], capture_output=True, text=True, timeout=20
                )
            except subprocess.TimeoutExpired:
                continue
            if done.returncode == 0 and done.stdout.split():
                return done.stdout.splitlines()[0].strip()
    return ""
