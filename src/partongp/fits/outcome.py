"""From an estimate to the result: its size, its budget, and each data set beside the fit."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.sources import Deferred, Loadings, summed
from partongp.fits.posing import Posed, SetNoise, sources_through
from partongp.fits.size import Size
from partongp.gp.methods import Estimate
from partongp.gp.mixture import Single
from partongp.gp.noise import Noise
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet
from partongp.observables.effects import held_back, undecided
from partongp.qcd.two_loops import SOUND_NU
from partongp.results.observed import Observed
from partongp.results.posterior import LEADING_MOMENT, Posterior
from partongp.settings import MatchingSettings


@dataclass
class _Scaled:
    """The result. `gain` is its derivative by the data, and `charge` its shift with the charge."""

    mean: Array
    cov: Array
    slopes: Array | Callable[[], Array]
    factor: float = 1.0
    charge: Array | None = None
    second_order: Array | float = 0.0  # the product of the charge's variance and that of f

    @cached_property
    def gain(self) -> Array:
        return self.slopes() if callable(self.slopes) else self.slopes


def posterior_of(
    posed: Posed, result: Estimate, matching: MatchingSettings | None, size: Size, doubts: list[str]
) -> Posterior:
    """The full result of an estimate for the problem's own data."""
    problem, points, rule = posed.problem, posed.points, posed.prescription
    f, cov = result.gaussian()
    residual = posed.data - problem.rows @ f
    chi2, chi2_floored = problem.chi2(residual)
    # One prior's solver is small enough to keep until a budget needs its gain.
    gain = result.gain if isinstance(result, Single) else result.gain()
    out = _scaled(posed, _Scaled(f, cov, gain), residual, size, doubts)
    terms = [(span, noise.terms) for span, noise in zip(posed.spans, posed.noises, strict=True)]
    budget = Deferred(partial(_budget, out, terms, posed.shifts))
    charge = {}
    if out.charge is not None:
        charge = size.charge_sources(out.charge, matching, posed.frame.quantity)
    measured = list(zip(posed.spans, posed.sets[: posed.measured], posed.noises, strict=False))
    fitted, pulls, effects, effects_cov = _with_shifts(posed, residual, cov)
    prior_mean, prior_std = result.prior_band()
    if out.factor != 1 or out.charge is not None:
        prior_mean = out.factor * prior_mean
        prior_std = np.hypot(out.factor * prior_std, 0 if out.charge is None else out.charge)
    doubts = [text for noise in posed.noises for text in noise.doubts] + doubts
    more: dict[str, Any] = {}
    if points is None:
        more = {"data_cov": _stated_covariance(posed), "nu": np.empty(0)}
        more["data_mean"] = (posed.data + posed.offset)[: posed.leading]
    else:
        more = {"nu": points.nu, "data_mean": points.mean, "data_cov": points.cov}
        if matching is not None:
            lattice = dict(points.conditions)
            more |= {"z_fm": lattice.pop("z_fm"), "lattice": lattice}
            doubts += _lattice_doubts(posed, matching, effects, budget, out.cov)
    if remark := posed.frame.quantity.entry.remark:
        doubts.append(f"For the operator '{posed.frame.quantity.operator}', {remark}.")
    return Posterior(
        out.mean,
        out.cov,
        quantity=posed.frame.quantity,
        shared=Deferred(partial(_shared, out, measured, charge)),
        doubts=doubts,
        notes=[text for noise in posed.noises for text in noise.notes],
        x=problem.grid.x,
        settings=problem.settings,
        matching=matching,
        part=posed.part,
        sigma=float(result.sigma()[0]),
        correlation_length=result.length(),
        anchor_index=rule.anchor if rule else -1,
        target=float(rule.target(posed.data[None])[0]) if rule else float("nan"),
        chi2=chi2,
        chi2_floored=chi2_floored,
        prior_mean=prior_mean,
        prior_std=prior_std,
        budget=budget if matching is None else dict(budget),
        data_sets=_observed(posed, fitted, pulls, cov, chi2),
        data_count=len(posed.data),
        shrinkage=max(noise.shrinkage for noise in posed.noises),
        size=out.factor,
        unit=size.unit,
        fitted=fitted[: posed.leading],
        effects=effects,
        effects_cov=effects_cov,
        **more,
    )


def _stated_covariance(posed: Posed) -> Array:
    """The stated covariance of the measured data sets."""
    cov = np.zeros((posed.leading,) * 2)
    for each, span in zip(posed.sets[: posed.measured], posed.spans, strict=False):
        cov[span, span] = each.cov
    return cov


def _scaled(posed: Posed, out: _Scaled, residual: Array, size: Size, doubts: list[str]) -> _Scaled:
    """To first order in the errors of the integral and of the charge."""
    if size.factor == 1 and not (size.error or size.by_integral):
        return out
    f, cov, gain = out.mean, out.cov, out.gain
    # The charge's coefficient: 0 +- 1, unless physical data tell more of it.
    shift, variance, cross, slope = 0.0, 1.0, np.zeros(len(f)), np.zeros(len(residual))
    column = posed.shifts["charge"][:, 0] if "charge" in posed.shifts else slope
    if column.any():
        noise = posed.problem.noise
        weights = noise.transposed(noise.whiten(column[:, None]))[:, 0]
        seen = weights @ posed.problem.rows
        shift, cross, slope = float(weights @ residual), -cov @ seen, weights - seen @ gain
        variance = 1 - weights @ column - seen @ cross
    integral = 1.0
    if size.by_integral:
        total = moment_rows(posed.problem.grid, np.zeros(1))[0]
        integral = float(total @ f)
        if abs(integral) < 2 * np.sqrt(abs(total @ cov @ total)):
            doubts.append(
                "The fitted integral of f is within two errors of 0, and f is divided by it, so "
                "the band is not Gaussian. State the normalization, or add data that fix it."
            )
        slopes = (np.eye(len(f)) - np.outer(f, total) / integral) / integral
        f, cov, gain, cross = f / integral, slopes @ cov @ slopes.T, slopes @ gain, slopes @ cross
    g, error = size.factor + size.error * shift, size.error
    gain = g * gain + error * np.outer(f, slope)
    both = g * error * np.outer(cross, f)
    whole = g**2 * cov + error**2 * variance * (np.outer(f, f) + cov) + both + both.T
    charge = error * f - gain @ column if error else None
    return _Scaled(
        g * f, (whole + whole.T) / 2, gain, g / integral, charge, error**2 * variance * cov
    )


def _budget(
    out: _Scaled, terms: list[tuple[slice, dict[str, Array]]], shifts: Loadings
) -> dict[str, Array]:
    """Noise and shifts reach f through the gain; the rest of the band is the prior's."""
    budget = summed(
        *(
            {k: out.gain[:, at] @ cov @ out.gain[:, at].T for k, cov in own.items()}
            for at, own in terms
        )
    )
    budget |= {k: (root := out.gain @ v) @ root.T for k, v in shifts.items() if k != "charge"}
    own = (
        {}
        if out.charge is None
        else {"charge": np.outer(out.charge, out.charge) + out.second_order}
    )
    return budget | {"reconstruction": out.cov - sum((budget | own).values())} | own


def _shared(
    out: _Scaled, measured: list[tuple[slice, DataSet, SetNoise]], charge: Loadings
) -> dict[str, Array]:
    return {**charge, **sources_through(out.gain, measured)}


def _with_shifts(
    posed: Posed, residual: Array, cov: Array
) -> tuple[Array, Array, list[dict[str, Any]], Array | None]:
    """The fitted data, the coefficient of each correlated shift, the effects and their errors."""
    fitted = posed.data + posed.offset - residual
    if posed.columns is None:
        return fitted, np.empty(0), [], None
    # Given f the coefficients are Gaussian and linear in it, so these moments are exact.
    response, spread = posed.problem.noise.coefficients(
        np.column_stack([residual, posed.problem.rows])
    )
    effects, joint = [], None
    if posed.effects and (own := posed.effects.columns.shape[1]):
        spread = spread[:own, :own] + response[:own, 1:] @ cov @ response[:own, 1:].T
        effects = posed.effects.fitted(response[:own, 0], spread)
        if "mass_dependence" in posed.effects.sizes:  # for the band of the extrapolation
            curves = posed.effects.curve_rows()
            row = moment_rows(posed.problem.grid, np.array([float(LEADING_MOMENT[posed.part])]))
            cross = -curves @ response[:own, 1:] @ cov @ row.T
            joint = np.block([[curves @ spread @ curves.T, cross], [cross.T, row @ cov @ row.T]])
    return fitted + posed.columns @ response[:, 0], response[:, 0], effects, joint


def _observed(posed: Posed, fitted: Array, pulls: Array, cov: Array, chi2: float) -> list[Observed]:
    found, rows = [], posed.problem.rows
    errors = np.sqrt(np.abs(np.vecdot(rows.dot(cov), rows)))
    for each, at, noise in zip(
        posed.sets[: posed.measured], posed.spans, posed.noises, strict=False
    ):
        if len(posed.sets) > 1:
            white = Noise(noise.cov, posed.problem.floor).whiten(each.mean - fitted[at])
            chi2 = float(white @ white)
            if posed.columns is not None:  # a shift counts for the set that alone has it
                own = np.count_nonzero(posed.columns[at], axis=0) == np.count_nonzero(
                    posed.columns, axis=0
                )
                chi2 += float(pulls[own] @ pulls[own])
        layout = each.layout()
        found.append(
            Observed(
                name=each.name or each.kind,
                kind=each.kind,
                chi2=chi2,
                mean=each.mean,
                error=errors_of(each.cov),
                fitted=fitted[at],
                fitted_error=errors[at],
                labels=list(layout.labels),
                at=layout.at,
                series=layout.series,
                logarithmic=layout.logarithmic,
            )
        )
    return found


def _lattice_doubts(
    posed: Posed,
    matching: MatchingSettings,
    effects: list[dict[str, Any]],
    budget: Loadings,
    cov: Array,
) -> list[str]:
    assert posed.points is not None
    conditions, reach, found = posed.points.conditions, posed.points.nu.max(), list[str]()
    several = any(np.ptp(each) for key, each in conditions.items() if key != "z_fm")
    if (several or matching.mass_dependence) and not any(each.experiment for each in posed.others):
        row = moment_rows(posed.problem.grid, np.array([float(LEADING_MOMENT[posed.part])]))[0]
        shares = {
            name: row @ own @ row / max(row @ cov @ row, 1e-300) for name, own in budget.items()
        }
        found += undecided(effects, conditions, shares)
    found += held_back(effects)
    if matching.loops == 2 and reach > SOUND_NU:
        found.append(
            f"The two-loop term is inexact beyond nu = {SOUND_NU:g}, and the points reach "
            f"{reach:.3g}. Compare with a fit that ends there."
        )
    return found
