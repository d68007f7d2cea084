"""`help` is enough to call each public name: its parameters are listed, and its example runs."""

import doctest
import inspect
import re

import pytest

import partongp
from partongp.settings import AnsatzSettings, MatchingSettings, Settings

PUBLIC = [name for name in partongp.__all__ if not name.startswith("_")]
DATA_SETS = ["FormFactors", "IoffeTime", "Linear", "Moments", "StructureFunction"]
METHODS = {
    "AnsatzFit": "at fourier plot",
    "Bands": "plot",
    "Distribution": "at moments evolve table plot export",
    "Ensemble": "reconstruct reconstruct_matched data_sets overview",
    "Gaussian": "sample table",
    "Gpd": "at moment form_factor c20 density beyond_data d_term_shift forward "
    "table sample plot export",
    "Posterior": "fourier",
}
CALLABLE = [name for name in PUBLIC if name.islower()] + DATA_SETS
CALLABLE += [
    f"{owner}.{method}" for owner, methods in METHODS.items() for method in methods.split()
]


def public(name):
    owner, _, method = name.partition(".")
    return getattr(getattr(partongp, owner), method) if method else getattr(partongp, owner)


def listed_parameters(name):
    section = re.search(r"(?s)Parameters\n-+\n(.*?)(\n\n|$)", inspect.getdoc(public(name)))
    entries = re.findall(r"(?m)^(\S.*?)(?: : .*)?$", section[1]) if section else []
    return {word.strip("* ") for entry in entries for word in entry.split(",")}


@pytest.mark.parametrize("name", CALLABLE)
def test_the_parameters_and_the_result_are_described(name):
    signature = inspect.signature(public(name))
    assert set(signature.parameters) - {"self"} <= listed_parameters(name)
    if signature.return_annotation is not None:
        assert "\nReturns\n" in inspect.getdoc(public(name))


@pytest.mark.parametrize(
    ("name", "groups"),
    [
        ("reconstruct", [Settings]),
        ("reconstruct_many", [Settings]),
        ("Ensemble.reconstruct", [Settings]),
        ("fit", [Settings, MatchingSettings]),
        ("reconstruct_matched", [Settings, MatchingSettings]),
        ("Ensemble.reconstruct_matched", [Settings, MatchingSettings]),
        ("reconstruct_gpd", [MatchingSettings]),
        ("fit_ansatz", [AnsatzSettings]),
    ],
)
def test_the_keywords_that_are_passed_on_are_described(name, groups):
    assert {key for group in groups for key in group.model_fields} <= listed_parameters(name)


@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(public(name).__doc__, {}, name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed
