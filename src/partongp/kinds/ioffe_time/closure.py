"""The closure test of a slice or of a matched fit. One decomposition serves all its data sets."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from partongp.ansatz.fit import fit_replicas
from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.fits.posing import plain_problem
from partongp.gp.methods import RULES, estimates
from partongp.gp.problem import Problem
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.kernel import matched_wave
from partongp.results.posterior import Posterior
from partongp.settings import AnsatzSettings, Method
from partongp.studies.coverage import Band, Study, Trial, X
from partongp.studies.truths import FAMILIES, TUNED_ON, draw_truths

_SETS_AT_ONCE = 1000
_ONE_SIGMA = (15.87, 84.13)  # percentiles


def trials(study: Study) -> Iterator[Trial]:
    """Known values, moments and a fixed sigma are left out: they do not hold for these truths.

    The data of a matched fit have effects that are drawn from their priors.
    """
    fit = study.fit
    assert isinstance(fit, Posterior)
    problem = _problem_of(fit)
    effects = np.empty((len(fit.nu), 0)) if problem.effects is None else problem.effects
    count = study.sizes.coverage_sets
    generators = [study.generator(family) for family in FAMILIES]

    truths = []
    synthetic = []
    for family, generator in zip(FAMILIES, generators, strict=True):
        drawn = draw_truths(family, count, X, fit.nu, fit.part, generator, _kernel_of(fit))
        size = _size_of_data(fit, drawn.transforms.mean(axis=0))
        data = size * drawn.transforms + gaussian_noise(fit.data_cov, count, generator)
        synthetic.append(data + generator.standard_normal((count, effects.shape[1])) @ effects.T)
        truths.append(size * drawn.values)

    methods = list(RULES) if study.every_method else [fit.settings.method]
    bands = [_bands(problem, data, methods) for data in synthetic]
    if study.ansatz is not None and study.sizes.ansatz_sets:
        some = [data[: study.sizes.ansatz_sets] for data in synthetic]
        parametric = _ansatz_bands(fit, some, study.ansatz, study.sizes.ansatz_replicas, generators)
        for by_method, band in zip(bands, parametric, strict=True):
            by_method["ansatz"] = band

    for family, truth, by_method in zip(FAMILIES, truths, bands, strict=True):
        yield Trial(family=family, tuned_on=family in TUNED_ON, truth=truth, bands=by_method)


def _problem_of(fit: Posterior) -> Problem:
    nothing_known = {"values": (), "moments": (), "vanish_at_one": False, "sigma": None}
    points = IoffeTime(fit.nu, fit.z_fm, fit.data_mean, fit.data_cov, part=fit.part)
    points = points.but(conditions={**points.conditions, **fit.lattice})
    return plain_problem(points, fit.settings.updated(nothing_known), fit.matching, fit.unit)


def _kernel_of(fit: Posterior) -> Callable[[Array], Array] | None:
    if fit.matching is None or fit.z_fm is None:
        return None
    return partial(matched_wave, fit.nu, fit.z_fm, fit.part, fit.matching)


def _size_of_data(fit: Posterior, typical: Array) -> float:
    """The size of truths that resembles the data: an exact M(0), or else a fit of the amplitude."""
    errors = errors_of(fit.data_cov)
    exact = (fit.nu == 0) & (errors == 0) & (fit.part == "re")
    if exact.any():
        return float(fit.data_mean[exact][0])
    weighted = typical / np.maximum(errors**2, 1e-13 * np.abs(fit.data_mean).max() ** 2)
    return float(weighted @ fit.data_mean / (weighted @ typical))


def _bands(problem: Problem, data: Array, methods: list[Method]) -> dict[str, Band]:
    """A method that has no solution is left out, and the summary says so."""
    rows = problem.grid.interpolation_rows(X)
    blocks = np.array_split(data, -(-len(data) // _SETS_AT_ONCE))
    pieces: dict[Method, list[tuple[Array, Array]]] = {method: [] for method in methods}
    for block in blocks:
        for method, estimate in estimates(problem, block, methods):
            pieces[method].append(estimate.bands(rows))
    return {
        method: Band(*np.concatenate(bands, axis=1))
        for method, bands in pieces.items()
        if len(bands) == len(blocks)
    }


def _ansatz_bands(
    fit: Posterior,
    families: list[Array],
    settings: AnsatzSettings,
    replicas: int,
    generators: list[np.random.Generator],
) -> list[Band]:
    """For each family, the central 68% of each data set's replicas."""
    noisy = []
    for data, generator in zip(families, generators, strict=True):
        noise = gaussian_noise(fit.data_cov, len(data) * replicas, generator)
        noisy.append(data.repeat(replicas, axis=0) + noise)
    # In one fit, the slowest replicas of all families share their last steps.
    fitted = fit_replicas(fit.nu, np.vstack(noisy), fit.data_cov, fit.part, settings)
    values = fitted.at(X).reshape(len(families), -1, replicas, len(X))
    # Weibull's percentiles enclose 68% on average however few the replicas are.
    lows, highs = np.percentile(values, _ONE_SIGMA, axis=2, method="weibull")
    return [Band((low + high) / 2, (high - low) / 2) for low, high in zip(lows, highs, strict=True)]
