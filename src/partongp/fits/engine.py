"""The one way from data sets to a posterior."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.fits.diagnosis import curing_model_error, in_trouble, strain_warnings
from partongp.fits.outcome import posterior_of
from partongp.fits.posing import Posed
from partongp.fits.request import (
    Request,
    common_traits,
    lattice_among,
    of_one_function,
    require_joinable,
)
from partongp.fits.size import Size, sized
from partongp.gp.grid import grid_for
from partongp.gp.methods import Estimate, estimate
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet, Frame, Linearised
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.known import known_sets
from partongp.observables.moments import Moments
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.operators import operator_named
from partongp.qcd.quantity import NO_SEA, Quantity
from partongp.results.posterior import Posterior
from partongp.settings import Part

_MOST_PASSES = 30
_SETTLED = 1e-2  # of the band; the pass that finds so is far closer still


def solve(
    sets: Sequence[DataSet], request: Request, part: Part | None = None, diagnose: bool = True
) -> Posterior:
    """The function that the data of `part` measure; without a part, that all of them measure."""
    if len(sets) > 1:
        require_joinable(sets, request)
    matching, settings = request.matching, request.settings
    others: list[DataSet] = [each for each in sets if not isinstance(each, IoffeTime)]
    whole = lattice_among(sets)
    if whole:
        lattice, size = sized(whole, matching, request.normalization)
    else:
        lattice, (others, size) = [], _sized_alone(others, request)
    chosen, part, no_sea = of_one_function([*lattice, *others], matching, part)
    lattice, others = lattice_among(chosen), [s for s in chosen if not isinstance(s, IoffeTime)]
    if whole and not lattice:
        size = Size(divided_by=size.divided_by)
    elif part == "im" and lattice and (size.by_integral or size.unstated):
        size = _from_real_part(whole, request, size)
    if size.exact is not None and part == "re":
        holder = next((k for k, each in enumerate(lattice) if each.exact_at_rest()), 0)
        lattice[holder] = lattice[holder].with_rest_point(size.exact)
    quantity = _quantity(sets, request, part, size, bool(lattice), no_sea)
    if request.home and quantity.entry.splitting == "tensor" and lattice and quantity.mu:
        growth = 1 / evolution(quantity, request.home, loops=best_loops(quantity)).growth
        size = replace(size, factor=growth * size.factor, error=growth * size.error)
    fixed = matching.flavours if matching and matching.flavours > 3 else None
    frame = Frame(grid_for(settings), quantity, request.home, fixed)
    posed = Posed(
        lattice, others, known_sets(settings, part), part, frame, settings, matching, size.unit
    )
    result = _iterated(posed, size)
    doubts = [*size.doubts, *(text for each in others for text in each.doubts())]
    if no_sea and matching and not matching.no_sea:
        doubts.append(
            "Even moments are of q - qbar and odd ones of q + qbar, so one f for all these data "
            "assumes that there is no sea. State that with no_sea=True, or pass part='both'."
        )
    fit = posterior_of(posed, result, matching, size, doubts + strain_warnings(result))
    if diagnose and lattice and in_trouble(fit):

        def refit(model_error: float) -> Posterior:
            changed = replace(request, settings=settings.updated({"model_error": model_error}))
            return solve([each.but(model_error=None) for each in sets], changed, part, False)

        fit.doubts[:0] = curing_model_error(fit, size.unit, refit)
    return _decided(fit) if size.unstated and not size.by_integral else fit


def _quantity(
    sets: Sequence[DataSet], request: Request, part: Part, size: Size, lattice: bool, no_sea: bool
) -> Quantity:
    if request.matching is None:
        return Quantity(
            part=part if lattice else None, hadron=request.hadron, flavour=request.flavour
        )
    whose = common_traits(sets, request)
    if not lattice:
        whose |= {"loops": None, "physical_point": False}
    found = Quantity.matched(request.matching, part, divided_by=size.divided_by, **whose)
    return replace(found, remarks=(*found.remarks, NO_SEA)) if no_sea else found


def _sized_alone(sets: list[DataSet], request: Request) -> tuple[list[DataSet], Size]:
    """Without Ioffe times, a charge or a normalization is the integral of f."""
    matching, total, error = request.matching, request.normalization, 0.0
    if isinstance(total, str):
        total = None
    if matching and matching.charge is not None:
        total, error = matching.charge, matching.charge_error
    symbol = (matching and operator_named(matching.operator).charge) or "M(0)"
    ratios = [each for each in sets if isinstance(each, Moments) and each.ratio_to is not None]
    if len(ratios) == len(sets):
        # Rows x^n - r x would favour a small f. So f / <x^k> is fitted, and then scaled.
        if len({(each.ratio_to, each.mu) for each in ratios}) > 1:
            raise InputError(
                "ratios alone need one ratio_to and one mu. Convert them, or add a moment."
            )
        if request.settings.moments or request.settings.values:
            raise InputError("ratios alone fix no size. Pass the known data as partongp.Moments.")
        scaled = [each.of_scaled_function() for each in ratios]
        size = Size(None, 1.0, total or 1.0, error, True, None if total else symbol)
        return [*(each[0] for each in scaled), scaled[0][1]], size
    if matching and matching.divided:
        raise InputError(
            "'divided' is for Ioffe times. Give these data as ratios, with ratio_to=0."
        )
    if total is None or any(each.experiment for each in sets):  # no sum rule fixes q + qbar
        return sets, Size()
    part = next((each.part for each in sets if each.part), None)
    return [*sets, Moments([0], [total], error=error, part=part, name="normalization")], Size()


def _from_real_part(whole: list[IoffeTime], request: Request, size: Size) -> Size:
    """Im M does not hold M(0). Where that is not stated, the real part's fit gives it."""
    assert request.matching is not None
    if not any("re" in each.parts() for each in whole):
        if not size.unstated:
            raise InputError(
                "M(0) is free, and the imaginary part alone does not give it, so it cannot be "
                "scaled. State the normalization, or add the real part."
            )
        doubt = "No normalization is stated, so the data are taken as reduced, with M(0) = 1."
        symbol = (
            None if request.matching.charge else operator_named(request.matching.operator).charge
        )
        return Size(
            None, 1.0, size.factor, size.error, False, size.divided_by or symbol, False, (doubt,)
        )
    plain = request.matching.updated({"charge": None, "charge_error": 0, "divided": None})
    bare = request.settings.updated({"moments": (), "values": ()})
    real = solve(whole, replace(request, matching=plain, settings=bare, home=None), "re", False)
    if not size.by_integral:
        return replace(size, unstated=False, divided_by=real.quantity.divided_by)
    total = real.moments(0)
    factor = size.factor / total.mean[0]
    error = np.hypot(size.error, factor * total.std[0]) / abs(total.mean[0])
    return Size(None, size.unit, float(factor), float(error), False, size.divided_by)


def _decided(fit: Posterior) -> Posterior:
    """Data with no stated M(0) count as divided by their charge if their M(0) may be 1."""
    total, symbol = fit.moments(0), fit.quantity.entry.charge
    reduced = abs(total.mean[0] - 1) < 3 * total.std[0]
    doubt = (
        f"No normalization is stated. The fit gives M(0) = {total.mean[0]:.3g}, so the data are "
        f"taken as {'' if reduced else 'not '}divided by {symbol}. State 'normalization' to "
        "be sure."
    )
    quantity = replace(fit.quantity, divided_by=symbol if reduced else None)
    return replace(fit, quantity=quantity, doubts=[doubt, *fit.doubts])


def _iterated(posed: Posed, size: Size) -> Estimate:
    """One pass, or as many as data need whose model depends on f."""
    scaled = bool(posed.lattice and posed.others) and (size.by_integral or size.error > 0)
    guess = None
    for _ in range(_MOST_PASSES):
        posed.linearise([_model(each, posed, size, guess) for each in posed.others])
        result = estimate(posed.problem, posed.data[None])
        if not (scaled or any(each.nonlinear for each in posed.others)):
            return result
        mean, cov = result.gaussian()
        if guess is not None and np.all(np.abs(mean - guess) <= _SETTLED * errors_of(cov) + 1e-12):
            return result
        guess = mean
    raise InputError(
        "the fit does not settle: its data sets contradict each other. Fit each alone."
    )


def _model(data: DataSet, posed: Posed, size: Size, guess: Array | None) -> Linearised:
    """A data set is of the result, which is a multiple of the function that is fitted."""
    if not posed.lattice:
        return data.linearised(posed.frame, guess)
    if guess is None:
        model = data.linearised(posed.frame, None)
        if size.by_integral or size.error:  # the lattice goes first
            return Linearised(0 * model.rows, data.mean)
        return replace(model, rows=size.factor * model.rows)
    total = moment_rows(posed.frame.grid, np.zeros(1))[0]
    factor = size.factor / (total @ guess) if size.by_integral else size.factor
    model = data.linearised(posed.frame, factor * guess)
    rows, offset, shifts = factor * model.rows, model.offset, dict(model.shifts)
    found = rows @ guess
    if size.by_integral:
        rows, offset = rows - np.outer(found, total) / (total @ guess), offset + found
    if size.error:
        shifts["charge"] = found[:, None] * size.error / size.factor
    return Linearised(rows, offset, shifts)
