"""One MS-bar distribution from points at several separations."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.errors import InputError
from partongp.gp.fit import pose, posterior_of
from partongp.gp.methods import estimate
from partongp.gp.posterior import Distribution, Posterior
from partongp.gp.problem import Problem
from partongp.matching.kernel import matched_rows
from partongp.matching.nuisance import nuisance_covariance
from partongp.settings import MatchingSettings


def reconstruct_matched(
    nu: ArrayLike,
    z_fm: ArrayLike,
    mean: ArrayLike,
    cov: ArrayLike,
    part: str = "re",
    mu: float = 2.0,
    alpha_s: float = 0.3,
    *,
    higher_twist: float = 0.0,
    discretisation: float = 0.0,
    smoothness: float = 4.0,
    spacing_fm: float | None = None,
    normalization: float | None = None,
    **settings: Any,
) -> Posterior:
    """The MS-bar q - qbar (part="re") or q + qbar (part="im") at the scale `mu` in GeV.

    The points are reduced unpolarized non-singlet matrix elements at the separations `z_fm`, and
    may share a nu. `higher_twist` (GeV^2) and `discretisation` are the prior sizes of the terms in
    z^2 and a / z. Other arguments are those of `reconstruct`; see docs/matching.md.
    """
    matching = MatchingSettings.parse(
        {
            "mu": mu,
            "alpha_s": alpha_s,
            "higher_twist": higher_twist,
            "discretisation": discretisation,
            "smoothness": smoothness,
        }
    )
    plain, means = pose(nu, finite(mean, "mean", 1), cov, part, normalization, settings)
    z = finite(np.ravel(z_fm), "z_fm", 1)
    if len(z) not in (1, np.size(nu)):
        raise InputError(f"{np.size(nu)} values of nu but {len(z)} of z_fm. Give one each.")
    z = np.concatenate([np.zeros(len(means) - np.size(nu)), np.broadcast_to(z, np.size(nu))])
    return fit_matched(plain, z, means, matching, spacing_fm)[0]


def fit_matched(
    plain: Problem, z_fm: Array, mean: Array, matching: MatchingSettings, spacing_fm: float | None
) -> tuple[Posterior, Array]:
    """Solve `plain` with the matched operator: the posterior, and d(its mean) / d(points)."""
    nu, part, size = plain.nu, plain.part, len(mean)
    if np.any((z_fm <= 0) & (nu > 0)):
        raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
    cov = plain.cov[:size, :size]
    total = cov + nuisance_covariance(nu, z_fm, part, matching, spacing_fm)
    rows = matched_rows(plain.grid, nu, z_fm, part, matching)
    problem = Problem(nu, total, part, plain.settings, rows)
    result = estimate(problem, mean[None])
    posterior = posterior_of(problem, mean, result)
    return replace(posterior, data_cov=cov, z_fm=z_fm, matching=matching), result.gain()[:, :size]


def quark_and_antiquark(
    minus: Posterior, plus: Posterior, cross: Array
) -> tuple[Distribution, Distribution]:
    """q and qbar = (plus +- minus) / 2, where `cross` is the covariance of minus with plus."""

    def combined(sign: int) -> Distribution:
        return Distribution(
            (plus.mean + sign * minus.mean) / 2,
            (plus.cov + minus.cov + sign * (cross + cross.T)) / 4,
            x=minus.x,
            settings=minus.settings,
            matching=minus.matching,
        )

    return combined(1), combined(-1)
