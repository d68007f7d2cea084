"""Array types, and the checks and factorisations that all fits share."""

from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from partongp import limits
from partongp.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]

# A correlation matrix printed with five digits can be this far from symmetric and positive.
ROUNDING = 1e-4
# Squares and inverse squares of anything larger would leave the range of a double.
LARGEST = 1e100


def finite(values: ArrayLike, name: str, ndim: Literal[1, 2]) -> Array:
    """A copy of `values` as real, finite numbers with `ndim` axes."""
    try:
        given = np.asarray(values)
        array = given.real.astype(float)
    except (TypeError, ValueError):
        raise InputError(f"{name} is not an array of numbers.") from None
    if given.dtype.kind == "c":
        raise InputError(f"{name} is complex. Pass one part at a time, with part='re' or 'im'.")
    if array.ndim != ndim or array.size == 0:
        kind = "a vector" if ndim == 1 else "a matrix"
        raise InputError(f"{name} must be {kind} with entries, but has shape {array.shape}.")
    if not np.abs(array).max() < LARGEST:
        at = np.argwhere(~(np.abs(array) < LARGEST))[0].tolist()
        raise InputError(f"{name}{at} is {array[tuple(at)]}. Correct it or remove that point.")
    return array


def checked_covariance(cov: ArrayLike, size: int) -> Array:
    """`cov` made exactly symmetric, if it is a covariance of `size` points up to rounding."""
    try:
        shape = np.shape(cov)
    except ValueError:
        shape = ()
    if shape != (size, size):
        raise InputError(
            f"the covariance has shape {shape}, but {size} points need {size} by {size}. Give a "
            "row and a column for each point (for independent points, error^2 on the diagonal)."
        )
    matrix = finite(cov, "the covariance", 2)
    variance = np.abs(matrix.diagonal())
    scale = np.sqrt(variance + (1e-12 * variance.max() + 1e-300))
    correlation = matrix / scale / scale[:, None]
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > ROUNDING:
        i, j = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
        raise InputError(
            f"the covariance is not symmetric: row {i + 1}, column {j + 1} is {matrix[i, j]:g} but "
            f"row {j + 1}, column {i + 1} is {matrix[j, i]:g}. Write out both triangles."
        )
    try:
        np.linalg.cholesky(correlation + ROUNDING * np.eye(size))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(correlation)
        raise InputError(
            f"the covariance is negative beyond rounding: its correlation matrix has the "
            f"eigenvalue {values[0]:.2g}, mostly along row {np.abs(vectors[:, 0]).argmax() + 1}. "
            "Check that row, or write the matrix with more digits."
        ) from None
    return (matrix + matrix.T) / 2


def checked_points(nu: ArrayLike, means: Array, cov: ArrayLike) -> tuple[Array, Array]:
    """Validated Ioffe times and covariance for data vectors along the last axis of `means`."""
    times = finite(nu, "nu", 1)
    limits.require(len(times), limits.SLICE_POINTS, "points", "Cut or average some.")
    if means.shape[-1] != len(times):
        raise InputError(f"{len(times)} values of nu but {means.shape[-1]} means. Give one each.")
    if times.min() < 0:
        raise InputError(
            f"nu[{times.argmin()}] is negative. Fold mirrored points first: Re M is even in nu "
            "and Im M is odd."
        )
    if times.max() == 0:
        raise InputError("every nu is 0. Give at least one point at positive nu.")
    limits.require(times.max(), limits.PHASE, "is the largest nu", "Check the units of nu.")
    return times, checked_covariance(cov, len(times))


def with_normalization(
    nu: Array, means: Array, cov: Array, normalization: float | None, part: str
) -> tuple[Array, Array, Array]:
    """Put M(0) = normalization in front as an exact point, unless the data hold it already."""
    if normalization is None or part == "im":
        return nu, means, cov
    value = finite([normalization], "normalization", 1)[0]
    exact = (nu == 0) & (cov.diagonal() <= (1e-12 * value) ** 2)
    if not exact.any():
        return np.insert(nu, 0, 0.0), np.insert(means, 0, value, axis=-1), np.pad(cov, (1, 0))
    if not np.allclose(means[..., exact], value, rtol=1e-6, atol=0):
        raise InputError(
            f"the normalization is {value:g}, but the data hold exactly "
            f"M(0) = {means[..., exact].flat[0]:g}. Correct one, or leave the normalization out."
        )
    return nu, means, cov


def whitening(spectrum: tuple[Array, Array], floor: float) -> Array:
    """W with W C W^T = 1, from the eigenvalues of C, raised to `floor`, and its eigenvectors.

    Dropping the small directions instead would discard exact points such as M(0) = 1.
    """
    values, vectors = spectrum
    return np.asarray((vectors / np.sqrt(np.maximum(values, floor))).T)


def errors_of(cov: Array) -> Array:
    """Standard deviations from a covariance whose diagonal may round to just below zero."""
    return np.sqrt(np.maximum(cov.diagonal(), 0))


def gaussian_noise(cov: Array, count: int, rng: np.random.Generator) -> Array:
    """`count` draws, one a row, with zero mean and a covariance that may be singular."""
    values, vectors = np.linalg.eigh(cov)
    # The symmetric root does not depend on the signs that LAPACK gives the eigenvectors.
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    root[:, cov.diagonal() <= 0] = 0
    return np.asarray(rng.standard_normal((count, len(cov))) @ root)
