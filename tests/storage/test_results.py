from dataclasses import fields, replace

import h5py
import numpy as np
import pytest

import partongp
from partongp.atomic import whole
from partongp.ensembles.opened import Ensemble
from partongp.results.parts import ResultPart
from tests.helpers import A094M358
from tests.trials.problems import lattice_points

NU, MEAN, COV = lattice_points(6)
RESULTS = {
    "posterior": lambda: partongp.reconstruct(NU, MEAN, COV, values=[{"x": 1, "value": 0}]),
    "matched": lambda: partongp.reconstruct_matched(
        NU, 0.2, MEAN, COV, method="evidence", higher_twist=0.01, spacing_fm=0.1
    ),
    "ansatz": lambda: partongp.fit_ansatz(NU, MEAN, COV, replicas=20),
    "measurements": lambda: Ensemble(A094M358, {}).data,
}


def contents(record):
    values = {field.name: getattr(record, field.name) for field in fields(record)}
    return {
        name: contents(value) if isinstance(value, ResultPart) else value
        for name, value in values.items()
    }


def test_the_fields_of_a_posteriors_parts_are_its_attributes_and_keywords():
    fit = RESULTS["posterior"]()
    changed = replace(fit, sigma=7.0, nu=2 * fit.nu)
    assert (changed.sigma, changed.prior.sigma, changed.target) == (7, 7, fit.target)
    np.testing.assert_array_equal(changed.data.nu, 2 * NU)

    flat = {field.name: getattr(fit, field.name) for field in fields(fit)}
    for part in ("data", "prior", "lattice_effects"):
        flat |= vars(flat.pop(part))
    np.testing.assert_equal(contents(partongp.Posterior(**flat)), contents(fit))


@pytest.mark.parametrize("kind", RESULTS)
def test_a_result_loads_back_exactly(tmp_path, kind):
    result = RESULTS[kind]()
    partongp.save(result, tmp_path / "a.h5")
    loaded = partongp.load(tmp_path / "a.h5")
    assert type(loaded) is type(result)
    np.testing.assert_equal(contents(loaded), contents(result))
    partongp.save(loaded, tmp_path / "b.h5")
    assert (tmp_path / "a.h5").read_bytes() == (tmp_path / "b.h5").read_bytes()


def test_newer_and_damaged_files_are_refused(tmp_path):
    path = tmp_path / "a.h5"
    partongp.save(RESULTS["posterior"](), path)
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    with pytest.raises(partongp.InputError, match="Upgrade partongp"):
        partongp.load(path)
    path.write_bytes(path.read_bytes()[:3000])
    with pytest.raises(partongp.InputError, match="damaged"):
        partongp.load(path)


def test_an_interrupted_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "a.txt"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), whole(path) as draft:
        draft.write_text("half of the new")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]
