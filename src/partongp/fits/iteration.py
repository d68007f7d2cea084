"""From a posed problem to its estimate, in as many passes as its models need."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.fits.posing import Posed
from partongp.fits.size import Size
from partongp.gp.methods import Estimate, estimate
from partongp.observables.data_set import DataSet, Linearised

_MOST_PASSES = 30
_SETTLED = 1e-2  # of the band; the pass that finds so is far closer still


def iterated(posed: Posed, size: Size) -> Estimate:
    """One pass, or as many as data need whose model depends on f."""
    # The data that decide the size are of the fitted function, and all others of the result.
    deciding = 0 if posed.lattice else posed.measured
    of_fitted = posed.others[:deciding]
    of_result = posed.others[deciding:]
    size_is_uncertain = size.by_integral or size.error > 0
    nonlinear = any(data.nonlinear for data in posed.others) or (of_result and size_is_uncertain)

    guess = None
    for _ in range(_MOST_PASSES):
        models = [posed.model_of(data, guess) for data in of_fitted]
        models += [_model_of_result(data, posed, size, guess) for data in of_result]
        posed.linearise(models)
        estimated = estimate(posed.problem, posed.data[None])
        if not nonlinear:
            return estimated
        mean, cov = estimated.gaussian()
        if guess is not None and np.all(np.abs(mean - guess) <= _SETTLED * errors_of(cov) + 1e-12):
            return estimated
        guess = mean
    raise InputError(
        "the fit does not settle: its data sets contradict each other. Fit each alone."
    )


def _model_of_result(data: DataSet, posed: Posed, size: Size, guess: Array | None) -> Linearised:
    """For a data set of the result, which is a multiple of the function that is fitted."""
    if guess is None:
        model = posed.model_of(data, None)
        if size.by_integral or size.error:  # the data that decide the size go first
            return Linearised(0 * model.rows, data.mean)
        return replace(model, rows=size.factor * model.rows)

    integral_row = posed.integral_row
    integral = integral_row @ guess
    factor = size.factor / integral if size.by_integral else size.factor
    model = posed.model_of(data, factor * guess)
    rows = factor * model.rows
    predicted = rows @ guess

    offset = model.offset
    if size.by_integral:
        rows = rows - np.outer(predicted, integral_row) / integral
        offset = offset + predicted
    shifts = dict(model.shifts)
    if size.error:
        shifts["charge"] = predicted[:, None] * size.error / size.factor
    return Linearised(rows, offset, shifts)
