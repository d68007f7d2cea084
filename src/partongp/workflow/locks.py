"""Whether a run is alive, by locks that the kernel drops when their process ends.

Snakemake's own lock files outlive a killed run. Here every Snakemake process and every job holds a
shared flock, so a launcher that gets the exclusive one knows that those files are stale.
"""

import fcntl
import os
import shutil
import sys
from functools import cache
from pathlib import Path

from partongp.atomic import SUFFIX, remove
from partongp.errors import InputError
from partongp.workflow.snakemake_internals import LOCKS, STATE


def _open(name: str) -> int:
    STATE.mkdir(exist_ok=True)
    return os.open(STATE / f"partongp-{name}.lock", os.O_RDWR | os.O_CREAT, 0o666)


@cache
def show_alive(name: str) -> None:
    """Hold the lock 'run' or 'jobs' until this process ends."""
    try:
        fcntl.flock(_open(name), fcntl.LOCK_SH)
    except OSError:
        return  # a file system without locks, on which `take_over` does nothing either


def take_over() -> None:
    """Refuse to start beside a live run, and clear what a killed one left."""
    try:
        run = _open("run")
        jobs = _open("jobs")
        fcntl.flock(run, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(
            "another run is working in this folder and holds the lock. Wait for it, or stop it."
        ) from None
    except OSError:
        return
    try:
        fcntl.flock(jobs, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        print("Waiting for the jobs that a stopped run left behind.", file=sys.stderr)
        fcntl.flock(jobs, fcntl.LOCK_EX)
    if any(LOCKS.glob("*")):
        shutil.rmtree(LOCKS)
        for draft in list(Path("results").rglob(f".*{SUFFIX}")):
            remove(draft)
    os.close(jobs)
    fcntl.flock(run, fcntl.LOCK_SH)
