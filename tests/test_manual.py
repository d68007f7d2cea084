"""The manual: its commands and examples run, its links lead somewhere, and it names every key."""

import json
import os
import re
import runpy
import sys
import textwrap
from pathlib import Path

import numpy as np
import pytest

import partongp
from partongp.config import Combination, Config
from partongp.declarations.registry import all_kinds
from partongp.ensembles import description
from partongp.kinds.gpd import GpdKeys
from partongp.kinds.lamet import LametKeys
from partongp.kinds.structure_function import StructureKeys
from partongp.observables.effects import EFFECTS
from partongp.qcd.operators import OPERATORS
from partongp.readers import source
from partongp.settings import AnsatzSettings, FigureOptions, GlobalFit, MatchingSettings, Settings
from tests.helpers import ROOT
from tests.workflow.project import execute

DOCS = ROOT / "docs"


def blocks(page, language):
    fenced = re.findall(rf"(?sm)^ *```{language}\n(.*?)^ *```", page.read_text())
    return [textwrap.dedent(block) for block in fenced]


WITH_CODE = [page for page in sorted(DOCS.rglob("*.md")) if blocks(page, "(?:sh|python)")]


@pytest.mark.parametrize("page", WITH_CODE, ids=lambda page: page.stem)
def test_the_commands_and_examples_of_a_page_run_and_print_what_it_shows(page, tmp_path):
    (tmp_path / "data").symlink_to(ROOT / "data")
    (tmp_path / "page.py").write_text("\n".join(blocks(page, "python")))
    commands = "\n".join([*blocks(page, "sh"), f"python '{tmp_path}/page.py'"])
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = execute(["sh", "-ec", commands], tmp_path, PATH=path, MPLBACKEND="agg")
    assert done.status == 0, done.err
    for shown in blocks(page, "text"):
        assert shown in done.out
    for picture in re.findall(r"\(pictures/(.*?)\)", page.read_text()):
        assert (tmp_path / picture).is_file()
    if page.stem == "tutorial":
        assert (tmp_path / "work/results/ensembles/mine/figures/matched.pdf").is_file()


@pytest.mark.parametrize("kind", all_kinds(), ids=lambda kind: kind.name)
def test_each_kind_has_a_page_in_the_same_order(kind):
    titles = re.findall(r"(?m)^## (.*)", (DOCS / kind.page).read_text())
    assert titles[:4] == ["The formula", "The smallest file", "The command", "How far to trust it"]
    assert titles[-1] == "The keys"


def test_the_steps_of_adding_a_kind_quote_the_module_that_is_tested():
    module = (DOCS / "examples/laplace.py").read_text().split()
    excerpts = blocks(DOCS / "development.md", "py")
    assert excerpts and all(" ".join(excerpt.split()) in " ".join(module) for excerpt in excerpts)


def test_the_table_of_kinds_is_that_of_the_declarations():
    update = runpy.run_path(str(ROOT / "docs/update.py"))
    assert update["PAGE"].read_text() == update["page"](), "run docs/update.py"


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
        ("gpds", set(GpdKeys.model_fields)),
        ("structure-functions", set(StructureKeys.model_fields)),
        ("lamet", set(LametKeys.model_fields)),
        ("figures", set(FigureOptions.model_fields)),
        ("ioffe-times", {*OPERATORS}),
        ("ioffe-times", set(description.Matching.model_fields)),
    ],
)
def test_the_docs_name_every_key(page, names):
    text = (ROOT / "docs" / f"{page}.md").read_text()
    assert {name for name in names if not re.search(rf"`{name}\b", text)} == set()


def test_links_in_the_docs_lead_somewhere():
    for page in (ROOT / "README.md", *DOCS.rglob("*.md"), *ROOT.glob("data/a094m358/*.md")):
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            file = page.parent / target if target else page
            assert file.exists(), (page.name, target)
            if anchor:
                titles = re.findall(r"^#+ (.*)", file.read_text().lower(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], (
                    anchor
                )


def test_the_readmes_file_becomes_a_plot(tmp_path, monkeypatch, cli):
    command = re.search(r"bin/partongp (.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)
    assert "Digitised points" in cli(*command.replace("\\", "").split()).out
    assert (tmp_path / "fit.png").read_bytes().startswith(b"\x89PNG")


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
