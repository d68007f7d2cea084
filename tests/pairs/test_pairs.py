"""Options in pairs: each case gives the truth and agrees with the other routes, or is refused.

A new option or kind of data joins OPTIONS, and `refusal` if it cannot go with another.
"""

import numpy as np
import pandas as pd
import pytest

import partongp
from partongp.config import Combination
from partongp.ensembles.combined import Combined
from partongp.ensembles.description import read_description
from partongp.ensembles.global_fits import compare_with
from partongp.ensembles.members import Member
from partongp.publish.exports import write_exports
from partongp.settings import GlobalFit, Settings
from tests.helpers import describe
from tests.pairs import truth
from tests.pairs.covering import covering_set, name_of

OPTIONS = {
    "operator": (
        "unpolarized_nonsinglet",
        "unpolarized_gamma_z",
        "helicity",
        "transversity",
        "gluon",
    ),
    "part": ("re", "im"),
    "rest": ("one", "two", "negative", "measured", "free", "bare"),  # the kind and size of M(0)
    "charge": (None, 1.27),
    "known": (None, "moment", "value"),
    "method": ("paper", "evidence", "calibrated", "hierarchical"),
    "sea": ("free", "soft"),
    "loops": (0, 1, 2),
    "noise": (None, "model_error", "configurations", "shrinkage"),
    "route": (
        "arrays",
        "file",
        "frame",
        "folder",
        "combination",
        "sets",
        "moments",
        "ratios",
        "linear",
        "structure",
    ),
    "then": ("save", "evolve", "export", "compare", "arithmetic"),
}
REST = {"one": 1, "two": 2, "negative": -0.42, "measured": 1.3, "free": 1.3, "bare": 1}
LATTICE = {"sites": 24, "spacing_fm": 0.06, "pion_mass_mev": 140}
FROM_FILES = ("file", "frame", "folder", "combination")
NO_EFFECTS = dict.fromkeys(
    ("higher_twist", "discretisation", "momentum_cutoff", "mass_dependence", "finite_volume"), 0
)
STRUCTURE_X = np.linspace(0.15, 0.65, 6)


def refusal(case):
    """The words of the refusal that a case must meet, if any."""
    operator, part, rest, route = (case[key] for key in ("operator", "part", "rest", "route"))
    causes = {
        "no imaginary part": operator == "gluon" and part == "im",
        "one loop only": case["loops"] == 2 and operator != "unpolarized_nonsinglet",
        "needs one real point": route == "arrays" and part == "im" and rest == "measured",
        "imaginary part alone": route == "arrays"
        and part == "im"
        and rest == "free"
        and case["charge"],
        r"needs M\(0\) = 1": route == "combination" and rest == "free",
        "do not belong together": route == "structure" and not operator.startswith("unpolarized"),
        "different combinations": route == "structure" and part == "re" and case["sea"] == "free",
        "prior of the method 'hierarchical'": case["sea"] == "soft"
        and case["method"] != "hierarchical"
        and operator != "gluon",
        "mixes with the quark singlet": operator == "gluon" and case["then"] == "evolve",
        "State 'charge'": case["then"] == "compare"
        and part == "im"
        and divided(case)
        and not operator.startswith("unpolarized"),
    }
    return "|".join(words for words, holds in causes.items() if holds)


def divided(case):
    """Whether the result is divided by its charge."""
    if case["charge"] or case["rest"] == "free":
        return False
    polarized = not case["operator"].startswith("unpolarized")
    return case["rest"] == "measured" or (
        polarized and (case["route"] in FROM_FILES or REST[case["rest"]] == 1)
    )


def size_of(case):
    return case["charge"] or (1 if divided(case) else REST[case["rest"]])


def points(case):
    """Both parts with no noise. Bare points have a factor of z alone and one of p alone."""
    z, p = (axis.ravel() for axis in np.mgrid[0:5, 0:5])
    nu = 2 * np.pi * z * p / LATTICE["sites"]
    frames = []
    factor = REST[case["rest"]] * (
        np.exp(-0.3 * z) * (1 + 0.03 * p) if case["rest"] == "bare" else 1
    )
    rest = {"bare": nu == 0, "measured": z + p == 0}.get(case["rest"], False)
    for part in ("re", "im")[: 1 if case["operator"] == "gluon" and case["part"] == "re" else 2]:
        mean = factor * truth.matrix_element(nu, 0.06 * z, part, case["operator"], case["loops"])
        table = {
            "z": z,
            "p": p,
            "nu": nu,
            "part": part,
            "mean": mean,
            "error": np.abs(factor) * 1e-3 * (0.2 + nu),
        }
        frames.append(pd.DataFrame(table)[(nu > 0) | (rest & (part == "re"))])
    return pd.concat(frames)


def keys_of(case):
    """Those of `matching`, and those of `reconstruction`."""
    size = size_of(case)
    part = case["part"]
    matching = {"operator": case["operator"], "loops": case["loops"], "sea": case["sea"]}
    matching |= {"charge": 1.27, "charge_error": 0.005} if case["charge"] else {}
    settings = {"method": case["method"], "prior_sign": -1 if size < 0 else 1}
    if case["known"] == "moment":
        n = 2 if part == "re" else 1
        settings["moments"] = [
            {"n": n, "value": float(size * truth.moment(n, part)), "error": 2e-4}
        ]
    if case["known"] == "value":
        settings["values"] = [
            {"x": 0.5, "value": float(size * truth.f(0.5, part)), "error": 0.01, "part": part}
        ]
    settings |= {"model_error": {"model_error": 5e-4}, "shrinkage": {"shrinkage": 0.2}}.get(
        case["noise"], {}
    )
    return matching, settings


def beside(case):
    """Further data sets, which are of the result."""
    size = size_of(case)
    part = case["part"]
    n = np.array([2, 4]) - (part == "im")
    moments = size * truth.moment(n, part)
    if case["route"] == "structure":  # its rows are held to hoppet elsewhere
        values = size * truth.structure_function(STRUCTURE_X, 10.0)
        return [partongp.StructureFunction(STRUCTURE_X, 10.0, values, error=0.01 * np.abs(values))]
    return {
        "moments": lambda: [partongp.Moments(n, moments, error=2e-4)],
        "ratios": lambda: [
            partongp.Moments(n[1], moments[1] / moments[0], error=2e-3, ratio_to=int(n[0]))
        ],
        "linear": lambda: [partongp.Linear(lambda x: x ** n[:, None], moments, error=2e-4)],
    }.get(case["route"], list)()


def fitted(case, folder):
    table = points(case)
    (matching, settings) = keys_of(case)
    route = case["route"]
    part = case["part"]
    word = case["rest"] if case["rest"] in ("measured", "free") else None
    reading = (
        {"lattice": LATTICE, "reduce": True} if case["rest"] == "bare" else {"lattice": LATTICE}
    )
    reading |= {} if word else {"normalization": REST[case["rest"]]}
    count = {"configurations": 200} if case["noise"] == "configurations" else {}
    table.to_csv(folder / "points.csv", index=False)
    if route in ("file", "frame"):
        opened = partongp.read(
            table if route == "frame" else folder / "points.csv", **reading, **count
        )
        return opened.reconstruct_matched(part=part, normalization=word, **matching, **settings)
    section = matching | {"normalization": word, "reconstruction": settings}
    opened = partongp.read(
        describe(
            folder, files=["points.csv"], hadron="nucleon", matching=section, **reading, **count
        )
    )
    if route == "folder":
        return opened.reconstruct_matched(part=part)
    if route == "combination":
        asked = Combination(pattern="*", reconstruction=settings, **matching, **NO_EFFECTS)
        fits = Combined(
            "all", [Member("one", read_description(folder), opened.data)], asked, Settings(), {}
        ).fits
        if not (matching_fits := [fit for fit in fits.values() if fit.part == part]):
            opened.reconstruct_matched(part=part)  # which says why there is none
        return matching_fits[0]
    data = opened.data
    keys = matching | settings | {"normalization": word or REST[case["rest"]]}
    if route == "arrays":
        data = data.subset(np.flatnonzero(data.of_part(part)))
        return partongp.reconstruct_matched(
            data.nu, data.z_fm, data.mean, data.cov, part, **keys, **count
        )
    where = {"spacing_fm": 0.06, "pion_mass_mev": 140} if route == "structure" else {}
    if where and part == "re":
        data = data.subset(np.flatnonzero(data.of_part(part)))
    parts = np.where(data.imaginary, "im", "re")
    lattice = partongp.IoffeTime(
        data.nu, data.z_fm, data.mean, data.cov, part=parts, **where, **count
    )
    return partongp.fit(
        *beside(case), lattice, part=None if where and part == "re" else part, **keys
    )


def follow(case, fit, folder):
    size, part, n = size_of(case), case["part"], 2 if case["part"] == "re" else 1
    if case["then"] == "save":
        partongp.save(fit, folder / "fit.h5")
        fit = partongp.load(folder / "fit.h5")
    if case["then"] == "export":
        write_exports(folder / "export", fit, "fit", 1, 0)
        fit = partongp.read_export(folder / "export")
    if case["then"] == "arithmetic":
        assert np.allclose(((3 * fit - fit) / 2).cov, fit.cov, atol=1e-6 * fit.cov.max())
    if case["then"] == "compare":
        x = np.geomspace(1e-5, 1, 300)
        whole = (1.1 if divided(case) and part == "re" else 1) * size * truth.f(x, part)
        np.savetxt(folder / "theirs.txt", np.column_stack([x, whole, 0 * x]), header="x f error")
        row = compare_with(GlobalFit(path="theirs.txt", scale=2), folder, {"ours": fit}).rows[
            -4 + n
        ]
        assert row["theirs"] == pytest.approx(size * truth.moment(n, part), rel=2e-3)
    if case["then"] == "evolve" or case["operator"] != "gluon":
        evolved = fit.evolve(20, loops=1, flavours=4)
        ratio = truth.leading_order_ratio(
            n, case["operator"], evolved.matching.alpha_s, divided(case)
        )
        assert evolved.moments(n).mean[0] == pytest.approx(ratio * fit.moments(n).mean[0], rel=2e-3)


@pytest.mark.parametrize("case", covering_set(OPTIONS, 0, refusal), ids=name_of)
def test_each_pair_gives_the_truth_or_is_refused_with_its_cause(case, tmp_path):
    if words := refusal(case):
        with pytest.raises(partongp.InputError, match=words):
            follow(case, fitted(case, tmp_path), tmp_path)
        return
    fit = fitted(case, tmp_path)
    size = size_of(case)
    n = 2 if case["part"] == "re" else 1
    moment = fit.moments(n)
    expected = size * truth.moment(n, case["part"])
    assert (
        abs(moment.mean[0] - expected) < 2 * moment.std[0] < 0.3 * abs(expected)
    )  # a band that says something
    assert fit.chi2 < fit.points
    follow(case, fit, tmp_path)
    assert bool(fit.quantity.divided_by) == divided(case)
    # Arrays hold one part, and with a soft sea the other part would count too.
    same_data = FROM_FILES if case["sea"] == "soft" else ("arrays", *FROM_FILES)
    if case["route"] in same_data and size == size_of(case | {"route": "sets"}):
        other = fitted(case | {"route": "sets"}, tmp_path)
        assert np.abs((other.mean - fit.mean) / fit.std).max() < 1e-3
        np.testing.assert_allclose(other.std, fit.std, rtol=1e-3)


@pytest.mark.parametrize("method", OPTIONS["method"])
@pytest.mark.parametrize("part", OPTIONS["part"])
def test_scaling_and_the_order_of_points_and_of_data_sets_change_nothing(method, part):
    table = points({"rest": "one", "operator": "helicity", "loops": 1, "part": part})
    table = table[table["part"] == part]

    def fit(factor, rows, reverse):
        of_part = table.iloc[rows]
        sets = [
            partongp.IoffeTime(
                some["nu"],
                0.06 * some["z"],
                factor * some["mean"],
                error=factor * some["error"],
                part=part,
            )
            for some in (of_part[of_part["z"] < 3], of_part[of_part["z"] >= 3])
        ]
        sets.append(
            partongp.Moments(3, factor * truth.moment(3, part), error=factor * 1e-3, part=part)
        )
        keys = {"operator": "helicity", "higher_twist": 0.01, "model_error": 1e-3}
        return partongp.fit(
            *sets[:: -1 if reverse else 1], method=method, normalization=factor, **keys
        )

    plain = fit(1, np.arange(len(table)), False)
    other = fit(370, np.random.default_rng(0).permutation(len(table)), True)
    assert np.abs((other.mean / 370 - plain.mean) / plain.std).max() < 5e-3
    np.testing.assert_allclose(other.std / 370, plain.std, rtol=5e-3)
