"""The common checks: for each feature, a kind gives the truth or its declared refusal.

Each check takes a Case, which is one kind by one route. CHECKS has one for every Feature.
"""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml
from matplotlib.figure import Figure

import partongp
from partongp.config import Combination, Studies
from partongp.declarations.features import Feature
from partongp.declarations.registry import kind_named
from partongp.ensembles.combined import Combined
from partongp.ensembles.members import Member
from partongp.results.fit import Fit
from partongp.settings import Settings
from partongp.studies.coverage import Study, coverage_rows
from tests.kinds import routes
from tests.kinds.specimens import SPECIMENS, X
from tests.pairs import truth


@dataclass
class Case:
    """Its fits are made once, for all the checks."""

    kind_name: str
    route: str
    folder: Path

    @property
    def kind(self):
        return kind_named(self.kind_name)

    @property
    def specimen(self):
        return SPECIMENS[self.kind_name]

    def fit_with(self, samples=None, **keywords):
        return routes.ROUTES[self.route](self.specimen, self.folder, samples, **keywords)

    def read(self, table=None, **keys):
        table = self.specimen.table if table is None else table
        return partongp.read(table, **self.specimen.description | keys)

    @cached_property
    def fit(self):
        return self.fit_with(hadron="nucleon", flavour="u-d")

    @cached_property
    def samples(self):
        return routes.raw_samples(self.specimen.table)

    @cached_property
    def sampled(self):
        return self.fit_with(self.samples, hadron="nucleon", flavour="u-d")

    def refuses(self, feature, ask):
        """Whether the kind declines a feature. If so, `ask` must be refused with that reason."""
        if self.kind.supports(feature):
            return False
        with pytest.raises(partongp.InputError) as refusal:
            ask()
        assert self.kind.unsupported[feature] in str(refusal.value)
        return True


def values(case):
    fit = case.fit
    at_x = case.fit.at(X)
    assert isinstance(fit, Fit)
    assert (fit.quantity.hadron, fit.quantity.flavour) == ("nucleon", "u-d")
    assert np.all(np.abs(at_x.mean - case.specimen.values) < 2 * at_x.std)
    assert at_x.std[0] < 0.4 * at_x.mean[0]
    assert not fit.warnings

    table = fit.table()
    np.testing.assert_allclose(np.interp(X, table["x"], table["mean"]), at_x.mean, atol=5e-3)
    draws = fit.sample(2000, seed=1)
    middle = len(table) // 2
    assert draws.shape == (2000, len(table))
    assert draws[:, middle].std() == pytest.approx(table["std"][middle], rel=0.1)


def by_sample(case):
    """Against a new fit of data that are moved by one error towards the first sample."""
    fit = case.sampled
    samples = case.samples
    assert case.fit.by_sample is None
    assert fit.by_sample.shape == (len(samples), len(fit.in_x().x))
    step = (samples[0] - samples.mean(axis=0)) / len(samples) ** 0.5
    predicted = (fit.at(X).by_sample[0] - fit.at(X).mean) / len(samples) ** 0.5
    moved = (
        case.fit_with(samples + step).at(X).mean - case.fit_with(samples - step).at(X).mean
    ) / 2
    assert np.linalg.norm(predicted - moved) < 0.3 * np.linalg.norm(moved)


def arithmetic(case):
    fit = case.fit
    sampled = case.sampled
    at_x = fit.at(X)
    np.testing.assert_allclose((2 * fit).at(X).mean, 2 * at_x.mean)
    np.testing.assert_allclose((3 * fit - fit).at(X).std, 2 * at_x.std, rtol=1e-4)
    assert (fit - fit).at(X).std.max() < 1e-6
    np.testing.assert_allclose((sampled + sampled).at(X).by_sample, 2 * sampled.at(X).by_sample)

    # Another hadron, from other data, shares nothing: not the theory, and not a charge's error.
    if case.kind.supports(Feature.CHARGE):
        first = case.fit_with(hadron="nucleon", charge=1.0, charge_error=0.3).at(X)
        other = case.fit_with(case.samples, hadron="pion", charge=1.0, charge_error=0.2).at(X)
        np.testing.assert_allclose((first - other).std, np.hypot(first.std, other.std), rtol=1e-3)


def chi_squared(case):
    """The data have no noise, so it is far below the number of points."""
    fit = case.fit
    rows = len(case.specimen.table)
    assert rows <= fit.points <= rows + 1
    assert sum(data.points for data in fit.data_sets) == fit.points
    assert sum(data.chi2 for data in fit.data_sets) == pytest.approx(fit.chi2, abs=1e-3)
    pulls = [(d.mean - d.fitted)[d.error > 0] / d.error[d.error > 0] for d in fit.data_sets]
    assert 0 < fit.chi2 <= 1.01 * (np.concatenate(pulls) ** 2).sum() + 1e-3 < rows


def budget(case):
    fit = case.sampled
    in_band = [cov for name, cov in fit.budget.items() if not name.startswith("truncation_")]
    np.testing.assert_allclose(sum(in_band), fit.in_x().cov, atol=1e-5 * fit.in_x().cov.max())
    scatter = np.cov(fit.at(X).by_sample.T) / len(case.samples)
    np.testing.assert_allclose(fit.at(X).budget["statistics"], scatter)
    assert np.all(scatter.diagonal() < fit.at(X).std ** 2)
    assert fit.budget["reconstruction"].diagonal().min() > -1e-10


def plot(case):
    axes = Figure().add_subplot()
    assert case.fit.plot(ax=axes, label="mine") is axes.figure
    x, y = axes.lines[0].get_data()
    np.testing.assert_allclose(np.interp(X, x, y), case.fit.at(X).mean, atol=5e-3)
    assert case.fit.plot().axes


def storage(case):
    for fit in (case.sampled, 2 * case.sampled - case.fit):
        partongp.save(fit, case.folder / "stored.h5")
        loaded = partongp.load(case.folder / "stored.h5")
        assert (loaded.quantity, loaded.warnings) == (fit.quantity, fit.warnings)
        assert (loaded.chi2, loaded.data_sets) == (fit.chi2, fit.data_sets)
        np.testing.assert_array_equal(loaded.at(X).by_sample, fit.at(X).by_sample)
        assert (loaded - fit).at(X).std.max() < 1e-6


def export(case):
    case.sampled.export(case.folder / "export")
    back = partongp.read_export(case.folder / "export")
    fit = case.sampled.in_x()
    assert back.quantity == fit.quantity
    np.testing.assert_array_equal(back.cov, fit.cov)
    rows = np.loadtxt(case.folder / "export/by_sample.csv", delimiter=",")
    np.testing.assert_allclose(rows, fit.by_sample, rtol=1e-8, atol=1e-12)


def lhapdf(case):
    case.fit.export(case.folder / "sets")
    sets = list(case.folder.glob("sets/lhapdf/*/*.info"))
    if not case.kind.supports(Feature.LHAPDF):
        assert not sets
        return
    info = yaml.safe_load(sets[0].read_text())
    lines = next(sets[0].parent.glob("*_0000.dat")).read_text().splitlines()
    x, scales = (np.array(line.split(), float) for line in lines[3:5])
    table = np.array([line.split() for line in lines[6:-1]], float).reshape(len(x), -1, 2)
    antiquark, quark = table[:, np.abs(scales - 2).argmin()].T
    stored = (quark - antiquark if case.fit.part == "re" else quark + antiquark) / x
    np.testing.assert_allclose(np.interp(X, x, stored), case.fit.at(X).mean, atol=2e-3)
    assert info["Particle"] == 2212


def coverage(case):
    ensemble = case.read()
    analysis = ensemble._analysis({})
    fit = next(iter(analysis.fit_all().values()))
    study = Study(fit=fit, sizes=Studies(coverage_sets=8), seed=0, analysis=lambda: analysis)
    rows = pd.DataFrame(coverage_rows(case.kind, study))
    assert rows["family"].nunique() >= 5 and set(rows["sets"]) == {8}
    assert 0.6 < rows["coverage"].mean() < 0.99
    # The bands that are judged are as wide as that of the real fit.
    width = rows[np.isclose(rows["x"], 0.3) & rows["place"].isin(["", "xi = 0, t = 0"])]["width"]
    assert 0.5 < width.median() / fit.at(0.3).std[0] < 2


def cuts(case):
    table = case.specimen.table
    name = case.specimen.coordinate
    limit = float(np.unique(table[name])[-2])
    expected = np.sort(table["mean"][table[name] <= limit])
    assert len(expected) < len(table)
    renamed = table.rename(columns={name: "mine"})
    for ensemble in (
        case.read(cuts={f"{name}_max": limit}),
        case.read(renamed, columns={name: "mine"}, cuts={f"{name}_max": limit}),
        case.read(select={name: np.unique(table[name])[:-1].tolist()}),
        case.read(cuts={"exclude": [{name: float(table[name].max())}]}),
    ):
        np.testing.assert_allclose(np.sort(ensemble.data.mean), expected)


def charge(case):
    plain = case.fit.at(X)
    scaled = case.fit_with(charge=2.0, charge_error=0.5)
    if not case.kind.supports(Feature.CHARGE):
        np.testing.assert_allclose(scaled.at(X).mean, plain.mean)
        assert case.kind.unsupported[Feature.CHARGE] in " ".join(scaled.warnings)
        return
    np.testing.assert_allclose(scaled.at(X).mean, 2 * plain.mean, rtol=1e-4)
    expected = np.hypot(2 * plain.std, 0.5 * plain.mean)
    np.testing.assert_allclose(scaled.at(X).std, expected, rtol=0.035)  # but for the second order


def soft_sea(case):
    """The specimens have one part, so the prior decides the other."""
    if case.refuses(Feature.SOFT_SEA, lambda: case.fit_with(sea="soft")):
        return
    fit = case.fit_with(sea="soft")
    at_x = fit.at(X)
    assert fit.part == case.fit.part and "assuming a soft sea" in str(fit.quantity)
    assert np.all(np.abs(at_x.mean - case.specimen.values) < 2 * at_x.std)
    assert at_x.std[0] < 0.4 * at_x.mean[0] and not fit.warnings


def moments(case):
    if not case.refuses(Feature.MOMENTS, case.fit.moments):
        first = case.fit.moments([1])
        assert abs(first.mean[0] - case.specimen.first_moment) < 2 * first.std[0] < 0.1


def evolution(case):
    """At leading order <x> falls by a known power of the coupling."""
    if case.refuses(Feature.EVOLUTION, lambda: case.fit.evolve(4)):
        return
    evolved = case.fit.evolve(4, loops=1, flavours=4)
    constant = case.specimen.constant_in_first_moment
    ratio = (evolved.moments(1).mean[0] - constant) / (case.fit.moments(1).mean[0] - constant)
    expected = truth.leading_order_ratio(1, "unpolarized", evolved.quantity.alpha_s, divided=False)
    assert ratio == pytest.approx(expected, rel=2e-3)


def combination(case):
    """A precise moment of the right value joins the data, and is met."""
    n = 2 if case.fit.part == "re" else 1
    value = truth.moment(n, case.fit.part)
    precise = partongp.Moments([n], [value], error=1e-3 * value)

    def joint():
        return partongp.fit(*case.read().data_sets(), precise)

    if not case.refuses(Feature.COMBINATION, joint):
        moment = joint().moments(n)
        assert abs(moment.mean[0] - value) < 2 * moment.std[0] < 2.01e-3 * value
    else:
        case.refuses(Feature.COMBINATION, lambda: partongp.fit(case.fit, precise))


def ensembles(case):
    """Two ensembles with their own noise give the truth, and each has its row."""
    table = case.specimen.table
    lattice = {"spacing_fm": 0.05, **case.specimen.description.get("lattice", {})}
    members = []
    for seed, name in enumerate(("first", "second")):
        noise = 0.5 * np.random.default_rng(seed).normal(scale=table["error"])
        ensemble = case.read(
            table.assign(mean=table["mean"] + noise),
            hadron="nucleon",
            lattice=lattice | {"pion_mass_mev": 135},
        )
        members.append(Member(name, ensemble._description, ensemble.data))
    combination = Combination(ensembles=["first", "second"])
    combined = Combined("both", members, combination, Settings(), {})
    fit = next(iter(combined.fits.values()))
    at_x = fit.at(X)
    assert np.all(np.abs(at_x.mean - case.specimen.values) < 2 * at_x.std)
    assert at_x.std[0] < 0.4 * at_x.mean[0] and fit.points >= 2 * len(table)
    assert {row["ensemble"] for row in combined.members()[0]} >= {"first", "second"}


def slices(case):
    if case.kind.supports(Feature.SLICES):
        assert case.read().reconstruct(z=3).points == (case.specimen.table["z"] == 3).sum() + 1
        return
    assert "'z' in the call has no effect" in " ".join(case.read().reconstruct(z=4).warnings)
    for key, entry in (("slices", {"z": 4}), ("quasi_pdfs", {"p": 4})):
        (warning,) = case.read(**{key: [entry]}).warnings
        assert key in warning and case.kind.unsupported[Feature.SLICES] in warning


def reduction(case):
    """Each z has a factor of its own, which the rows at p = 0 remove."""
    if case.refuses(Feature.REDUCTION, lambda: case.read(reduce=True)):
        return
    table = case.specimen.table
    exact = {"part": "re", "mean": 1.0, "error": 0.0}
    at_rest = pd.DataFrame({"z": [0, *table["z"].unique()], "p": 0} | exact)
    local = pd.DataFrame({"z": 0, "p": table["p"].unique()} | exact)
    bare = pd.concat([table, at_rest, local])
    bare[["mean", "error"]] = bare[["mean", "error"]].mul(0.7 ** bare["z"], axis=0)
    reduced = case.read(bare, reduce=True).reconstruct_matched()
    np.testing.assert_allclose(reduced.at(X).mean, case.fit.at(X).mean, atol=1e-6)


CHECKS = {
    Feature.VALUES: values,
    Feature.BY_SAMPLE: by_sample,
    Feature.ARITHMETIC: arithmetic,
    Feature.CHI_SQUARED: chi_squared,
    Feature.BUDGET: budget,
    Feature.PLOT: plot,
    Feature.STORAGE: storage,
    Feature.EXPORT: export,
    Feature.COVERAGE: coverage,
    Feature.CUTS: cuts,
    Feature.CHARGE: charge,
    Feature.SOFT_SEA: soft_sea,
    Feature.MOMENTS: moments,
    Feature.EVOLUTION: evolution,
    Feature.LHAPDF: lhapdf,
    Feature.ENSEMBLES: ensembles,
    Feature.COMBINATION: combination,
    Feature.SLICES: slices,
    Feature.REDUCTION: reduction,
}
# These start from a file or draw on its result alone, so the route does not come into them.
ONCE_FOR_A_KIND = {
    *(Feature.COVERAGE, Feature.CUTS, Feature.COMBINATION, Feature.SLICES, Feature.REDUCTION),
    *(Feature.PLOT, Feature.LHAPDF, Feature.EXPORT, Feature.ENSEMBLES),
}


def stated_key(key, fit_with_it, before):
    """A key that is set changes the result, or draws a warning or a refusal that names it."""
    try:
        fit = fit_with_it()
    except partongp.InputError as refusal:
        assert key in str(refusal)
        return
    assert _differs(fit, before) or any(key in warning for warning in fit.warnings), key


def _differs(fit, other):
    """In a number, or in what the result is said to be."""
    if fit.quantity != other.quantity:
        return True
    first = fit.at(X)
    second = other.at(X)
    floored = [getattr(result, "chi2_floored", None) for result in (fit, other)]
    same = np.allclose([first.mean, first.std], [second.mean, second.std], rtol=1e-9, atol=0)
    return not same or floored[0] != floored[1]
