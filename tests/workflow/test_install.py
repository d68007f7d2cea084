"""Installing, in environments that start empty. `./run test -m install` runs these tests."""

import json
import shutil
import sys

import pytest

from partongp import __version__
from tests.helpers import ROOT
from tests.workflow.project import copy_repository, execute

pytestmark = pytest.mark.install


def succeed(words, folder):
    done = execute(words, folder, PYTHONPATH="", PIP_COMPILE="false")
    assert done.status == 0, done.err
    return done


def test_run_recovers_from_a_half_finished_install(tmp_path):
    root = copy_repository(tmp_path / "a folder with spaces")
    succeed([sys.executable, "-m", "venv", "--without-pip", ".venv"], root)
    packages = next(root.glob(".venv/lib/*/site-packages"))
    (packages / "numpy").mkdir()
    # Started by the Python that it must replace, as in a shell where .venv is activated.
    first = ["env", "PYTHON=.venv/bin/python", "./run", "results/paper/samples.h5"]
    assert "Installing" in succeed(first, root).err
    assert "Installing" not in succeed([root / "run", "--dry-run"], tmp_path).err
    shutil.rmtree(packages / "h5py")
    ask = [sys.executable, "-c", "import install; print(install.installed_groups())"]
    assert succeed(ask, root / "requirements").out == "[]\n"


def test_a_wheel_and_a_git_url_work_outside_the_checkout(tmp_path):
    source = copy_repository(tmp_path / "source")
    work = tmp_path / "my work"
    git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Add all"]):
        succeed([*git, *words], source)
    succeed([sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path], source)
    succeed([sys.executable, "-m", "venv", "clean"], tmp_path)
    pip = [tmp_path / "clean/bin/pip", "install"]
    command = tmp_path / "clean/bin/partongp"
    pinned = ["--constraint", ROOT / "requirements/run.txt"]
    succeed([*pip, *pinned, *tmp_path.glob("*.whl")], tmp_path)

    succeed([command, "init", work], tmp_path)
    assert "re_z6" in succeed([command, "check", "data/a094m358"], work).out
    printed = succeed([command, "reconstruct", "data/a094m358", "--z", 6, "--json"], work).json
    assert round(printed["sigma"], 4) == 0.8801
    assert "steps (100%) done" in succeed([command, "run", "paper"], work).err
    succeed([command, "compare", ROOT / "tests/expected.csv", "results"], work)

    succeed([*pip, "--no-deps", "--force-reinstall", f"git+{source.as_uri()}"], tmp_path)
    commit = succeed(["git", "rev-parse", "HEAD"], source).out.strip()
    shutil.rmtree(source)
    succeed([command, "run", "results/ensembles/a094m358/posteriors"], work)
    ask = "import json, partongp.workflow.home as home; print(json.dumps(home.software()))"
    software = json.loads(succeed([tmp_path / "clean/bin/python", "-c", ask], work).out)
    assert (software["version"], software["commit"]) == (__version__, commit)
