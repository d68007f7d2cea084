"""The covariance of the points: its independent blocks, its rank, and its repair."""

import numpy as np

from partongp.arrays import ROUNDING, Array, errors_of, independent_blocks


def is_correlation(matrix: Array) -> bool:
    """Whether a square matrix has ones on its diagonal, as a correlation matrix has."""
    return len(matrix) > 1 and bool(np.all(np.abs(matrix.diagonal() - 1) < 1e-3))


def shrunk(cov: Array, shrinkage: float) -> Array:
    """(1 - shrinkage) C + shrinkage diag(C): the same errors, with weaker correlations."""
    if not shrinkage:
        return cov
    weaker = (1 - shrinkage) * cov
    np.fill_diagonal(weaker, cov.diagonal())
    return weaker


def rank(cov: Array) -> tuple[int, int]:
    """The rank among the points that have an error, and their number.

    An eigenvalue of the correlation matrix counts if rounding cannot account for it.
    """
    errors = errors_of(cov)
    independent = 0
    for block in independent_blocks(cov):
        noisy = block[errors[block] > 0]
        if len(noisy):
            block_cov = cov[np.ix_(noisy, noisy)]
            correlation = block_cov / errors[noisy] / errors[noisy, None]
            values = np.linalg.eigvalsh(correlation)
            rounding = max(_rounding(block_cov), _rounding(correlation)) * len(noisy) ** 0.5
            independent += int(np.sum(values > max(min(rounding, ROUNDING), -3 * values[0])))
    return independent, int(np.count_nonzero(errors))


def _rounding(matrix: Array) -> float:
    """The relative rounding of a matrix that was printed with few digits."""
    entries = np.abs(matrix[matrix != 0][:500])
    mantissas = entries / 10 ** np.floor(np.log10(entries))
    for places in range(3, 10):
        if np.abs(mantissas - mantissas.round(places)).max() < 1e-12:
            return 10.0**-places
    return 1e-11


def covariance_warnings(cov: Array, shrinkage: float, model_error: float = 0) -> list[str]:
    """What is wrong with the covariance of one fit, wherever it came from."""
    warnings = []
    independent, points = rank(shrunk(cov, shrinkage))
    if independent < points and not model_error:
        warnings.append(
            f"The covariance is singular: it has rank {independent} for {points} points, as from "
            "too few configurations or from interpolation. The fit takes noise for exact, so the "
            "band is far too narrow. For the first, set 'shrinkage: 0.5' (--shrinkage 0.5); for "
            "the second, 'model_error'."
        )
    noisy = cov.diagonal() > 0
    if noisy.sum() > 1 and np.all(np.abs(cov.diagonal()[noisy] - 1) < 1e-3):
        warnings.append(
            "The covariance looks like a correlation matrix: every variance is 1. Give the errors "
            "too, and the two are combined."
        )
    return warnings
