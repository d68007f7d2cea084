"""Fits whose covariance comes from fewer configurations than there are points."""

import numpy as np

import partongp
from partongp.arrays import gaussian_noise

NU = np.arange(1.0, 9)
TRUTH = 6 * (NU - np.sin(NU)) / NU**3  # of f = 3 (1-x)^2, whose first moment is 1/4
_ERRORS = np.geomspace(0.003, 0.03, 8)
COV = np.outer(_ERRORS, _ERRORS) * 0.7 ** np.abs(NU - NU[:, None])


def few_configurations(shrinkage: float | None, method: str, sets: int) -> tuple[float, float]:
    """The shares of fits whose <x> is within one band of the truth, and beyond three."""
    rng = np.random.default_rng(0)
    pulls = []
    for _ in range(sets):
        raw = TRUTH + gaussian_noise(6 * COV, 6, rng)
        cov = COV if shrinkage is None else np.cov(raw.T) / 6
        first = partongp.reconstruct(
            NU, raw.mean(axis=0), cov, normalization=1, method=method, shrinkage=shrinkage or 0
        ).moments([1])
        pulls.append(abs(first.mean[0] - 0.25) / first.std[0])
    return float(np.mean(np.array(pulls) <= 1)), float(np.mean(np.array(pulls) > 3))
