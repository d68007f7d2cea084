"""The allowance for a covariance that is itself estimated from few samples.

A fit leans on the directions whose variance happens to come out too small. For n points from N
samples its error is then too small by the root of (N-1)(N-2) / ((N-n-1)(N-n+2)). Where
that is much, the smallest variances are first raised, which leaves fewer directions to pay for.
"""

import numpy as np

from partongp.arrays import Array, Index, errors_of
from partongp.data.covariance import shrunk

_ENOUGH = 5  # samples a point, from which the other methods do not warn
_WORTH_TELLING = 1.25  # a smaller factor on the covariance is a note, and no warning
_SINGULAR = 1e-9  # an eigenvalue of the correlation matrix
FALLBACK_SHRINKAGE = 0.5


def too_few_to_invert(cov: Array, counts: Array) -> bool:
    """Whether some covariance is singular or nearly so, which no factor mends."""
    return any(
        count < max(len(points) + 4, 1.2 * len(points)) for count, points in _groups(cov, counts)
    )


def allowed_for(cov: Array, counts: Array, shrinkage: float) -> tuple[Array, list[str], list[str]]:
    """The enlarged covariance, a warning for each large factor, and a note for each small one.

    `cov` is shrunk already, and `counts` has the number of samples behind each point, or 0.
    """
    larger = cov.copy()
    warnings = []
    notes = []
    for count, points in _groups(cov, counts):
        block = np.ix_(points, points)
        errors = errors_of(cov)[points]
        correlation = cov[block] / errors / errors[:, None]
        weakening = 0.0 if shrinkage else _weakening(correlation, count)

        noisy_directions = float(len(points))
        if share := shrinkage or weakening:  # directions that the diagonal rules do not count
            noisy_directions -= share * np.trace(np.linalg.inv(shrunk(correlation, weakening)))
        # No variance falls below the measured one.
        factor = max(_factor(count, noisy_directions), 1 / (1 - weakening))
        larger[block] = factor * shrunk(cov[block], weakening)

        message = _allowance_in_words(count, len(points), factor, weakening)
        if factor > _WORTH_TELLING or weakening:
            warnings.append(message)
        else:
            notes.append(message)
    return larger, warnings, notes


def _weakening(correlation: Array, count: int) -> float:
    """On the scale of the data's own eigenvalues, so that strong correlations survive."""
    points = len(correlation)
    if _factor(count, points) <= _WORTH_TELLING:
        return 0.0
    typical = float(np.median(np.linalg.eigvalsh(correlation)))
    if typical <= _SINGULAR:
        return 0.0
    return min(points / count * typical, FALLBACK_SHRINKAGE)


def _allowance_in_words(count: int, points: int, factor: float, weakening: float) -> str:
    remedy = f"it is multiplied by {factor:.3g}, and so the errors by {factor**0.5:.3g}"
    if weakening:
        remedy = f"its correlations are weakened by {100 * weakening:.2g}% and {remedy}"
    return (
        f"Few samples: with {count} samples for {points} points in one fit, the covariance is "
        f"itself noisy. To allow for that {remedy}."
    )


def _factor(count: int, points: float) -> float:
    n = min(points, count - 2.5)
    return max(1.0, (count - 1) * (count - 2) / ((count - n - 1) * (count - n + 2)))


def count_warnings(cov: Array, counts: Array) -> list[str]:
    """For a method that makes no allowance."""
    return [
        f"Too few samples: with {count} for {len(points)} points in one fit the covariance is "
        + (
            "singular, and the fit takes noise for exact"
            if count <= len(points)
            else "poorly known"
        )
        + ". Use more samples, set 'shrinkage: 0.5' (--shrinkage 0.5), or use the method "
        "'hierarchical', which allows for it."
        for count, points in _groups(cov, counts)
        if count < _ENOUGH * len(points)
    ]


def _groups(cov: Array, counts: Array) -> list[tuple[int, Index]]:
    """Each number of samples, with the points that have it and an error."""
    noisy = cov.diagonal() > 0
    return [
        (int(count), np.flatnonzero(noisy & (counts == count)))
        for count in np.unique(counts[noisy & (counts > 0)])
    ]
