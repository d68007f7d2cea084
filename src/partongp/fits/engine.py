"""The one way from data sets that are linear in f(x) to its posterior."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.fits.diagnosis import curing_model_error, in_trouble, strain_warnings
from partongp.fits.joining import common_names, lattice_among, of_one_function, require_joinable
from partongp.fits.outcome import posterior_of
from partongp.fits.posing import Posed
from partongp.fits.request import Request
from partongp.fits.size import (
    Size,
    guess_division,
    sized,
    with_fitted_rest_value,
    without_real_part,
)
from partongp.gp.grid import grid_for
from partongp.gp.methods import Estimate, estimate
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet, Frame, Linearised
from partongp.observables.ioffe_time import IoffeTime, opposes_rest_value
from partongp.observables.known import known_sets
from partongp.observables.moments import Moments, as_moments_of_scaled_function
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.quantity import NO_SEA, Quantity
from partongp.results.posterior import Posterior
from partongp.rounding import with_error
from partongp.settings import Part

_MOST_PASSES = 30
_SETTLED = 1e-2  # of the band; the pass that finds so is far closer still
_UNSTATED_SEA = (
    "Even moments are of q - qbar and odd ones of q + qbar, so one f for all these data "
    "assumes that there is no sea. State that with no_sea=True, or pass part='both'."
)


def solve(
    data_sets: Sequence[DataSet],
    request: Request,
    part: Part | None = None,
    *,
    diagnose: bool = True,
) -> Posterior:
    """The function that the data of `part` measure; without a part, that all of them measure.

    With `diagnose`, a fit that is in trouble is repeated, to find the model error that cures it.
    """
    matching = request.matching
    if len(data_sets) > 1:
        require_joinable(data_sets, matching)
    scaled_sets, size = _sized(data_sets, request)
    chosen, part, assumes_no_sea = of_one_function(scaled_sets, matching, part)
    size = _size_of_part(size, data_sets, chosen, request, part)

    quantity = _quantity(data_sets, chosen, request, part, size)
    if assumes_no_sea:
        quantity = replace(quantity, remarks=(*quantity.remarks, NO_SEA))
    posed = _posed(chosen, request, part, quantity, size)
    if posed.lattice:
        size = _with_running_charge(size, quantity, request.home)
    estimated = _iterated(posed, size)

    doubts = [*size.doubts, *(text for data in chosen for text in data.doubts())]
    if part == "im" and posed.points and size.exact and not request.from_files:
        doubts += _sign_doubts(posed.points, size.exact)
    if assumes_no_sea and matching and not matching.no_sea:
        doubts.append(_UNSTATED_SEA)
    fit = posterior_of(posed, estimated, matching, size, doubts + strain_warnings(estimated))

    if diagnose and posed.lattice and in_trouble(fit):
        fit.doubts[:0] = _diagnosis(fit, data_sets, request)
    if quantity.combination == "xg" and not size.unstated:
        fit.doubts.extend(_momentum_fraction_doubts(fit))
    if size.unstated and not size.by_integral:
        divided_by, warning = guess_division(fit.moments(0))
        quantity = replace(fit.quantity, divided_by=divided_by)
        return replace(fit, quantity=quantity, doubts=[warning, *fit.doubts])
    return fit


def _sign_doubts(points: IoffeTime, rest_value: float) -> list[str]:
    """Files get this hint as they are read."""
    if not opposes_rest_value(points.nu, points.mean, errors_of(points.cov), rest_value):
        return []
    return [
        "Im M starts with the other sign than M(0), so q + qbar will have it too. If your M is the "
        "transform with exp(-i nu x), change the sign of its imaginary part."
    ]


def _momentum_fraction_doubts(fit: Posterior) -> list[str]:
    fraction = fit.moments(0)
    if fit.quantity.divided_by or fraction.mean[0] <= 1 + 1e-3:
        return []
    return [
        f"The gluon's momentum fraction is {with_error(fraction.mean[0], fraction.std[0])}, above "
        f"1. For the gluon f is x g, so n counts from x g: n = 0 is <x>_g, and n = 2 is <x^3>_g. "
        f"Lower n by 1 if yours is the power of x beside g."
    ]


def _sized(data_sets: Sequence[DataSet], request: Request) -> tuple[list[DataSet], Size]:
    """Without Ioffe times, the normalization joins the data as a moment."""
    scaled_sets, size = sized(data_sets, request.matching, request.normalization)
    if lattice_among(scaled_sets):
        return scaled_sets, size
    if size.by_integral:
        if request.settings.moments or request.settings.values:
            raise InputError("ratios alone fix no size. Pass the known data as partongp.Moments.")
        return as_moments_of_scaled_function(scaled_sets), size
    if size.exact is None:
        return scaled_sets, size
    part = next((data.part for data in scaled_sets if data.part), None)
    integral = Moments([0], [size.exact], error=size.exact_error, part=part, name="normalization")
    return [*scaled_sets, integral], size


def _size_of_part(
    size: Size, data_sets: Sequence[DataSet], chosen: list[DataSet], request: Request, part: Part
) -> Size:
    lattice = lattice_among(data_sets)
    if not lattice:
        return size
    if not lattice_among(chosen):  # the other data are of the result already
        return Size(divided_by=size.divided_by)
    if part == "re" or not (size.by_integral or size.unstated):
        return size

    # Im M does not hold M(0). Where that is not stated, the real part's fit gives it.
    assert request.matching is not None
    if not any("re" in points.parts() for points in lattice):
        return without_real_part(size, request.matching)
    unscaled = request.without_charge().with_settings(moments=(), values=())
    real = solve(lattice, unscaled, "re", diagnose=False)
    return with_fitted_rest_value(size, real.moments(0))


def _quantity(
    data_sets: Sequence[DataSet], chosen: list[DataSet], request: Request, part: Part, size: Size
) -> Quantity:
    has_lattice = bool(lattice_among(chosen))
    if request.matching is None:
        return Quantity(part=part if has_lattice else None, **request.names)
    traits = common_names(data_sets, request.names, request.matching)
    if not has_lattice:
        traits |= {"loops": None, "physical_point": False}
    return Quantity.matched(request.matching, part, divided_by=size.divided_by, **traits)


def _with_running_charge(size: Size, quantity: Quantity, home: float | None) -> Size:
    """The tensor charge is stated at the scale `home`, and runs from there to that of the fit."""
    if not (home and quantity.mu and quantity.entry.splitting == "tensor"):
        return size
    growth = 1 / evolution(quantity, home, loops=best_loops(quantity)).growth
    return replace(size, factor=growth * size.factor, error=growth * size.error)


def _posed(
    chosen: list[DataSet], request: Request, part: Part, quantity: Quantity, size: Size
) -> Posed:
    lattice = lattice_among(chosen)
    others = [data for data in chosen if not isinstance(data, IoffeTime)]
    if lattice and size.exact is not None and part == "re":
        holder = next((k for k, points in enumerate(lattice) if points.exact_at_rest()), 0)
        lattice[holder] = lattice[holder].with_rest_point(size.exact)

    settings = request.settings
    matching = request.matching
    fixed_flavours = matching.fixed_flavours if matching else None
    frame = Frame(grid_for(settings), quantity, request.home, fixed_flavours)
    known = known_sets(settings, part)
    return Posed(
        lattice=lattice,
        others=others,
        known=known,
        part=part,
        frame=frame,
        settings=settings,
        matching=matching,
        unit=size.unit,
    )


def _diagnosis(fit: Posterior, data_sets: Sequence[DataSet], request: Request) -> list[str]:
    plain_sets = [data.but(model_error=None) for data in data_sets]

    def refit(model_error: float) -> Posterior:
        changed = request.with_settings(model_error=model_error)
        return solve(plain_sets, changed, fit.part, diagnose=False)

    return curing_model_error(fit, fit.unit, refit)


def _iterated(posed: Posed, size: Size) -> Estimate:
    """One pass, or as many as data need whose model depends on f."""
    # The data that decide the size are of the fitted function, and all others of the result.
    deciding = 0 if posed.lattice else posed.measured
    of_fitted = posed.others[:deciding]
    of_result = posed.others[deciding:]
    size_is_uncertain = size.by_integral or size.error > 0
    nonlinear = any(data.nonlinear for data in posed.others) or (of_result and size_is_uncertain)

    guess = None
    for _ in range(_MOST_PASSES):
        models = [data.linearised(posed.frame, guess) for data in of_fitted]
        models += [_model_of_result(data, posed.frame, size, guess) for data in of_result]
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


def _model_of_result(data: DataSet, frame: Frame, size: Size, guess: Array | None) -> Linearised:
    """For a data set of the result, which is a multiple of the function that is fitted."""
    if guess is None:
        model = data.linearised(frame, None)
        if size.by_integral or size.error:  # the data that decide the size go first
            return Linearised(0 * model.rows, data.mean)
        return replace(model, rows=size.factor * model.rows)

    integral_row = moment_rows(frame.grid, np.zeros(1))[0]
    integral = integral_row @ guess
    factor = size.factor / integral if size.by_integral else size.factor
    model = data.linearised(frame, factor * guess)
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
