"""The closure test that a kind takes by default: each synthetic data set is fitted in full."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, errors_of, gaussian_noise
from partongp.errors import InputError
from partongp.fits.engine import solve
from partongp.fits.joining import of_one_function
from partongp.fits.request import Request
from partongp.gp.grid import grid_through
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet, Frame
from partongp.studies.coverage import Band, Study, Trial, X, fitted_size
from partongp.studies.truths import FAMILIES, TUNED_ON, members

MOST_SETS = 40  # of each family, since one fit serves one data set only
# Far finer than the grid of a fit, so that the truth is not bent to that.
FINE_NODES = np.concatenate([np.geomspace(1e-6, 0.1, 90, endpoint=False), np.linspace(0.1, 1, 110)])


class Family(NamedTuple):
    """Truths on the nodes of a frame, one a row, and for each data set their noisy values."""

    name: str
    functions: Array
    data: list[Array]


class LinearClosure:
    """Synthetic data for the data sets of a fit that are linear in f.

    Known values and a charge are left out of `request`: they do not hold for these truths.
    """

    def __init__(self, study: Study) -> None:
        analysis = study.analysis()
        self._study = study
        self.request = for_truths(analysis.request)
        matching = self.request.matching
        self.data_sets, self.part, _ = of_one_function(analysis.data_sets, matching, study.fit.part)
        flavours = matching.fixed_flavours if matching else None
        self.frame = Frame(grid_through(FINE_NODES), study.fit.quantity, None, flavours)

    def families(self, most_sets: int) -> Iterator[Family]:
        """Each family of truths, at the size of the real data."""
        count = min(self._study.sizes.coverage_sets, most_sets)
        for name in FAMILIES:
            generator = self._study.generator(name)
            shapes = members(name, count, FINE_NODES, self.part, generator)
            shapes /= shapes @ moment_rows(self.frame.grid, np.zeros(1)).T
            functions = _size_of_data(self.data_sets, self.frame, shapes.mean(axis=0)) * shapes
            noisy = []
            for data in self.data_sets:
                shifted = [_measured(data, self.frame, f, generator) for f in functions]
                noisy.append(np.array(shifted) + gaussian_noise(data.cov, count, generator))
            yield Family(name, functions, noisy)

    def trial(self, name: str, functions: Array, band: Band) -> Trial:
        """Of the truths of one family, and their bands at the x of the study."""
        return Trial(
            family=name,
            tuned_on=name in TUNED_ON,
            truth=functions @ self.frame.grid.interpolation_rows(X).T,
            bands={self.request.settings.method: band},
        )


def refitted_trials(study: Study) -> Iterator[Trial]:
    """A data set whose fit is refused is left out, and the column `sets` shows that."""
    closure = LinearClosure(study)
    for family in closure.families(MOST_SETS):
        fitted = {}
        for k in range(len(family.functions)):
            pairs = zip(closure.data_sets, family.data, strict=True)
            synthetic = [data.but(mean=values[k], shared={}) for data, values in pairs]
            with suppress(InputError):
                fitted[k] = solve(synthetic, closure.request, closure.part, diagnose=False).at(X)
        if fitted:
            centres = np.array([values.mean for values in fitted.values()])
            widths = np.array([values.std for values in fitted.values()])
            yield closure.trial(family.name, family.functions[list(fitted)], Band(centres, widths))


def for_truths(request: Request) -> Request:
    """Without the known data and the charge, which do not hold for synthetic truths."""
    request = request.with_settings(values=(), moments=(), vanish_at_one=False)
    return request if request.matching is None else request.without_charge()


def _measured(
    data: DataSet, frame: Frame, function: Array, generator: np.random.Generator
) -> Array:
    """The prediction, with one draw of each correlated error."""
    model = data.linearised(frame, function)
    values = model.at(function)
    for shifts in model.shifts.values():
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
    predicted = np.concatenate([data.linearised(frame, shape).at(shape) for data in absolute])
    return fitted_size(predicted, mean, np.maximum(errors, 1e-7 * np.abs(mean).max()))
