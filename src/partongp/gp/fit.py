"""From points to a posterior."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array
from partongp.data.points import checked_points, data_scale
from partongp.gp.methods import Estimate, estimate
from partongp.gp.posterior import Bands, Posterior
from partongp.gp.problem import Problem
from partongp.settings import Settings, checked_part

_VECTORS_AT_ONCE = 500


def reconstruct(
    nu: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    anchor: int = -1,
    x_max: float = 1.0,
    eigenvalue_floor: float = 1e-13,
    method: str = "paper",
    *,
    error: ArrayLike | None = None,
    normalization: float | None = None,
    **settings: Any,
) -> Posterior:
    """Invert M(nu) = int_0^x_max cos(nu x) f(x) dx, or the same with sin for part="im".

    `mean` holds M at the Ioffe times `nu`, in any order, and `cov` the covariance of those means.
    Independent points may give `error` instead, and arrays of gvar or pyerrors need neither.
    `normalization` adds the exact point M(0) to a real part. Further keywords are the keys of
    `reconstruction` in docs/configuration.md. Raises InputError for input that cannot be used.
    """
    named = dict(anchor=anchor, x_max=x_max, eigenvalue_floor=eigenvalue_floor, method=method)
    problem, means = _pose(nu, mean, cov, error, part, normalization, named | settings)
    return posterior_of(problem, means, estimate(problem, means[None]))


def reconstruct_many(
    nu: ArrayLike,
    means: ArrayLike,
    cov: ArrayLike | None = None,
    part: str = "re",
    *,
    error: ArrayLike | None = None,
    normalization: float | None = None,
    **settings: Any,
) -> Bands:
    """`reconstruct` for each row of `means`, each with its own sigma, from one decomposition."""
    problem, rows = _pose(nu, means, cov, error, part, normalization, settings, many=True)
    blocks = []
    for start in range(0, len(rows), _VECTORS_AT_ONCE):
        result = estimate(problem, rows[start : start + _VECTORS_AT_ONCE])
        blocks.append((result.sigma(), *result.bands()))
    return Bands(problem.grid.x, *map(np.concatenate, zip(*blocks, strict=True)))


def _pose(
    nu: ArrayLike,
    means: Any,
    cov: ArrayLike | None,
    error: ArrayLike | None,
    part: str,
    normalization: float | None,
    settings: dict[str, Any],
    many: bool = False,
) -> tuple[Problem, Array]:
    """Validate a caller's input: the problem, and the means with the normalization put in."""
    chosen, side = Settings.parse(settings), checked_part(part)
    points = checked_points(
        nu, means, cov, error, normalization if side == "re" else None, many=many
    )
    scale = data_scale(points.nu, points.means, points.cov)
    return Problem(points.nu, points.cov, side, chosen, scale), points.means


def posterior_of(problem: Problem, mean: Array, result: Estimate) -> Posterior:
    """The full result of an estimate for one data vector."""
    f, cov = result.gaussian()
    prior_mean, prior_std = result.prior_band()
    data = problem.completed(mean[None])
    chi2, chi2_floored = problem.chi2(data[0], f)
    return Posterior(
        f,
        cov,
        x=problem.grid.x,
        settings=problem.settings,
        part=problem.part,
        nu=problem.nu,
        data_mean=mean,
        data_cov=problem.cov,
        sigma=float(result.sigma()[0]),
        correlation_length=result.length(),
        anchor_index=problem.anchor,
        target=float(problem.target(data)[0]),
        chi2=chi2,
        chi2_floored=chi2_floored,
        prior_mean=prior_mean,
        prior_std=prior_std,
    )
