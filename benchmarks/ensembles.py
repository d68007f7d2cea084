"""A hundred small ensembles on two cores, beside version 0.3.0."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from itertools import count
from pathlib import Path

from benchmarks.timing import Row, at_most, side_by_side
from benchmarks.workflow import add_ensemble, call
from tests.trials.problems import ROOT

_RELEASE = "14d9941"  # the commit of version 0.3.0
_MANY = 100
# Prints the largest resident size among the processes of a command, in kB on Linux.
_PEAK = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)


class Folder:
    """A working folder without the paper, for the partongp whose sources are in `checkout`."""

    def __init__(self, path: Path, checkout: Path, ensembles: int) -> None:
        self.path = path
        self.peak_kb = 0
        self._seeds = count()
        self._variables = os.environ | {"PYTHONPATH": str(checkout / "src")}
        (path / "data").mkdir(parents=True)
        (path / "config.yaml").write_text("data_folders: [data]\nreproduce_paper: false\n")
        for _ in range(ensembles):
            add_ensemble(path, next(self._seeds))

    def run(self, *targets: str) -> None:
        """On two cores, and keep the size of its largest process."""
        command = [sys.executable, "-m", "partongp", "run", *targets, "--cores", "2"]
        done = subprocess.run(
            [sys.executable, "-c", _PEAK, *command],
            cwd=self.path,
            env=self._variables,
            check=True,
            capture_output=True,
        )
        self.peak_kb = max(self.peak_kb, int(done.stdout.split()[-1]))

    def add_one(self) -> None:
        """From a new ensemble to the report."""
        add_ensemble(self.path, next(self._seeds))
        self.run()

    def rewrite_report(self) -> None:
        """A run in which nothing else is out of date."""
        (self.path / "results" / "report.html").unlink()
        self.run()

    def run_from_scratch(self) -> None:
        """Up to the report."""
        shutil.rmtree(self.path / "results", ignore_errors=True)
        self.run()


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        many = Folder(Path(scratch, "many"), ROOT, _MANY)
        earlier = Folder(Path(scratch, "earlier"), released(Path(scratch, "release")), _MANY)
        # Ours runs before and after theirs, so that a drift of the machine's speed cancels.
        twin = Folder(Path(scratch, "twin"), ROOT, _MANY)
        before, theirs, after = side_by_side(
            *(partial(folder.run, "ensembles") for folder in (many, earlier, twin)), rounds=1
        )
        yield at_most(f"{_MANY} ensembles; beside version 0.3.0", (before + after) / 2, theirs, 0.5)

        many.run()
        one = Folder(Path(scratch, "one"), ROOT, 1)
        added, alone, report = side_by_side(
            many.add_one, one.run_from_scratch, many.rewrite_report, rounds=3
        )
        work = f"one more; beside one alone ({alone:.3g} s) and a run for the report of all"
        yield at_most(work, added, alone + report, 1.1)

        many.run("archive")
        yield at_most("largest process, report and archive too", many.peak_kb / 1000, 500, 1, "MB")


def released(folder: Path) -> Path:
    """The files of that version, from the history of this clone."""
    folder.mkdir()
    call(ROOT, "git", "archive", "--output", folder / "release.tar", _RELEASE)
    call(folder, "tar", "-xf", "release.tar")
    return folder
