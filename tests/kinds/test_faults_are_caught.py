"""The common checks fail when a fault of version 0.3.0 is put back."""

from dataclasses import replace
from functools import partial

import pytest

from partongp.declarations import registry
from partongp.declarations.features import Feature
from partongp.fits.request import Level
from partongp.fits.size import Size
from tests.kinds import routes
from tests.kinds.checks import CHECKS, Case, stated_key
from tests.kinds.specimens import SPECIMENS


def charge_as_a_datum(data_sets, matching, normalization):
    return list(data_sets), Size(exact=matching.charge or normalization or 1.0)


FAULTS = {
    "any two results share their charge": (
        ("lamet", Feature.ARITHMETIC),
        ("partongp.fits.size.charge_source", lambda *stated: "charge"),
    ),
    "any two hadrons share their errors of theory": (
        ("lamet", Feature.ARITHMETIC),
        ("partongp.kinds.lamet.fit.theory_source", lambda name, quantity: name),
    ),
    "a GPD forgets its samples": (
        ("gpd", Feature.BY_SAMPLE),
        ("partongp.kinds.gpd.fit.sources_through", lambda *arguments: {}),
    ),
    "a charge replaces the integral of moments": (
        ("moments", Feature.CHARGE),
        ("partongp.fits.size._sized_by_integral", charge_as_a_datum),
    ),
    "cuts know no other coordinate than z, p and nu": (
        ("structure_function", Feature.CUTS),
        ("partongp.readers.cuts.Cuts.limits", lambda cuts: {}),
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_wrong_result_fails_its_check(fault, monkeypatch, tmp_path):
    (kind, feature), patch = FAULTS[fault]
    monkeypatch.setattr(*patch)
    with pytest.raises((AssertionError, AttributeError, ValueError)):
        CHECKS[feature](Case(kind, "frame", tmp_path))


def test_an_empty_table_of_coverage_fails_its_check(monkeypatch, tmp_path):
    idle = replace(registry.kind_named("moments"), closure=lambda study: [])
    monkeypatch.setitem(registry._by_name(), "moments", idle)
    with pytest.raises(KeyError, match="family"):
        CHECKS[Feature.COVERAGE](Case("moments", "frame", tmp_path))


@pytest.mark.parametrize(
    ("kind", "route", "stated", "patch"),
    [
        (
            "lamet",
            routes.config,
            {"model_error": 0.02},
            ("partongp.fits.request._config_level", lambda *stated: (Level("config.yaml", {}), [])),
        ),
        (
            "structure_function",
            routes.arrays,
            {"loops": 0},
            ("partongp.fits.request.Request.no_effect", lambda request, reasons: []),
        ),
    ],
    ids=["config.yaml is ignored", "a key is dropped in silence"],
)
def test_an_ignored_key_fails_its_check(kind, route, stated, patch, monkeypatch, tmp_path):
    fit = partial(route, SPECIMENS[kind], tmp_path)
    (key,) = stated
    stated_key(key, partial(fit, **stated), fit())
    monkeypatch.setattr(*patch)
    with pytest.raises(AssertionError, match=key):
        stated_key(key, partial(fit, **stated), fit())
