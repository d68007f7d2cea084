"""The test of options in pairs, for the two kinds of data that bring a prior of their own."""

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.kinds.gpd.truths import Truth, goloskokov_kroll, kinematics
from partongp.publish.exports import write_exports
from tests.helpers import describe
from tests.pairs import hybrid, truth
from tests.pairs.covering import covering_set, name_of

COMMON = {
    "part": ("re", "im"),
    "size": (1, 2, -0.42),
    "noise": (None, "model_error", "samples"),
    "route": ("arrays", "frame", "folder"),
}
LAMET = COMMON | {
    "operator": tuple(hybrid.AT_REST),
    "charge": (None, 1.27),
    "resum": (False, True),
    "then": ("save", "export", "arithmetic", "evolve"),
}
GPD = COMMON | {
    "matched": (False, True),
    "form_factors": (False, True),
    "then": ("save", "forward", "arithmetic"),
}
X = np.array([0.3, 0.5, 0.7])


def lamet_refusal(case):
    return "window" * (case["then"] == "evolve")


def values(case, table):
    """The keywords of an array call."""
    if case["noise"] != "samples":
        return {"mean": table["mean"], "error": table["error"]}
    rows = hybrid.samples(table, 200)["value"].to_numpy()
    return {"mean": rows.reshape(200, -1), "resampling": "raw"}


def opened(case, table, folder, others=(), **keys):
    tables = [table, *others]
    if case["noise"] == "samples":
        tables = [hybrid.samples(means, 200, seed) for seed, means in enumerate(tables)]
        keys["resampling"] = "raw"
    keys["normalization"] = case["size"]
    if case["route"] == "frame":
        return partongp.read(pd.concat(tables), **keys)
    files = [f"table{k}.csv" for k in range(len(tables))]
    for frame, name in zip(tables, files, strict=True):
        frame.to_csv(folder / name, index=False)
    return partongp.read(describe(folder, files=files, **keys))


def scaled(case, table):
    return table.assign(mean=case["size"] * table["mean"], error=abs(case["size"]) * table["error"])


def lamet(case, folder):
    part = case["part"]
    operator = case["operator"]
    table = scaled(case, hybrid.table(lambda x: truth.f(x, part), operator, [5], part))
    keys = {"model_error": 1e-3} if case["noise"] == "model_error" else {}
    keys |= {"operator": operator, "resum": case["resum"]} | (
        {"charge": 1.27} if case["charge"] else {}
    )
    if case["route"] == "arrays":
        momentum = 2 * np.pi * 5 * 0.1973269804 / 2.4
        keys |= values(case, table) | {"part": part, "normalization": case["size"]}
        return partongp.reconstruct_lamet(0.05 * table["z"], momentum, **keys)
    ensemble = opened(case, table, folder, lattice=hybrid.LATTICE, lamet={"switch_fm": 0.2})
    return ensemble.reconstruct_matched(part=part, **keys)


@pytest.mark.parametrize("case", covering_set(LAMET, 0, lamet_refusal), ids=name_of)
def test_lamet(case, tmp_path):
    fit = lamet(case, tmp_path)
    if words := lamet_refusal(case):
        with pytest.raises(partongp.InputError, match=words):
            fit.evolve(10)
        return
    polarized = case["operator"] != "unpolarized_nonsinglet"
    divided = not case["charge"] and polarized and (case["route"] != "arrays" or case["size"] == 1)
    size = case["charge"] or (1 if divided else case["size"])
    if case["route"] != "arrays":
        other = lamet(case | {"route": "arrays"}, tmp_path)
        np.testing.assert_allclose(
            fit.mean, other.mean / (case["size"] if divided else 1), atol=2e-3
        )
    if case["then"] == "save":
        partongp.save(fit, tmp_path / "fit.h5")
        fit, before = partongp.load(tmp_path / "fit.h5"), fit
        np.testing.assert_array_equal(fit.quasi.cov, before.quasi.cov)
    if case["then"] == "export":
        write_exports(tmp_path / "export", fit, "fit", 1, 0)
        fit = partongp.read_export(tmp_path / "export")
    if case["then"] == "arithmetic":
        assert np.allclose(((3 * fit - fit) / 2).cov, fit.cov, atol=1e-6 * fit.cov.max())
    values = fit.at(X)
    assert np.all(np.abs(values.mean - size * truth.f(X, case["part"])) < 2 * values.std)
    assert values.std[0] < 0.25 * abs(values.mean[0])
    assert bool(fit.quantity.divided_by) == divided


def gpd(case, folder, model):
    part = case["part"]
    points = kinematics(100)
    z_fm = points["z_fm"] if case["matched"] else None
    where = {key: points[key] for key in ("nu", "xi", "t")}
    mean = model.matrix_elements(*where.values(), part, z_fm)
    table = scaled(case, pd.DataFrame(where | {"mean": mean, "error": points["error"]}))
    n = 1 if part == "im" else 2
    t = [-0.2, -0.8]
    factors = {
        "n": n,
        "t": t,
        "mean": [model.moment(n, 0, transfer) for transfer in t],
        "error": 1e-3,
    }
    factors = scaled(case, pd.DataFrame(factors))
    keys = {"model_error": 1e-3} if case["noise"] == "model_error" else {}
    if case["route"] == "arrays":
        if case["form_factors"]:
            keys["form_factors"] = partongp.FormFactors(
                n, t, factors["mean"], error=factors["error"]
            )
        keys |= values(case, table) | {"part": part, "normalization": case["size"], "z_fm": z_fm}
        return partongp.reconstruct_gpd(**where, **keys)
    table = table.assign(part=part, **({"z [fm]": z_fm} if case["matched"] else {}))
    keys |= {"loops": 1} if case["matched"] else {}
    others = [factors.assign(part=part)] * case["form_factors"]
    ensemble = opened(case, table, folder, others, gpd={"amplitude": "H"})
    return ensemble.reconstruct_matched(part=part, **keys)


def gpd_refusal(case):
    if case["form_factors"] and case["route"] == "frame":
        return "file of their own"
    return "z_fm|z of every point" * (case["form_factors"] and not case["matched"])


@pytest.mark.parametrize("case", covering_set(GPD, 0, gpd_refusal), ids=name_of)
def test_gpd(case, tmp_path):
    model = Truth(goloskokov_kroll()).normalised()
    size = case["size"]
    part = case["part"]
    if words := gpd_refusal(case):
        with pytest.raises(partongp.InputError, match=words):
            gpd(case, tmp_path, model)
        return
    fit = gpd(case, tmp_path, model)
    values = fit.at(X, 0.25, -0.5)
    expected = size * model.at(X, 0.25, -0.5, part)
    assert np.all(np.abs(values.mean - expected) < 2 * values.std) and values.std[0] < 0.2 * abs(
        expected[0]
    )
    if case["route"] != "arrays":
        other = gpd(case | {"route": "arrays"}, tmp_path, model).at(X, 0.25, -0.5)
        assert np.all(np.abs(other.mean - values.mean) < 0.15 * values.std)
    if case["then"] == "save":
        partongp.save(fit, tmp_path / "fit.h5")
        again = partongp.load(tmp_path / "fit.h5")
        np.testing.assert_array_equal(again.at(X, 0.25, -0.5).cov, values.cov)
        assert (again.quantity, again.warnings) == (fit.quantity, fit.warnings)
    if case["then"] == "forward":
        n = 1 if part == "im" else 2
        moment = fit.forward().moments(n)
        assert abs(moment.mean[0] - size * model.moment(n, 0, 0)) < 2 * moment.std[0]
    if case["then"] == "arithmetic":
        assert (values - fit.at(X, 0.25, -0.5)).std.max() < 1e-9
