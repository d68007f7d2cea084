"""What users stored in format version 1 must always open whole. These files are never remade."""

import json

import h5py
import numpy as np
import pytest
import yaml

import partongp
from partongp.config import read_config
from partongp.ensembles.description import read_description
from tests.helpers import FIXTURES

FOLDER = FIXTURES / "format1"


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


@pytest.mark.parametrize(
    "name", ["posterior", "matched", "distribution", "ansatz", "measurements", "samples"]
)
def test_results_open_whole(name):
    result = partongp.load(FOLDER / f"{name}.h5")
    with h5py.File(FOLDER / f"{name}.h5", locking=False) as file:
        stored = {key: file[key][()] for key in file} | dict(file.attrs)
    assert (stored.pop("format"), stored.pop("format_version")) == ("partongp", 1)
    del stored["kind"]
    for key, value in stored.items():
        is_json = isinstance(value, str) and value[0] in "[{"
        assert_within(json.loads(value) if is_json else value, getattr(result, key))


def test_a_stored_posterior_still_means_the_same():
    fit = partongp.load(FOLDER / "posterior.h5")
    again = partongp.reconstruct(fit.nu, fit.data_mean, fit.data_cov, **dict(fit.settings))
    np.testing.assert_allclose(again.fourier([1, 20]).mean, fit.fourier([1, 20]).mean, atol=1e-6)


def test_config_and_description_open_whole():
    stored = yaml.safe_load((FOLDER / "config.yaml").read_text())
    assert_within(stored, read_config(FOLDER / "config.yaml"))
    stored, description = (
        yaml.safe_load((FOLDER / "ensemble.yaml").read_text()),
        read_description(FOLDER),
    )
    assert stored.pop("files") == [file.path for file in description.files]
    assert_within(stored, description)
