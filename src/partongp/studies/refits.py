"""The closure test that a kind takes by default: each synthetic data set is fitted in full."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.errors import InputError
from partongp.fits.engine import solve
from partongp.fits.joining import of_one_function
from partongp.fits.request import Request
from partongp.gp.grid import grid_through
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet, Frame
from partongp.studies.coverage import Band, Study, Trial, X
from partongp.studies.truths import FAMILIES, TUNED_ON, members

MOST_SETS = 40  # of each family, since one fit serves one data set only
# Far finer than the grid of a fit, so that the truth is not bent to that.
_NODES = np.concatenate([np.geomspace(1e-6, 0.1, 90, endpoint=False), np.linspace(0.1, 1, 110)])


def refitted_trials(study: Study) -> Iterator[Trial]:
    """Known values and a charge are left out: they do not hold for these truths."""
    analysis = study.analysis()
    request = _for_truths(analysis.request)
    data_sets, part, _ = of_one_function(analysis.data_sets, request.matching, study.fit.part)
    fixed_flavours = request.matching.fixed_flavours if request.matching else None
    frame = Frame(grid_through(_NODES), study.fit.quantity, None, fixed_flavours)
    count = min(study.sizes.coverage_sets, MOST_SETS)

    for family in FAMILIES:
        generator = study.generator(family)
        shapes = members(family, count, _NODES, part, generator)
        shapes /= shapes @ moment_rows(frame.grid, np.zeros(1)).T
        functions = _size_of_data(data_sets, frame, shapes.mean(axis=0)) * shapes
        noises = [gaussian_noise(data.cov, count, generator) for data in data_sets]

        truths, bands = [], []
        for k, function in enumerate(functions):
            synthetic = [
                data.but(mean=_measured(data, frame, function, generator) + noise[k], shared={})
                for data, noise in zip(data_sets, noises, strict=True)
            ]
            try:
                values = solve(synthetic, request, part, diagnose=False).at(X)
            except InputError:
                continue  # the column `sets` shows how many are left
            truths.append(frame.grid.interpolation_rows(X) @ function)
            bands.append((values.mean, values.std))
        if bands:
            band = Band(*np.swapaxes(bands, 0, 1))
            yield Trial(
                family=family,
                tuned_on=family in TUNED_ON,
                truth=np.array(truths),
                bands={request.settings.method: band},
            )


def _for_truths(request: Request) -> Request:
    request = request.with_settings(values=(), moments=(), vanish_at_one=False)
    if request.matching is None:
        return request
    return replace(request.with_matching(charge=None, charge_error=0, divided=None), home=None)


def _prediction(data: DataSet, frame: Frame, function: Array) -> Array:
    model = data.linearised(frame, function)
    return np.asarray(model.offset + model.rows @ function)


def _measured(
    data: DataSet, frame: Frame, function: Array, generator: np.random.Generator
) -> Array:
    """The prediction, with one draw of each correlated error."""
    values = _prediction(data, frame, function)
    for shifts in data.linearised(frame, function).shifts.values():
        values = values + shifts @ generator.standard_normal(shifts.shape[1])
    return values


def _size_of_data(data_sets: Sequence[DataSet], frame: Frame, shape: Array) -> float:
    """The integral of truths that resemble the data: their normalization, or else a fit of it."""
    if not any(data.experiment for data in data_sets):
        for data in data_sets:
            if isinstance(data.normalization, float):
                return data.normalization
    absolute = [data for data in data_sets if data.ratio_to is None]
    if not absolute:
        return 1.0
    mean = np.concatenate([data.mean for data in absolute])
    errors = np.concatenate([errors_of(data.cov) for data in absolute])
    predicted = np.concatenate([_prediction(data, frame, shape) for data in absolute])
    weighted = predicted / np.maximum(errors, 1e-7 * np.abs(mean).max()) ** 2
    return float(weighted @ mean / (weighted @ predicted))
