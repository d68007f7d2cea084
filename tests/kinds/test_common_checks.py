"""Every kind of data, by every route, against every feature and every key."""

from functools import partial

import numpy as np
import pytest

import partongp
from partongp.declarations.features import Feature
from partongp.declarations.registry import all_kinds, all_sections
from partongp.ensembles.description import Matching
from partongp.settings import Settings
from tests.kinds import routes
from tests.kinds.checks import CHECKS, ONCE_FOR_A_KIND, Case, stated_key
from tests.kinds.specimens import SPECIMENS, X

# A value other than the default, for each key of `reconstruction` and `matching`.
SETTINGS = {
    "method": "evidence",
    "prior_sign": -1,
    "kernel": "log_matern",
    "correlation_length": 1.5,
    "error_factor": 2,
    "signal_factor": 0.6,
    "anchor": -2,
    "sigma": 3,
    "x_min": 1e-3,
    "x_max": 1.5,
    "grid_points": 60,
    "grid_spacing": "log",
    "eigenvalue_floor": 1e-3,
    "shrinkage": 0.5,
    "model_error": 0.02,
    "kernel_floor": 1e-3,
    "chi2_floor": 1e-2,
    "vanish_at_one": True,
    "values": [{"x": 0.5, "value": 0.4, "error": 0.01}],
    "moments": [{"n": 2, "value": 0.05, "error": 0.001, "part": "im"}],
}
MATCHING = {
    "operator": "helicity",
    "loops": 0,
    "mu": 3,
    "alpha_s": 0.2,
    "alpha_s_scale": 5,
    "flavours": 2,
    "charge": 2,
    "charge_error": 0.1,
    "divided": True,
    "no_sea": True,
    "sea": "soft",
    "higher_twist": 0.01,
    "discretisation": 0.1,
    "momentum_cutoff": 0.02,
    "mass_dependence": 1,
    "finite_volume": 1,
    "smoothness": 2,
    "normalization": 1.02,
    "z_max": 2,
    "z_max_fm": 0.2,
    "hadron": "pion",
    "flavour": "u",
}


def of_kind(name, *values):
    """All tests of one kind run in one process, and so share its fits."""
    words = (getattr(value, "name", value) for value in (name, *values))
    return pytest.param(name, *values, marks=pytest.mark.xdist_group(name), id="-".join(words))


KINDS = [of_kind(name) for name in SPECIMENS]


@pytest.fixture(scope="session")
def case_of(tmp_path_factory):
    cases = {}

    def case(kind, route):
        if (kind, route) not in cases:
            cases[kind, route] = Case(kind, route, tmp_path_factory.mktemp(f"{kind}_{route}"))
        return cases[kind, route]

    return case


def test_the_suite_knows_every_kind_feature_and_key():
    assert SPECIMENS.keys() == {kind.name for kind in all_kinds()}
    assert CHECKS.keys() == set(Feature)
    assert SETTINGS.keys() == Settings.model_fields.keys()
    assert MATCHING.keys() >= Matching.model_fields.keys() - {"reconstruction", "global_fits"}
    for kind in all_kinds():
        declared = kind.keys.section.keys.model_fields if kind.keys.section else {}
        assert SPECIMENS[kind.name].section_trials.keys() == declared.keys()


@pytest.mark.parametrize(
    ("kind", "route", "feature"),
    [
        of_kind(kind, route, feature)
        for kind in SPECIMENS
        for route in routes.ROUTES
        for feature in Feature
        if route == "frame" or feature not in ONCE_FOR_A_KIND
    ],
)
def test_a_feature_gives_the_truth_or_its_declared_refusal(case_of, kind, route, feature):
    CHECKS[feature](case_of(kind, route))


@pytest.mark.parametrize("kind", KINDS)
def test_all_routes_give_one_result(case_of, kind):
    first, *others = (case_of(kind, route).fit.at(X) for route in routes.ROUTES)
    for other in others:
        assert np.abs((other.mean - first.mean) / first.std).max() < 1e-3
        np.testing.assert_allclose(other.std, first.std, rtol=1e-3)


@pytest.mark.parametrize(
    ("kind", "route"),
    [of_kind(kind, route) for kind in SPECIMENS for route in ("arrays", "description", "config")],
)
def test_each_key_has_an_effect_or_is_named(kind, route, tmp_path):
    fit = partial(getattr(routes, route), SPECIMENS[kind], tmp_path)
    before = fit()
    trials = SETTINGS | MATCHING
    if route == "config":  # over which the description wins
        described = SPECIMENS[kind].description.get("reconstruction", {})
        trials = {key: value for key, value in SETTINGS.items() if key not in described}
    for key, value in trials.items():
        stated_key(key, partial(fit, **{key: value}), before)


@pytest.mark.parametrize("kind", KINDS)
def test_each_key_of_any_kinds_section_has_an_effect_or_is_named(kind):
    specimen = SPECIMENS[kind]
    description = specimen.description | {"kind": kind}

    def fit(section, key, value):
        stated = {**required.get(section, {}), **description.get(section, {}), key: value}
        return partongp.read(
            specimen.table, **description | {section: stated}
        ).reconstruct_matched()

    required = {
        name: keys for other in SPECIMENS.values() for name, keys in other.description.items()
    }
    before = partongp.read(specimen.table, **description).reconstruct_matched()
    for other in all_kinds():
        for key, value in SPECIMENS[other.name].section_trials.items():
            assert other.keys.section.name in all_sections()
            stated_key(key, partial(fit, other.keys.section.name, key, value), before)


@pytest.mark.parametrize("kind", KINDS)
def test_keywords_win_over_a_description_and_that_over_the_config(kind, tmp_path):
    (tmp_path / "config.yaml").write_text("reconstruction: {model_error: 0.01, shrinkage: 0.1}")
    keys = {"reconstruction": {"model_error": 0.02, "eigenvalue_floor": 1e-12}}
    ensemble = partongp.read(routes.written(SPECIMENS[kind], tmp_path, **keys))
    settings = ensemble.reconstruct_matched(eigenvalue_floor=1e-11).settings
    assert (settings.shrinkage, settings.model_error, settings.eigenvalue_floor) == (
        0.1,
        0.02,
        1e-11,
    )
