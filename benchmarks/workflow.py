"""The workflow on two cores, in scratch working folders."""

import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import yaml

from benchmarks.timing import Row, at_most, side_by_side
from partongp.config import Synthetic
from partongp.paper.synthetic import description_of, jackknife_samples
from partongp.workflow.launch import init
from tests.trials.problems import ROOT

_IMPORTS = "import scipy.optimize, h5py, pandas, matplotlib.pyplot"


def call(folder: Path, *words: str | Path) -> str:
    return subprocess.run(words, cwd=folder, check=True, capture_output=True, text=True).stdout


def rows() -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as scratch:
        yield from paper(Path(scratch, "paper"))
        yield own_folder(Path(scratch, "own"))


def paper(folder: Path) -> Iterator[Row]:
    """The commands of ./run, with its check of the install, but away from the user's results."""
    init(folder)
    (folder / "Empty").touch()
    python = partial(call, folder, sys.executable)

    def run(*words: str) -> None:
        python(ROOT / "requirements" / "install.py", "run")
        python("-m", "partongp", "run", *words, "--cores", "2")

    run()
    idle, empty = side_by_side(
        run, partial(python, "-m", "snakemake", "--snakefile", "Empty", "--cores", "2"), rounds=7
    )
    yield at_most("nothing to do; beside an empty Snakefile", idle, empty, 1.3)
    count = iter(range(100))

    def add_one() -> None:
        add_ensemble(folder, next(count))
        run()

    whole, forced, imports = side_by_side(
        partial(run, "--forceall"),
        partial(run, "paper", "--forceall"),
        partial(python, "-c", _IMPORTS),
        rounds=5,
    )
    yield at_most("paper --forceall; beside the imports", forced, imports, 12)
    yield at_most("everything, --forceall; beside the imports", whole, imports, 25)
    run()
    (added,) = side_by_side(add_one, rounds=3)
    yield at_most(
        "from a new ensemble of one slice to its report; beside the imports", added, imports, 15
    )


def own_folder(folder: Path) -> Row:
    """A folder without the paper, whose one ensemble is a094m358."""
    init(folder, paper=False)
    shutil.copytree(ROOT / "data" / "a094m358", folder / "data" / "mine")
    python = partial(call, folder, sys.executable)
    whole, imports = side_by_side(
        partial(python, "-m", "partongp", "run", "--forceall", "--cores", "2"),
        partial(python, "-c", _IMPORTS),
        rounds=5,
    )
    return at_most("a folder of one's own, to its report; beside the imports", whole, imports, 15)


def add_ensemble(folder: Path, seed: int) -> None:
    """One slice of 349 synthetic samples."""
    home = folder / "data" / f"e{seed:03}"
    settings = Synthetic()
    home.mkdir()
    np.savez(home / "samples.npz", allow_pickle=False, **jackknife_samples(settings, seed))
    description = description_of(settings) | {"slices": [{"z": 6, "part": "re"}]}
    (home / "ensemble.yaml").write_text(yaml.safe_dump(description))
