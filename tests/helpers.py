"""What several tests need."""

import io
import json
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
import yaml

from partongp.__main__ import main
from partongp.ensembles.analysis import Analysis
from partongp.ensembles.description import Description
from partongp.ensembles.opened import Ensemble

ROOT = Path(__file__).resolve().parents[1]
FIXTURES = ROOT / "tests" / "fixtures"
REFERENCE = json.loads((FIXTURES / "reference.json").read_text())
A094M358 = ROOT / "data" / "a094m358"


class Done(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)


def run_command(*words):
    """Runs `partongp` in this process."""
    out = io.StringIO()
    err = io.StringIO()
    arguments = mock.patch.object(sys, "argv", ["partongp", *map(str, words)])
    with arguments, redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as stop:
        main()
    return Done(stop.value.code or 0, out.getvalue(), err.getvalue())


def describe(folder, **keys):
    """Write an ensemble.yaml."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "ensemble.yaml").write_text(yaml.safe_dump(keys))
    return folder


def measure(folder, **keys):
    """The measurements of a folder that is described by `keys`."""
    return Ensemble(describe(folder, **keys), {}).data


def random_problem(seed):
    """nu, mean, covariance and part of a correlated, noisy slice."""
    rng = np.random.default_rng(seed)
    part = ("re", "im")[seed % 2]
    size = rng.integers(3, 12)
    nu = np.sort(rng.uniform(0.3, rng.uniform(3, 15), size))
    errors = 10 ** rng.uniform(-3, -1, size)
    root = rng.standard_normal((size, size + 3))
    root *= (errors / np.linalg.norm(root, axis=1))[:, None]
    wave = 1 / (1 - 0.25j * nu)
    mean = (wave.real if part == "re" else wave.imag) + root @ rng.standard_normal(size + 3)
    return nu, mean, root @ root.T, part


def assert_matches_reference(row, sigma, mean, std):
    """To 1e-3 of sigma and of the band."""
    at = row["grid_index"]
    band = np.array(row["std"])
    assert abs(sigma / row["sigma"] - 1) < 1e-3
    assert np.abs((np.asarray(mean)[at] - row["mean"]) / band).max() < 1e-3
    assert np.abs(np.asarray(std)[at] / band - 1).max() < 1e-3


def match(data, keys, settings):
    """The distributions of measurements, with these keys of `matching`."""
    return matched(data, keys, settings).fit_all()


def matched(data, keys, settings):
    return Analysis(data, Description.parse({"files": ["none"], "matching": dict(keys)}), settings)
