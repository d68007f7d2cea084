"""One MS-bar distribution from points at several separations."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array
from partongp.data.points import Points, checked_points, data_scale
from partongp.errors import InputError
from partongp.gp.fit import posterior_of
from partongp.gp.grid import grid_for
from partongp.gp.methods import estimate
from partongp.gp.posterior import Distribution, Posterior
from partongp.gp.problem import Problem
from partongp.matching.kernel import matched_rows
from partongp.matching.nuisance import nuisance_covariance
from partongp.settings import MatchingSettings, Part, Settings, checked_part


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
    side = checked_part(part)
    points = checked_points(nu, mean, cov, None, normalization if side == "re" else None)
    z = points.each(z_fm, "z_fm")
    return fit_matched(points, z, side, Settings.parse(settings), matching, spacing_fm)[0]


def fit_matched(
    points: Points,
    z_fm: Array,
    part: Part,
    settings: Settings,
    matching: MatchingSettings,
    spacing_fm: float | None,
) -> tuple[Posterior, Array]:
    """The posterior, and d(its mean) / d(points)."""
    nu, mean, size = points.nu, points.means, len(points.nu)
    if np.any((z_fm <= 0) & (nu > 0)):
        raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
    total = points.cov + nuisance_covariance(nu, z_fm, part, matching, spacing_fm)
    rows = matched_rows(grid_for(settings), nu, z_fm, part, matching)
    problem = Problem(nu, total, part, settings, data_scale(nu, mean, points.cov), rows)
    result = estimate(problem, mean[None])
    posterior = posterior_of(problem, mean, result)
    return replace(posterior, data_cov=points.cov, z_fm=z_fm, matching=matching), result.gain()[
        :, :size
    ]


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
