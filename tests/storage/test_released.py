"""What users stored in a released format must always open whole. These files are never remade."""

import json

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
FOLDERS = [FIXTURES / "format1", FIXTURES / "format2"]


def assert_within(stored, loaded):
    if hasattr(loaded, "model_dump"):
        loaded = loaded.model_dump(mode="json")
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_within(value, loaded[key])
    elif isinstance(stored, list):
        for pair in zip(stored, loaded, strict=True):
            assert_within(*pair)
    else:
        np.testing.assert_equal(loaded, stored)


def contents(group):
    return {
        key: contents(each) if isinstance(each, h5py.Group) else each[()]
        for key, each in group.items()
    }


@pytest.mark.parametrize("path", STORED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_results_open_whole(path):
    result = partongp.load(path)
    with h5py.File(path, locking=False) as file:
        stored = contents(file) | dict(file.attrs)
    assert stored.pop("format") == "partongp"
    assert f"format{stored.pop('format_version')}" == path.parent.name
    del stored["kind"]
    for key, value in stored.items():
        is_json = isinstance(value, str) and value[0] in "[{"
        assert_within(json.loads(value) if is_json else value, getattr(result, key))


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
