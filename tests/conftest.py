import gc
import os

# Tests run side by side; set before NumPy loads, this keeps their BLAS threads from fighting.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# The workflow's tests start hundreds of jobs, each of which would compile its imports again.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

import shutil
from pathlib import Path

import pytest

from tests.helpers import ROOT, run_command

gc.set_threshold(200_000)  # with all modules loaded, each full collection is slow


@pytest.fixture(scope="session")
def reference_data():
    """The folder with reference.json and the other groups' files, which we may not ship."""
    folder = os.environ.get("PARTONGP_REFERENCE_DATA", ROOT.parent / "shared")
    if folder == "none":
        pytest.skip("PARTONGP_REFERENCE_DATA is 'none'")
    if not Path(folder, "reference.json").is_file():
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the gluon, pion and etmc files are absent; see docs/development.md")
    return Path(folder)


@pytest.fixture(scope="session")
def examples(reference_data, tmp_path_factory):
    """examples/ as it is once a user has downloaded the files."""
    folder = tmp_path_factory.mktemp("examples")
    for description in ROOT.glob("examples/*/ensemble.yaml"):
        if description.parent.name == "nucleon_sea":  # its points are those of the paper, in data/
            continue
        name = description.parent.name
        ensembles = reference_data / "ensembles"
        shutil.copytree(description.parent, folder / name)
        if name not in ("moments_pion", "moments_kaon", "lamet_pion", "gpd_synthetic"):
            source = ensembles / (name if (ensembles / name).is_dir() else name.partition("_")[0])
            for file in source.iterdir():
                shutil.copyfile(file, folder / name / file.name)
    shutil.copyfile(
        reference_data / "global-fits/jam22_umd_plus.csv", folder / "bcdms/jam22_umd_plus.csv"
    )
    return folder


@pytest.fixture
def cli():
    """Runs `partongp` in this process."""
    return run_command
