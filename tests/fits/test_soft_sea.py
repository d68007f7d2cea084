"""One fit of a valence and a soft sea: its correlations, its test of the data, and its closure."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.special import beta

import partongp
from partongp.config import Combination, Studies
from partongp.ensembles.combined import Combined
from partongp.ensembles.description import read_description
from partongp.ensembles.members import Member
from partongp.readers.lhapdf import LhapdfSet
from partongp.settings import Settings
from partongp.studies import sea_truths
from partongp.studies.coverage import Study, coverage_rows
from partongp.studies.truths import unit_rule
from tests.helpers import ROOT
from tests.trials import sea

EXAMPLE = ROOT / "examples/nucleon_sea"
X = np.array([0.2, 0.3, 0.5])
NU = np.linspace(0.8, 8, 10)


def valence(x):
    return x**-0.2 * (1 - x) ** 3 / beta(0.8, 4)


def antiquark(x):
    return 0.2 * x**-0.7 * (1 - x) ** 7


def plus(x):
    return valence(x) + 2 * antiquark(x)


def integrals(weights, function):
    nodes, rule = unit_rule(100)
    return weights(nodes) @ (rule * function(nodes))


def points(real=valence, imaginary=plus, cov=None):
    mean = [
        integrals(lambda x, wave=wave: wave(np.outer(NU, x)), function)
        for wave, function in ((np.cos, real), (np.sin, imaginary))
    ]
    parts = ["re"] * 10 + ["im"] * 10
    return partongp.IoffeTime(
        np.tile(NU, 2), 0.2, np.concatenate(mean), cov, error=0.005, part=parts
    )


def fit(*data_sets, **keywords):
    keywords = {"part": "both", "sea": "soft", "normalization": 1} | keywords
    return partongp.fit(*data_sets, **keywords)


def holds(result, truth, bands=1.5):
    values = result.at(X)
    return np.all(np.abs(values.mean - truth(X)) < bands * values.std)


@pytest.fixture(scope="module")
def both():
    return fit(points(), loops=0)


@pytest.fixture(scope="module")
def example():
    return partongp.read(EXAMPLE).reconstruct_matched(part="both")


def test_the_four_results_hold_the_truth_and_the_sea_is_far_narrower(both):
    assert holds(both["q_minus_qbar"], valence) and holds(both["q_plus_qbar"], plus)
    assert holds(both["qbar"], antiquark)
    assert both["qbar"].at(0.5).std < fit(points(), loops=0, sea="free")["qbar"].at(0.5).std / 2
    for result in both.values():
        assert "assuming a soft sea" in str(result.quantity) and not result.warnings
        assert result.about["sea"]["hard_weight"] < 0.5 < result.about["sea"]["log_evidence_ratio"]


def test_they_know_that_they_are_one_fit(both, tmp_path):
    for name, result in both.items():
        partongp.save(result, tmp_path / f"{name}.h5")
    minus, total, quark, anti = (partongp.load(tmp_path / f"{name}.h5") for name in both)
    for difference in (quark - anti - minus, quark + anti - total):
        assert difference.at(X).std.max() < 1e-4 * minus.at(X).std.min()
    evolved = anti.evolve(10).at(X)
    expected = (total.evolve(10).at(X) - minus.evolve(10).at(X)) / 2
    np.testing.assert_allclose(
        [evolved.mean, evolved.std], [expected.mean, expected.std], rtol=1e-4
    )
    assert evolved.std[-1] < total.evolve(10).at(X).std[-1] / 2


def test_the_covariance_between_the_parts_counts(both):
    linked = fit(points(cov=np.kron([[1, 0.9], [0.9, 1]], np.eye(10))), loops=0)
    assert holds(linked["qbar"], antiquark, 2)
    assert not np.allclose(linked["q"].at(X).std, both["q"].at(X).std, rtol=0.05)
    assert linked["q"].about["sea"]["log_evidence_ratio"] == pytest.approx(
        both["q"].about["sea"]["log_evidence_ratio"]
    )


def test_for_helicity_the_parts_change_places():
    size = integrals(np.ones_like, plus)
    results = fit(points(plus, valence), loops=0, operator="helicity", normalization=size)
    assert holds(results["helicity_qbar"], antiquark) and not results["helicity_q"].warnings


def test_a_sea_as_large_as_the_valence_is_warned_of_and_still_held():
    results = fit(points(imaginary=lambda x: 3 * valence(x)), loops=0)
    assert "do not support a soft sea" in results["qbar"].warnings[0]
    assert holds(results["qbar"], valence)


@pytest.mark.parametrize("part", ["re", "im"])
def test_one_part_gives_the_other_by_the_prior(part):
    results = fit(points().of_part(part), loops=0)
    measured, other, *_ = results.values()
    assert measured.part == part and not measured.warnings
    assert "by the prior" in other.warnings[0] and other.warnings[0] in results["qbar"].warnings
    assert holds(other, plus if part == "re" else valence)
    assert results["q"].points == measured.points


@pytest.mark.parametrize("ratio_to", [None, 1])
@pytest.mark.parametrize("lattice", [[], [points().of_part("re")]], ids=["alone", "with a lattice"])
def test_moments_of_either_parity_join(ratio_to, lattice):
    moments = np.array(
        [integrals(lambda x, n=n: x**n, plus if n % 2 else valence) for n in range(5)]
    )
    n = np.arange(2 if ratio_to else 1, 5)
    mean = moments[n] / (moments[1] if ratio_to else 1)
    results = fit(
        partongp.Moments(n, mean, error=0.01 * mean, ratio_to=ratio_to), *lattice, loops=0
    )
    assert holds(results["q_minus_qbar"], valence) and holds(results["qbar"], antiquark)
    third = results["q_plus_qbar"].moments(3) / results["q_plus_qbar"].moments(1)
    assert abs(third.mean[0] - moments[3] / moments[1]) < third.std[0] < 0.02 * third.mean[0]


def test_the_papers_ensemble(example):
    """The values of an independent prototype, whose prior of the sea differs a little."""
    assert example["q"].at(0.3).mean == pytest.approx(1.53, abs=0.02)
    assert example["q_plus_qbar"].at(0.5).std == pytest.approx(0.09, abs=0.015)
    assert (
        example["qbar"].at(0.5).std
        < 0.025
        < 0.1
        < np.interp(0.5, example["q"].x, example["qbar"].about["free_sea"][1])
    )
    assert example["q"].about["sea"] == pytest.approx(
        {"hard_weight": 0.19, "log_evidence_ratio": 2.2}, rel=0.15
    )
    assert "truncation_order" in example["q_minus_qbar"].budget


def test_the_members_of_its_lhapdf_set_have_the_narrow_sea(example, tmp_path):
    from partongp.publish.lhapdf import write_lhapdf

    folder = write_lhapdf(tmp_path, example)
    exported = LhapdfSet(folder)
    _, errors = exported.statistics(exported.values(X, 2.0)[-2])
    np.testing.assert_allclose(errors, X * example["qbar"].at(X).std, rtol=0.01)
    assert "assuming a soft sea" in next(folder.glob("*.info")).read_text()


def test_a_combination_takes_it():
    member = Member("one", read_description(EXAMPLE), partongp.read(EXAMPLE).data)
    combined = Combined(
        "all", [member], Combination(pattern="*", sea="soft", z_max_fm=0.3), Settings(), {}
    )
    assert combined.fits["qbar"].at(0.5).std < 0.06
    assert [row["ensemble"] for row in combined.members()[0]] == ["one", "one"]


def test_its_study_of_coverage_has_truths_with_a_sea(example):
    ensemble = partongp.read(EXAMPLE)
    sizes = Studies(coverage_sets=20)
    study = Study(
        fit=example["q_plus_qbar"], sizes=sizes, seed=1, analysis=lambda: ensemble._analysis({})
    )
    rows = coverage_rows(ensemble.declaration, replace(study, every_method=True))
    assert {row["family"] for row in rows} == set(sea_truths.FAMILIES)
    assert 0.75 < np.mean([row["coverage"] for row in rows]) < 0.97


def test_closure_beside_the_separate_fits():
    truths = sea.synthetic_truths(sea_truths.SET_ASIDE, 2)
    figures, warned = sea.judged(truths, 10, designs=sea.DESIGNS[2:3])
    scores = [row["score"] for row in figures.values()]
    assert np.all(np.less(scores, [0.9, 0.7, 0.95, 0.3])) and warned < 0.02
    assert all(row["coverage"] > 0.68 and row["beyond 3 bands"] < 0.005 for row in figures.values())


def test_the_keys_of_the_sea_and_the_method():
    moments = partongp.Moments([1, 2], [0.17, 0.05], error=0.003)
    none, old = (partongp.fit(moments, **keys) for keys in ({"sea": "none"}, {"no_sea": True}))
    assert (
        np.array_equal(none.mean, old.mean) and none.quantity == old.quantity and not none.warnings
    )
    with pytest.raises(partongp.InputError, match="remove one"):
        partongp.fit(moments, sea="soft", no_sea=True)
    with pytest.raises(partongp.InputError, match="hierarchical"):
        fit(points(), method="paper")
    described = partongp.read(ROOT / "examples/moments_pion").reconstruct(sea="soft")
    assert described.quantity.remarks == ("assuming a soft sea",)
