"""From an estimate to the result: its size, its budget, and each data set beside the fit."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from partongp.arrays import Array, block_diagonal, errors_of
from partongp.data.sources import Deferred, Loadings, summed
from partongp.fits.posing import Posed, SetNoise, sources_through
from partongp.fits.scaling import Scaled, scaled
from partongp.fits.size import Size
from partongp.gp.methods import Estimate
from partongp.gp.mixture import Single
from partongp.gp.noise import Noise
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet
from partongp.observables.effects import held_back, undecided
from partongp.qcd.two_loops import SOUND_NU
from partongp.results.observed import Observed
from partongp.results.parts import ChosenPrior, FittedData, FittedEffects
from partongp.results.posterior import LEADING_MOMENT, Posterior
from partongp.settings import MatchingSettings


@dataclass(kw_only=True)
class _Prediction:
    """The fitted data, with the coefficient of each correlated shift and the effects among them."""

    values: Array
    pulls: Array
    effects: FittedEffects


@dataclass(kw_only=True)
class Solution:
    """The function as it was fitted, with its prior; and the `result`, with its errors."""

    mean: Array
    cov: Array
    prior_band: tuple[Array, Array]
    sigma: float
    length: float
    result: Scaled
    budget: Loadings
    shared: Loadings
    noises: list[SetNoise]


def solution_of(
    posed: Posed, estimate: Estimate, matching: MatchingSettings | None, size: Size
) -> Solution:
    """Scale the estimate, and split its error by source."""
    f, cov = estimate.gaussian()
    residual = posed.data - posed.problem.rows @ f

    # One prior's solver is small enough to keep until a budget needs its gain.
    gain = estimate.gain if isinstance(estimate, Single) else estimate.gain()
    result = scaled(Scaled(mean=f, cov=cov, slopes=gain), posed, residual, size)
    terms = [(span, noise.terms) for span, noise in zip(posed.spans, posed.noises, strict=True)]
    charge = {}
    if result.charge_shift is not None:
        charge = size.charge_sources(result.charge_shift, matching, posed.frame.quantity)
    return Solution(
        mean=f,
        cov=cov,
        prior_band=estimate.prior_band(),
        sigma=float(estimate.sigma()[0]),
        length=estimate.length(),
        result=result,
        budget=Deferred(partial(_budget, result, terms, posed.shifts)),
        shared=Deferred(partial(_shared, result, posed.measured_sets(), charge)),
        noises=posed.noises,
    )


def posterior_of(
    posed: Posed,
    solution: Solution,
    matching: MatchingSettings | None,
    size: Size,
    doubts: list[str],
) -> Posterior:
    """Set the solution beside its data."""
    cov = solution.cov
    result = solution.result
    budget = solution.budget
    residual = posed.data - posed.problem.rows @ solution.mean
    chi2, chi2_floored = posed.problem.chi2(residual)
    prediction = _prediction(posed, residual, cov)

    quantity = posed.frame.quantity
    doubts = [text for noise in solution.noises for text in noise.doubts] + doubts + result.doubts
    if posed.points and matching:
        doubts += _lattice_doubts(posed, matching, prediction.effects.effects, budget, result.cov)
    if quantity.entry.remark:
        doubts.append(f"For the operator '{quantity.operator}', {quantity.entry.remark}.")

    return Posterior(
        result.mean,
        result.cov,
        quantity=quantity,
        shared=solution.shared,
        budget=budget if matching is None else dict(budget),
        doubts=doubts,
        notes=[text for noise in solution.noises for text in noise.notes],
        x=posed.problem.grid.x,
        settings=posed.settings,
        matching=matching,
        part=posed.part,
        chi2=chi2,
        data_count=len(posed.data),
        data_sets=_observed(posed, prediction, cov, chi2),
        data=FittedData(
            **_leading_data(posed, matching),
            fitted=prediction.values[: posed.leading],
            chi2_floored=chi2_floored,
            shrinkage=max(noise.shrinkage for noise in solution.noises),
            size=result.factor,
            unit=size.unit,
        ),
        prior=_chosen_prior(posed, solution),
        lattice_effects=prediction.effects,
    )


def _leading_data(posed: Posed, matching: MatchingSettings | None) -> dict[str, Any]:
    """The Ioffe times, or without any the measured data sets, as fields of FittedData."""
    points = posed.points
    if points is None:
        mean = (posed.data + posed.offset)[: posed.leading]
        cov = block_diagonal([data.cov for data in posed.sets[: posed.measured]])
        return {"nu": np.empty(0), "data_mean": mean, "data_cov": cov}
    leading: dict[str, Any] = {"nu": points.nu, "data_mean": points.mean, "data_cov": points.cov}
    if matching is not None:
        leading["lattice"] = dict(points.conditions)
        leading["z_fm"] = leading["lattice"].pop("z_fm")
    return leading


def _chosen_prior(posed: Posed, solution: Solution) -> ChosenPrior:
    result = solution.result
    mean, std = solution.prior_band
    if result.factor != 1 or result.charge_shift is not None:
        mean = result.factor * mean
        std = np.hypot(
            result.factor * std, 0 if result.charge_shift is None else result.charge_shift
        )
    rule = posed.prescription
    return ChosenPrior(
        sigma=solution.sigma,
        correlation_length=solution.length,
        anchor_index=rule.anchor if rule else -1,
        target=float(rule.target(posed.data[None])[0]) if rule else float("nan"),
        prior_mean=mean,
        prior_std=std,
    )


def _budget(
    result: Scaled, terms: list[tuple[slice, dict[str, Array]]], shifts: Loadings
) -> dict[str, Array]:
    """Noise and shifts reach f through the gain; the rest of the band is the prior's."""
    budget: dict[str, Array] = {}
    for span, noise in terms:
        gain = result.gain[:, span]
        budget = summed(budget, {source: gain @ cov @ gain.T for source, cov in noise.items()})
    for source, columns in shifts.items():
        if source != "charge":
            moves = result.gain @ columns
            budget[source] = moves @ moves.T

    charge = {}
    if result.charge_shift is not None:
        charge["charge"] = np.outer(result.charge_shift, result.charge_shift) + result.second_order
    budget["reconstruction"] = result.cov - sum((budget | charge).values())
    return budget | charge


def _shared(
    result: Scaled, measured: list[tuple[slice, DataSet, SetNoise]], charge: Loadings
) -> dict[str, Array]:
    return {**charge, **sources_through(result.gain, measured)}


def _prediction(posed: Posed, residual: Array, cov: Array) -> _Prediction:
    without_shifts = posed.data + posed.offset - residual
    if posed.columns is None:
        return _Prediction(values=without_shifts, pulls=np.empty(0), effects=FittedEffects())
    # Given f the coefficients are Gaussian and linear in it, so these moments are exact.
    columns = np.column_stack([residual, posed.problem.rows])
    response, cov_given_f = posed.problem.noise.coefficients(columns)
    pulls = response[:, 0]
    return _Prediction(
        values=without_shifts + posed.columns @ pulls,
        pulls=pulls,
        effects=_fitted_effects(posed, response, cov_given_f, cov),
    )


def _fitted_effects(posed: Posed, response: Array, cov_given_f: Array, cov: Array) -> FittedEffects:
    if posed.effects is None or not posed.effects.sizes:
        return FittedEffects()
    modes = posed.effects.columns.shape[1]  # they come first among the shifts
    slopes = response[:modes, 1:]
    modes_cov = cov_given_f[:modes, :modes] + slopes @ cov @ slopes.T
    effects = posed.effects.fitted(response[:modes, 0], modes_cov)
    if "mass_dependence" not in posed.effects.sizes:
        return FittedEffects(effects=effects)

    # The band of the extrapolation needs the curves together with the leading moment.
    curves = posed.effects.curve_rows()
    moment = _leading_moment_row(posed)[None]
    cross = -curves @ slopes @ cov @ moment.T
    joint = np.block([[curves @ modes_cov @ curves.T, cross], [cross.T, moment @ cov @ moment.T]])
    return FittedEffects(effects=effects, effects_cov=joint)


def _leading_moment_row(posed: Posed) -> Array:
    power = np.array([float(LEADING_MOMENT[posed.part])])
    return np.asarray(moment_rows(posed.problem.grid, power)[0])


def _observed(posed: Posed, prediction: _Prediction, cov: Array, chi2: float) -> list[Observed]:
    rows = posed.problem.rows
    fitted_errors = np.sqrt(np.abs(np.vecdot(rows.dot(cov), rows)))
    observed = []
    for span, data, noise in posed.measured_sets():
        if len(posed.sets) > 1:
            chi2 = _chi2_of_set(posed, prediction, span, data, noise)
        layout = data.layout()
        observed.append(
            Observed(
                name=data.name or data.kind,
                kind=data.kind,
                chi2=chi2,
                mean=data.mean,
                error=errors_of(data.cov),
                fitted=prediction.values[span],
                fitted_error=fitted_errors[span],
                labels=list(layout.labels),
                at=layout.at,
                series=layout.series,
                logarithmic=layout.logarithmic,
            )
        )
    return observed


def _chi2_of_set(
    posed: Posed, prediction: _Prediction, span: slice, data: DataSet, noise: SetNoise
) -> float:
    """A correlated shift counts for the set that alone has it."""
    white = Noise(noise.cov, posed.problem.floor).whiten(data.mean - prediction.values[span])
    if posed.columns is None:
        return float(white @ white)
    entries_here = np.count_nonzero(posed.columns[span], axis=0)
    pulls = prediction.pulls[entries_here == np.count_nonzero(posed.columns, axis=0)]
    return float(white @ white) + float(pulls @ pulls)


def _lattice_doubts(
    posed: Posed,
    matching: MatchingSettings,
    effects: list[dict[str, Any]],
    budget: Loadings,
    cov: Array,
) -> list[str]:
    assert posed.points is not None
    conditions = posed.points.conditions
    several_lattices = any(np.ptp(values) for key, values in conditions.items() if key != "z_fm")
    has_experiment = any(data.experiment for data in posed.others)

    doubts: list[str] = []
    if (several_lattices or matching.mass_dependence) and not has_experiment:
        row = _leading_moment_row(posed)
        variance = max(float(row @ cov @ row), 1e-300)
        shares = {source: float(row @ part @ row) / variance for source, part in budget.items()}
        doubts += undecided(effects, conditions, shares)
    doubts += held_back(effects)

    nu_max = posed.points.nu.max()
    if matching.loops == 2 and nu_max > SOUND_NU:
        doubts.append(
            f"The two-loop term is inexact beyond nu = {SOUND_NU:g}, and the points reach "
            f"{nu_max:.3g}. Compare with a fit that ends there."
        )
    return doubts
