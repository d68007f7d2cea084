"""How often a band holds the truth, for the nu values and covariance of a real slice."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from partongp.ansatz.fit import fit_replicas
from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.config import Studies
from partongp.errors import NoSolutionError
from partongp.fits.posing import plain_problem
from partongp.gp.methods import RULES
from partongp.gp.problem import Problem
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.kernel import matched_wave
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed
from partongp.settings import AnsatzSettings, Method
from partongp.storage.tables import Row
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, TUNED_ON, draw_truths

X = np.linspace(0.05, 0.8, 16)
COLUMNS = (
    *("slice", "method", "family", "tuned_on", "x", "sets"),
    *("coverage", "coverage_error", "bias", "width", "width_over_paper", "data"),
    *("score", "score_over_paper"),
)
_SETS_AT_ONCE = 1000


def coverage(
    fit: Posterior, ansatz: AnsatzSettings | None, studies: Studies, seed: int, alone: bool = False
) -> list[Row]:
    """A row for each method, family and x. Each data set has its own truth and its own noise.

    Known values, moments and a fixed sigma are left out: they do not hold for these truths. The
    data of a matched fit have effects that are drawn from their priors. With `alone`, only the
    fit's own method is studied.
    """
    problem, effects, kernel = _posed(fit)
    rngs = [np.random.default_rng(derive_seed(seed, family)) for family in FAMILIES]
    values, sets = [], []
    for family, rng in zip(FAMILIES, rngs, strict=True):
        truths = draw_truths(family, studies.coverage_sets, X, fit.nu, fit.part, rng, kernel)
        scale = _scale(fit, truths.transforms.mean(axis=0))
        data = scale * truths.transforms + gaussian_noise(fit.data_cov, len(truths.values), rng)
        sets.append(data + rng.standard_normal((len(data), effects.shape[1])) @ effects.T)
        values.append(scale * truths.values)
    methods = [fit.settings.method] if alone else list(RULES)
    bands = [dict(_bands(problem, data, methods)) for data in sets]
    if ansatz is not None and studies.ansatz_sets:
        some = [data[: studies.ansatz_sets] for data in sets]
        found = _ansatz_bands(fit, some, ansatz, studies.ansatz_replicas, rngs)
        for own, band in zip(bands, found, strict=True):
            own["ansatz"] = band
    common: Row = {"slice": fit.about.get("slice"), "data": "synthetic"}
    return [
        common | {"family": family, "tuned_on": family in TUNED_ON} | row
        for family, true, own in zip(FAMILIES, values, bands, strict=True)
        for row in _judged(true, own)
    ]


def _judged(true: Array, bands: dict[str, tuple[Array, Array]]) -> Iterator[Row]:
    """A row for each method and x, from the centres and widths of one family's bands."""
    paper = bands.get("paper", (np.full_like(true, np.nan),) * 2)
    for method, (centre, width) in bands.items():
        miss = centre - true[: len(centre)]
        held = (np.abs(miss) <= width).mean(axis=0)
        paper_centre, beside = (each[: len(centre)] for each in paper)
        score = interval_score(miss, width).mean(axis=0)
        paper_score = interval_score(paper_centre - centre + miss, beside).mean(axis=0)
        columns = {
            "x": X,
            "coverage": held,
            "coverage_error": np.sqrt(held * (1 - held) / len(centre)),
            "bias": np.median(miss, axis=0),
            "width": np.median(width, axis=0),
            "width_over_paper": np.median(width / beside, axis=0),
            "score": score,
            "score_over_paper": score / paper_score,
        }
        for at in range(len(X)):
            yield {"method": method, "sets": len(centre)} | {k: v[at] for k, v in columns.items()}


def _posed(fit: Posterior) -> tuple[Problem, Array, Callable[[Array], Array] | None]:
    """The problem of a fit, the columns of its effects, and its kernel if it is matched."""
    settings = fit.settings.updated(
        {"values": (), "moments": (), "vanish_at_one": False, "sigma": None}
    )
    points = IoffeTime(fit.nu, fit.z_fm, fit.data_mean, fit.data_cov, part=fit.part)
    points.conditions = {**points.conditions, **fit.lattice}
    problem = plain_problem(points, settings, fit.matching, fit.unit)
    effects = np.empty((len(fit.nu), 0)) if problem.effects is None else problem.effects
    if fit.matching is None or fit.z_fm is None:
        return problem, effects, None
    return problem, effects, partial(matched_wave, fit.nu, fit.z_fm, fit.part, fit.matching)


def _scale(fit: Posterior, typical: Array) -> float:
    """The size of truths that resembles the data: an exact M(0), or else a fit of the amplitude."""
    errors = errors_of(fit.data_cov)
    exact = (fit.nu == 0) & (errors == 0) & (fit.part == "re")
    if exact.any():
        return float(fit.data_mean[exact][0])
    weighted = typical / np.maximum(errors**2, 1e-13 * np.abs(fit.data_mean).max() ** 2)
    return float(weighted @ fit.data_mean / (weighted @ typical))


def _bands(
    problem: Problem, data: Array, methods: list[Method]
) -> Iterator[tuple[str, tuple[Array, Array]]]:
    rows = problem.grid.interpolation_rows(X)
    blocks = np.array_split(data, -(-len(data) // _SETS_AT_ONCE))
    for method, rule in ((each, RULES[each]) for each in methods):
        try:
            centre, width = np.concatenate(
                [rule(problem, block).bands(rows) for block in blocks], 1
            )
        except NoSolutionError:
            continue  # the summary says which methods have no rows
        yield method, (centre, width)


def _ansatz_bands(
    fit: Posterior,
    families: list[Array],
    settings: AnsatzSettings,
    replicas: int,
    rngs: list[np.random.Generator],
) -> Iterator[tuple[Array, Array]]:
    """For each family, centre and half width of the central 68% of each data set's replicas."""
    noisy = [
        data.repeat(replicas, axis=0) + gaussian_noise(fit.data_cov, len(data) * replicas, rng)
        for data, rng in zip(families, rngs, strict=True)
    ]
    # In one fit, the slowest replicas of all families share their last steps.
    found = fit_replicas(fit.nu, np.vstack(noisy), fit.data_cov, fit.part, settings)
    values = found.at(X).reshape(len(families), -1, replicas, len(X))
    # Weibull's percentiles enclose 68% on average however few the replicas are.
    low, high = np.percentile(values, [15.87, 84.13], axis=2, method="weibull")
    return zip((low + high) / 2, (high - low) / 2, strict=True)
