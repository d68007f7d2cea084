"""One MS-bar distribution from points at several separations, of one ensemble or of many."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array
from partongp.data.covariance import shrunk
from partongp.data.points import Points, checked_points, data_scale
from partongp.errors import InputError
from partongp.gp.fit import posterior_of
from partongp.gp.grid import grid_for
from partongp.gp.methods import estimate
from partongp.gp.operators import moment_rows
from partongp.gp.posterior import Posterior
from partongp.gp.problem import Problem
from partongp.matching.effects import (
    EFFECTS,
    Conditions,
    Effects,
    default_sizes,
    held_back,
    undecided,
)
from partongp.matching.kernel import matched_rows
from partongp.matching.operators import operator_named
from partongp.matching.two_loops import SOUND_NU
from partongp.settings import MatchingSettings, Part, Settings, checked_part

# The lowest moment that each part decides well: the real part has the even ones.
LEADING_MOMENT: dict[Part, int] = {"re": 2, "im": 1}
_PLAUSIBLE = {"spacing_fm": (1e-3, 1.0), "pion_mass_mev": (10.0, 1e4), "size_fm": (0.1, 1e3)}


def reconstruct_matched(
    nu: ArrayLike,
    z_fm: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    mu: float = 2.0,
    alpha_s: float = 0.3,
    *,
    error: ArrayLike | None = None,
    spacing_fm: ArrayLike | None = None,
    pion_mass_mev: ArrayLike | None = None,
    size_fm: ArrayLike | None = None,
    normalization: float | None = None,
    **settings: Any,
) -> Posterior:
    """The MS-bar distribution at the scale `mu` in GeV that this part of the `operator` gives.

    The points are reduced matrix elements at the separations `z_fm`, and may share a nu. With a
    spacing or a pion mass for each point, the result is at a = 0 and the physical mass, and every
    effect has its default size. Further keywords are those of `reconstruct` and the keys of
    `matching` in docs/matching.md.
    """
    side = checked_part(part)
    exact = normalization if side == "re" else None
    points = checked_points(nu, mean, cov, error, exact, most=limits.MATCHED_POINTS)
    given = {
        "z_fm": z_fm,
        "spacing_fm": spacing_fm,
        "pion_mass_mev": pion_mass_mev,
        "size_fm": size_fm,
    }
    conditions = {key: points.each(value, key) for key, value in given.items() if value is not None}
    several = pion_mass_mev is not None or (spacing_fm is not None and np.size(spacing_fm) > 1)
    own = {key: settings.pop(key) for key in settings.keys() & MatchingSettings.model_fields}
    sizes = default_sizes(conditions) if several else {}
    matching = MatchingSettings.parse({"mu": mu, "alpha_s": alpha_s} | sizes | own)
    unit = abs(normalization or 1.0)
    return fit_matched(points, conditions, side, Settings.parse(settings), matching, unit)[0]


def matched_problem(
    points: Points,
    conditions: Conditions,
    part: Part,
    settings: Settings,
    matching: MatchingSettings,
    unit: float = 1.0,
) -> tuple[Problem, Effects]:
    """The linear problem of a matched fit. `unit` is M(0), in which the effects are measured."""
    nu, z_fm = points.nu, conditions["z_fm"]
    if np.any((z_fm <= 0) & (nu > 0)):
        raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
    effects = Effects({**conditions, "nu": nu}, part, matching, unit)
    for key in {key for name in effects.sizes for key in EFFECTS[name].needs}:
        low, high = _PLAUSIBLE[key]
        if not low <= conditions[key].min() <= conditions[key].max() <= high:
            raise InputError(f"{key} must lie from {low:g} to {high:g}. Check its unit.")
    rows = matched_rows(grid_for(settings), nu, z_fm, part, matching)
    scale = data_scale(nu, points.means, points.cov)
    return Problem(nu, points.cov, part, settings, scale, rows, effects.columns), effects


def fit_matched(
    points: Points,
    conditions: Conditions,
    part: Part,
    settings: Settings,
    matching: MatchingSettings,
    unit: float = 1.0,
) -> tuple[Posterior, Array]:
    """The posterior, and d(its mean) / d(points)."""
    problem, effects = matched_problem(points, conditions, part, settings, matching, unit)
    data, size = problem.completed(points.means[None]), len(points.nu)
    result = estimate(problem, points.means[None])
    fit, gain = posterior_of(problem, points.means, result), result.gain()[:, :size]

    # The noise and each effect reach f through the gain; the rest of the band is the prior's.
    budget = {"statistics": gain @ shrunk(points.cov, settings.shrinkage) @ gain.T}
    budget |= {name: (root := gain @ block) @ root.T for name, block in effects.blocks.items()}
    budget["reconstruction"] = fit.cov - sum(budget.values())
    fitted, found = problem.rows[:size] @ fit.mean, []
    if effects.columns.size:
        # Given f the coefficients are Gaussian and linear in it, so these moments are exact.
        residuals = np.column_stack([data[0] - problem.rows @ fit.mean, problem.rows])
        response, spread = problem.noise.coefficients(residuals)
        found = effects.fitted(
            response[:, 0], spread + response[:, 1:] @ fit.cov @ response[:, 1:].T
        )
        fitted = fitted + effects.columns @ response[:, 0]
    row = moment_rows(problem.grid, np.array([float(LEADING_MOMENT[part])]))[0]
    shares = {
        name: row @ cov @ row / max(row @ fit.cov @ row, 1e-300) for name, cov in budget.items()
    }
    several = any(np.ptp(each) for key, each in conditions.items() if key != "z_fm")
    doubts = (
        list(undecided(found, conditions, shares)) if several or matching.mass_dependence else []
    )
    fit = replace(
        fit,
        matching=matching,
        z_fm=conditions["z_fm"],
        lattice={key: values for key, values in conditions.items() if key != "z_fm"},
        fitted=fitted,
        effects=found,
        budget=budget,
        doubts=[*doubts, *held_back(found), *_doubts(points.nu, matching)],
    )
    return _with_charge(fit, matching), gain * (matching.charge or 1)


def _doubts(nu: Array, matching: MatchingSettings) -> list[str]:
    found = []
    if remark := operator_named(matching.operator).remark:
        found.append(f"For the operator '{matching.operator}', {remark}.")
    if matching.loops == 2 and nu.max() > SOUND_NU:
        found.append(
            f"The two-loop term is inexact beyond nu = {SOUND_NU:g}, and the points reach "
            f"{nu.max():.3g}. Compare with a fit that ends there."
        )
    return found


def _with_charge(fit: Posterior, matching: MatchingSettings) -> Posterior:
    """g f for a charge g that is independent of the data."""
    if (g := matching.charge) is None:
        return fit
    own = matching.charge_error**2 * (np.outer(fit.mean, fit.mean) + fit.cov)
    return replace(
        fit,
        mean=g * fit.mean,
        cov=g**2 * fit.cov + own,
        prior_mean=g * fit.prior_mean,
        prior_std=np.hypot(g * fit.prior_std, matching.charge_error * fit.mean),
        budget={name: g**2 * cov for name, cov in fit.budget.items()} | {"charge": own},
    )
