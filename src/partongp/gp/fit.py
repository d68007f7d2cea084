"""From points to a posterior."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, checked_points, finite, with_normalization
from partongp.gp.methods import Estimate, estimate
from partongp.gp.posterior import Bands, Posterior
from partongp.gp.problem import Problem
from partongp.settings import Settings, checked_part

_VECTORS_AT_ONCE = 500


def reconstruct(
    nu: ArrayLike,
    mean: ArrayLike,
    cov: ArrayLike,
    part: str = "re",
    anchor: int = -1,
    x_max: float = 1.0,
    eigenvalue_floor: float = 1e-13,
    method: str = "paper",
    *,
    normalization: float | None = None,
    **settings: Any,
) -> Posterior:
    """Invert M(nu) = int_0^x_max cos(nu x) f(x) dx, or the same with sin for part="im".

    `mean` holds M at the Ioffe times `nu`, in any order, and `cov` the covariance of those means.
    `normalization` adds the exact point M(0) to a real part. Further keywords are the keys of
    `reconstruction` in docs/configuration.md. Raises InputError for input that cannot be used.
    """
    named = dict(anchor=anchor, x_max=x_max, eigenvalue_floor=eigenvalue_floor, method=method)
    problem, means = pose(nu, finite(mean, "mean", 1), cov, part, normalization, named | settings)
    return posterior_of(problem, means, estimate(problem, means[None]))


def reconstruct_many(
    nu: ArrayLike,
    means: ArrayLike,
    cov: ArrayLike,
    part: str = "re",
    *,
    normalization: float | None = None,
    **settings: Any,
) -> Bands:
    """`reconstruct` for each row of `means`, each with its own sigma, from one decomposition."""
    problem, rows = pose(nu, finite(means, "means", 2), cov, part, normalization, settings)
    blocks = []
    for start in range(0, len(rows), _VECTORS_AT_ONCE):
        result = estimate(problem, rows[start : start + _VECTORS_AT_ONCE])
        blocks.append((result.sigma(), *result.bands()))
    return Bands(problem.grid.x, *map(np.concatenate, zip(*blocks, strict=True)))


def pose(
    nu: ArrayLike,
    means: Array,
    cov: ArrayLike,
    part: str,
    normalization: float | None,
    settings: dict[str, Any],
) -> tuple[Problem, Array]:
    """Validate a caller's input: the problem, and the means with the normalization put in."""
    chosen, side = Settings.parse(settings), checked_part(part)
    times, matrix = checked_points(nu, means, cov)
    times, means, matrix = with_normalization(times, means, matrix, normalization, side)
    return Problem(times, matrix, side, chosen), means


def posterior_of(problem: Problem, mean: Array, result: Estimate) -> Posterior:
    """The full result of an estimate for one data vector."""
    f, cov = result.gaussian()
    prior_mean, prior_std = result.prior_band()
    data = problem.completed(mean[None])
    return Posterior(
        f,
        cov,
        x=problem.grid.x,
        settings=problem.settings,
        part=problem.part,
        nu=problem.nu,
        data_mean=mean,
        data_cov=problem.cov[: len(mean), : len(mean)],
        sigma=float(result.sigma()[0]),
        correlation_length=result.length(),
        anchor_index=problem.anchor,
        target=float(problem.target(data)[0]),
        chi2=problem.chi2(data[0], f),
        prior_mean=prior_mean,
        prior_std=prior_std,
    )
