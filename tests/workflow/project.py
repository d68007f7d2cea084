"""A copy of the repository in which a test runs the real workflow."""

import os
import shutil
import subprocess
import sys
import time

import numpy as np
import yaml

from partongp.storage.hashes import sha256
from tests.figures import overlaps
from tests.helpers import ROOT, Done, describe

SHIPPED = (
    *("Snakefile", "config.yaml", "environment.yml", "pyproject.toml", "README.md", "LICENSE"),
    *("run", "requirements", "scripts", "src", "workflow", "data/a094m358"),
)
SMALL_STUDIES = {"coverage_sets": 50, "ansatz_sets": 3, "closure_seeds": 2}


def copy_repository(folder):
    folder.mkdir(parents=True, exist_ok=True)
    for name in SHIPPED:
        if (ROOT / name).is_dir():
            # With the bytecode, which each copy would otherwise compile. Python is writing drafts.
            shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.pyc.*"))
        else:
            shutil.copy(ROOT / name, folder / name)
    return folder


def execute(words, folder, **variables):
    environment = os.environ | variables
    done = subprocess.run(
        list(map(str, words)), cwd=folder, env=environment, capture_output=True, text=True
    )
    return Done(done.returncode, done.stdout, done.stderr)


class Project:
    """Its ensembles are in 'my data', so that a094m358 serves the paper alone."""

    def __init__(self, parent):
        self.root = copy_repository(parent / "a folder with spaces")
        self.results = self.root / "results"
        self.data = self.root / "my data"
        self.data.mkdir()
        self.python = sys.executable
        self.variables = {"PYTHONPATH": str(self.root / "src")}
        self.configure()

    def watch_figures(self):
        """Have each figure that a job saves list its overlaps in a folder, which is returned."""
        folder = self.root.parent / "overlaps"
        folder.mkdir()
        with (self.root / "src/partongp/figures/canvas.py").open("a") as canvas:
            canvas.write(
                f"import runpy\nsave_figure = runpy.run_path({overlaps.__file__!r})"
                f"['watched'](save_figure, Path({str(folder)!r}))\n"
            )
        return folder

    def configure(self, **keys):
        config = {"data_folders": ["my data"], "studies": SMALL_STUDIES} | keys
        (self.root / "config.yaml").write_text(yaml.safe_dump(config))

    def add(self, name, width=0.25, **keys):
        """An ensemble with one slice, re_z4."""
        keys = {
            "files": ["m.csv"],
            "origin": "synthetic",
            "lattice": {"sites": 32},
            "normalization": 1,
        } | keys
        folder = describe(self.data / name, **keys)
        rows = [f"4,{p},{1 / (1 + (width * np.pi * p / 4) ** 2)},0.02" for p in range(1, 7)]
        (folder / "m.csv").write_text("\n".join(["z,p,mean,error", *rows]))
        return folder

    def attempt(self, *words):
        return execute([self.python, "-m", "partongp", "run", *words], self.root, **self.variables)

    def run(self, *words):
        """The jobs that ran, by the names of their logs."""
        before = self._logs()
        done = self.attempt(*words)
        assert done.status == 0, done.err
        return {name for name, _ in self._logs() - before if name != "snakemake"}

    def start(self, *words, until):
        """A run in a process group of its own, once it has begun the job that logs to `until`."""
        process = subprocess.Popen(
            [self.python, "-m", "partongp", "run", *words],
            cwd=self.root,
            env=os.environ | self.variables,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        while not (self.root / "logs" / until).exists():
            assert process.poll() is None
            time.sleep(0.005)
        return process

    def hashes(self):
        files = (path for path in self.results.rglob("*") if path.is_file())
        return {
            path.relative_to(self.results).as_posix(): sha256(path)
            for path in files
            if path.name != ".snakemake_timestamp"
        }

    def _logs(self):
        logs = self.root / "logs"
        return {
            (
                str(path.relative_to(logs).with_suffix("")).removeprefix("ensembles/"),
                path.stat().st_mtime_ns,
            )
            for path in logs.rglob("*.log")
        }
