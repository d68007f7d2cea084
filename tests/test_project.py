"""Files that must stay in step with one another."""

import re
import runpy
import sys
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import partongp
from partongp.config import Config
from tests.helpers import ROOT
from tests.workflow.project import execute

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def test_conda_gets_the_dependencies_of_the_package():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [re.sub("-base", "", package) for package in conda[:-2] + conda[-1]["pip"]]
    assert sorted(listed) == sorted(["python>=3.11", *DEPENDENCIES])


@pytest.mark.parametrize("group", ["run", "test", "benchmarks", "docs", "lowest"])
def test_the_locks_pin_versions_that_the_package_accepts(group):
    lines = (ROOT / "requirements" / f"{group}.txt").read_text().splitlines()
    pins = [re.fullmatch(r"([\w.-]+)==([\w.]+)( ; .*)?", line).groups() for line in lines]
    for needed in map(Requirement, DEPENDENCIES):
        versions = [v for name, v, _ in pins if name == canonicalize_name(needed.name)]
        assert versions and all(version in needed.specifier for version in versions), needed


def test_no_test_imports_a_benchmark():
    for path in ROOT.glob("tests/**/*.py"):
        assert not re.search(r"(?m)^\s*(from|import) benchmarks", path.read_text()), path


def test_config_yaml_shows_every_default():
    assert yaml.safe_load((ROOT / "config.yaml").read_text()) == Config().model_dump(mode="json")


def test_the_schema_is_that_of_the_model():
    update = runpy.run_path(str(ROOT / "workflow/schemas/update.py"))
    assert update["SCHEMA"].read_text() == update["schema"](), "run workflow/schemas/update.py"


@pytest.mark.parametrize(
    "words",
    [
        ("--builtin-schema", "vendor.github-workflows", ".github/workflows/results.yml"),
        (
            "--builtin-schema",
            "vendor.citation-file-format",
            "CITATION.cff",
            "--force-filetype",
            "yaml",
        ),
        ("--schemafile", "workflow/schemas/config.schema.json", "config.yaml"),
    ],
    ids=lambda words: words[2],
)
def test_files_pass_their_schema(words):
    done = execute([sys.executable, "-m", "check_jsonschema", *words], ROOT)
    assert done.status == 0, done.out


def test_github_runs_the_commands_of_ci_run():
    jobs = yaml.safe_load((ROOT / ".github/workflows/results.yml").read_text())["jobs"]
    commands = [step["run"] for step in jobs["results"]["steps"] if "run" in step]
    assert commands == (ROOT / ".ci/run").read_text().split("\n\n")[-1].splitlines()


def test_the_citation_has_the_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == partongp.__version__


def test_the_numerical_core_imports_no_file_or_plotting_library():
    program = (
        "import sys; from partongp import reconstruct, fit_ansatz, reconstruct_matched;"
        "print(*{'pandas', 'h5py', 'matplotlib', 'snakemake'} & set(sys.modules))"
    )
    assert execute([sys.executable, "-c", program], ROOT).out == "\n"


def test_the_lowest_lock_has_the_lowest_declared_versions():
    pins = dict(line.split("==") for line in (ROOT / "requirements/lowest.txt").read_text().split())
    for needed in map(Requirement, DEPENDENCIES):
        (floor,) = (bound.version for bound in needed.specifier if bound.operator == ">=")
        assert Version(pins[needed.name]) == Version(floor), needed
