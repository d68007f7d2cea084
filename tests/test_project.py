"""Files that must stay in step with one another."""

import json
import os
import re
import runpy
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import partongp
from partongp.config import Combination, Config
from partongp.ensembles import description
from partongp.kinds.lamet import LametKeys
from partongp.kinds.structure_function import StructureKeys
from partongp.observables.effects import EFFECTS
from partongp.qcd.operators import OPERATORS
from partongp.readers import source
from partongp.settings import AnsatzSettings, FigureOptions, GlobalFit, MatchingSettings, Settings
from tests.helpers import ROOT
from tests.workflow.project import execute

DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]


def test_conda_gets_the_dependencies_of_the_package():
    conda = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    listed = [re.sub("-base", "", each) for each in conda[:-2] + conda[-1]["pip"]]
    assert sorted(listed) == sorted(["python>=3.11", *DEPENDENCIES])


@pytest.mark.parametrize("group", ["run", "test", "benchmarks", "lowest"])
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


def test_the_table_of_kinds_is_that_of_the_declarations():
    update = runpy.run_path(str(ROOT / "docs/update.py"))
    assert update["PAGE"].read_text() == update["page"](), "run docs/update.py"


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


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("library", set(partongp.__all__)),
        (
            "configuration",
            {*Config.model_fields, *Settings.model_fields, *AnsatzSettings.model_fields},
        ),
        ("ensembles", {*description.Description.model_fields, "observable", "exclude"}),
        ("formats", set(source.Hdf5Layout.model_fields)),
        ("combining", {*Combination.model_fields} - {*MatchingSettings.model_fields} | {*EFFECTS}),
        ("evolution", set(GlobalFit.model_fields)),
        ("moments", set(StructureKeys.model_fields)),
        ("lamet", set(LametKeys.model_fields)),
        ("figures", set(FigureOptions.model_fields)),
        ("matching", {*OPERATORS}),
        ("matching", set(description.Matching.model_fields)),
    ],
)
def test_the_docs_name_every_key(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    assert {name for name in names if not re.search(rf"`{name}\b", text)} == set()


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *ROOT.glob("docs/*.md"), *ROOT.glob("data/a094m358/*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", file.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], (
                    anchor
                )


def test_the_tutorial_runs(tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text()
    commands = "\n".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = execute(["sh", "-ec", commands], tmp_path, PATH=path)
    assert done.status == 0, done.err
    for shown in re.findall(r"```text\n(.*?)```", page, re.DOTALL):
        assert shown in done.out
    assert (tmp_path / "work/results/ensembles/mine/figures/matched.pdf").is_file()


def test_the_readmes_file_becomes_a_plot(tmp_path, monkeypatch, cli):
    command = re.search(r"bin/partongp (.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    assert "Digitised points" in cli(*command.replace("\\", "").split()).out
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


def test_the_librarys_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = re.search(r"```python\n(.*?)```", (ROOT / "docs/library.md").read_text(), re.DOTALL)
    (tmp_path / "example.py").write_text(program[1])
    assert runpy.run_path("example.py")["post"].sigma == partongp.load("fit.h5").sigma


def test_the_lowest_lock_has_the_lowest_declared_versions():
    pins = dict(line.split("==") for line in (ROOT / "requirements/lowest.txt").read_text().split())
    for needed in map(Requirement, DEPENDENCIES):
        (floor,) = (each.version for each in needed.specifier if each.operator == ">=")
        assert Version(pins[needed.name]) == Version(floor), needed


def test_the_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs/notebook.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["fit"].plot()._repr_png_().startswith(b"\x89PNG")
    assert names["evolved"].moments([1]).mean < names["matched"].moments([1]).mean
    assert [line.get_label() for line in names["left"].lines] == ["$u$", "$d$"]
    assert np.all(np.diff(names["ratio"].mean) < 0)
    names["plt"].close(names["figure"])
