"""Coverage with six configurations behind eight points, without and with shrinkage."""

from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row
from partongp.arrays import gaussian_noise

NU = np.arange(1.0, 9)
TRUTH = 6 * (NU - np.sin(NU)) / NU**3  # of f = 3 (1-x)^2, whose first moment is 1/4
_ERRORS = np.geomspace(0.003, 0.03, 8)
COV = np.outer(_ERRORS, _ERRORS) * 0.7 ** np.abs(NU - NU[:, None])


def rows() -> Iterator[Row]:
    for method in ("paper", "hierarchical"):
        for shrinkage in (None, 0, 0.1, 0.5, 1):
            held, far = few_configurations(shrinkage, method, 1000)
            words = "none, true covariance" if shrinkage is None else str(shrinkage)
            yield {
                "method": method,
                "shrinkage": words,
                "held": f"{held:.0%}",
                "beyond 3 bands": f"{far:.1%}",
            }


def few_configurations(shrinkage: float | None, method: str, sets: int) -> tuple[float, float]:
    """The shares of fits whose <x> is within one band of the truth, and beyond three."""
    rng, pulls = np.random.default_rng(0), []
    for _ in range(sets):
        raw = TRUTH + gaussian_noise(6 * COV, 6, rng)
        cov = COV if shrinkage is None else np.cov(raw.T) / 6
        first = partongp.reconstruct(
            NU, raw.mean(axis=0), cov, normalization=1, method=method, shrinkage=shrinkage or 0
        ).moments([1])
        pulls.append(abs(first.mean[0] - 0.25) / first.std[0])
    return float(np.mean(np.array(pulls) <= 1)), float(np.mean(np.array(pulls) > 3))
