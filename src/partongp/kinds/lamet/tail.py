"""The customary completion: the points are interpolated, and A exp(-m z) / lambda^d goes on."""

import numpy as np

from partongp.arrays import Array, gaussian_noise, whitening
from partongp.kinds.lamet.kernel import lambdas

_MASSES, _POWERS = (
    each.ravel() for each in np.meshgrid(np.geomspace(0.1, 2, 20), np.linspace(0, 4, 17))
)
WINDOWS = (0.65, 0.75, 0.85)  # where the fit starts, as shares of the last lambda
_FEWEST, _REPLICAS = 4, 100


def tail_replicas(
    at: Array,
    mean: Array,
    cov: Array,
    momentum: float,
    rows: Array,
    windows: tuple[float, ...] = WINDOWS,
) -> Array | None:
    """rows @ h for seeded replicas of the points and each window; None for too few points.

    `at` increases from 0. The mass m is at least 0.1 GeV.
    """
    from scipy.interpolate import CubicSpline

    if len(at) < _FEWEST + 2:
        return None
    grid, found = lambdas(), []
    replicas = mean + gaussian_noise(cov, _REPLICAS, np.random.default_rng(0))
    for start in sorted(
        {min(int(np.searchsorted(at, share * at[-1])), len(at) - _FEWEST) for share in windows}
    ):
        last = slice(start, None)
        joint = at[-1]  # where the tail takes over from the points
        near, far = grid <= joint, grid > joint

        def tails(points: Array, joint: float = joint) -> Array:
            return np.exp(
                -np.outer(_MASSES / momentum, points - joint)
                - np.outer(_POWERS, np.log(points / joint))
            )

        white = whitening(np.linalg.eigh(cov[last, last]), 1e-8 * cov.diagonal().max() + 1e-14)
        shapes = tails(at[last]) @ white.T
        lengths = np.linalg.norm(shapes, axis=1)
        overlaps = replicas[:, last] @ white.T @ shapes.T / lengths
        best = np.abs(overlaps).argmax(axis=1)
        sizes = overlaps[np.arange(_REPLICAS), best] / lengths[best]
        inside = CubicSpline(at, replicas.T)(grid[near]).T @ rows[:, near].T
        found.append(inside + sizes[:, None] * (tails(grid[far]) @ rows[:, far].T)[best])
    return np.concatenate(found)
