"""What users stored in a released format must always open whole. These files are never remade."""

import json
from collections.abc import Mapping

import h5py
import numpy as np
import pytest
import yaml

import partongp
from partongp.config import read_config
from partongp.ensembles.description import read_description
from partongp.storage.results import FORMAT_VERSION
from tests.helpers import FIXTURES

STORED = sorted(FIXTURES.glob("format*/*.h5"))
FOLDERS = [FIXTURES / f"format{version}" for version in (1, 2, 3, 4)]


def assert_within(stored, loaded):
    if hasattr(loaded, "model_dump"):
        loaded = loaded.model_dump(mode="json")
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_within(value, member(loaded, key))
    elif isinstance(stored, list):
        for pair in zip(stored, loaded, strict=True):
            assert_within(*pair)
    else:
        np.testing.assert_equal(loaded, stored)


def member(loaded, key):
    if isinstance(loaded, list):
        return loaded[int(key)]
    return loaded[key] if isinstance(loaded, Mapping) else getattr(loaded, key)


def contents(group):
    """All that a group holds, by the names that the loaded result has for it."""
    values = {
        key: contents(item) if isinstance(item, h5py.Group) else item[()]
        for key, item in group.items()
    }
    for key in group.attrs.keys() - {"kind", "position"}:
        value = group.attrs[key]
        is_json = isinstance(value, str) and value[0] in "[{"
        values[key.replace("data_kind", "kind")] = json.loads(value) if is_json else value
    return values


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_results_open_whole(path):
    with h5py.File(path, locking=False) as file:
        stored = contents(file)
    assert stored.pop("format") == "partongp"
    assert f"format{stored.pop('format_version')}" == path.parent.name
    loaded = partongp.load(path)
    if path.parent.name == "format3" and "shared" in stored:
        # Sources with a bare name, such as "truncation", now say where they came from.
        today = {key.partition(" ")[0]: key for key in loaded.shared}
        stored["shared"] = {today.get(key, key): rows for key, rows in stored["shared"].items()}
    assert_within(stored, loaded)


def test_a_stored_gpd_still_means_the_same():
    """Its coefficients mean something only with the modes of the prior, so those may not change."""
    gpd = partongp.load(FIXTURES / "format3/gpd.h5")
    np.testing.assert_allclose(
        gpd.at([0.1, 0.5], 0.2, -0.3).mean, [1.60776481, 0.18368505], rtol=1e-6
    )
    doubled = partongp.load(FIXTURES / "format4/gpd_expression.h5").at([0.1, 0.5], 0.2, -0.3)
    np.testing.assert_allclose(doubled.mean, [2.55543816, 0.77474821], rtol=1e-6)


def test_every_version_has_its_fixtures():
    assert {path.parent for path in STORED} == set(FOLDERS)
    assert len(FOLDERS) == FORMAT_VERSION


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_posterior_still_means_the_same(folder):
    fit = partongp.load(folder / "posterior.h5")
    again = partongp.reconstruct(fit.nu, fit.data_mean, fit.data_cov, **dict(fit.settings))
    np.testing.assert_allclose(again.fourier([1, 20]).mean, fit.fourier([1, 20]).mean, atol=1e-6)


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_config_and_description_open_whole(folder):
    stored = yaml.safe_load((folder / "config.yaml").read_text())
    assert_within(stored, read_config(folder / "config.yaml"))
    stored = yaml.safe_load((folder / "ensemble.yaml").read_text())
    description = read_description(folder)
    assert stored.pop("files") == [file.path for file in description.files]
    assert_within(stored, description)
