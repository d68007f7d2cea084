"""Array types, and the checks and factorisations that all fits share."""

from functools import lru_cache
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from partongp.errors import InputError

Array: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
Index: TypeAlias = NDArray[np.intp]

# A correlation matrix printed with five digits can be this far from symmetric and positive.
ROUNDING = 1e-4
# Squares and inverse squares of anything larger would leave the range of a double.
LARGEST = 1e100
_SMALL = 300  # points, up to which a search for independent blocks costs more than it saves
_LONE_POINTS_IN_A_BLOCK = 50


def largest(values: Array) -> float:
    """The same as `values.max()`, NaN too, at a fraction of its fixed cost on a small array."""
    return float(values.item(values.argmax()))


def smallest(values: Array) -> float:
    """The same for `values.min()`."""
    return float(values.item(values.argmin()))


def finite(values: ArrayLike, name: str, ndim: Literal[1, 2]) -> Array:
    """A copy of `values` as real, finite numbers with `ndim` axes."""
    if isinstance(values, np.ma.MaskedArray) and np.ma.is_masked(values):
        raise InputError(f"{name} has masked entries that cannot be left out. Fill them in.")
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
    if not largest(np.abs(array)) < LARGEST:
        at = np.argwhere(~(np.abs(array) < LARGEST))[0].tolist()
        raise InputError(f"{name}{at} is {array[tuple(at)]}. Correct it or remove that point.")
    return array


@lru_cache(maxsize=64)
def gauss_legendre(count: int) -> tuple[Array, Array]:
    """Nodes and weights on [-1, 1]. They are kept, since NumPy solves an eigenproblem for them."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    nodes.flags.writeable = False
    weights.flags.writeable = False
    return nodes, weights


def independent_blocks(cov: Array) -> list[Index]:
    """The sets of points with no covariance between them. A small matrix is left whole."""
    if len(cov) <= _SMALL:
        return [np.arange(len(cov))]
    from scipy.sparse import csgraph, csr_array

    count, labels = csgraph.connected_components(csr_array(cov != 0), directed=False)
    sizes = np.bincount(labels, minlength=count)
    blocks = [np.flatnonzero(labels == label) for label in np.flatnonzero(sizes > 1)]
    lone = np.flatnonzero(sizes[labels] == 1)
    for start in range(0, len(lone), _LONE_POINTS_IN_A_BLOCK):
        blocks.append(lone[start : start + _LONE_POINTS_IN_A_BLOCK])
    return blocks


def block_diagonal(pieces: list[Array]) -> Array:
    """The covariance of independent sets of points."""
    if len(pieces) == 1:
        return pieces[0]
    from scipy.linalg import block_diag

    return np.asarray(block_diag(*pieces))


def is_correlated(cov: Array) -> bool:
    """Whether anything stands off the diagonal."""
    return bool(np.count_nonzero(cov) > np.count_nonzero(cov.diagonal()))


def checked_covariance(cov: ArrayLike, size: int) -> Array:
    """`cov` made exactly symmetric, if it is a covariance of `size` points up to rounding."""
    try:
        shape = np.shape(cov)
    except ValueError:
        shape = ()
    if shape != (size, size):
        raise InputError(
            f"the covariance has shape {shape}, but {size} points need {size} by {size}. Give a "
            "row and a column for each point, or the errors of independent points as 'error'."
        )
    matrix = finite(cov, "the covariance", 2)
    if not is_correlated(matrix) and smallest(matrix) >= 0:
        return matrix
    blocks = independent_blocks(matrix)
    if len(blocks) == 1:
        return _checked_block(matrix, blocks[0])
    for block in blocks:
        matrix[np.ix_(block, block)] = _checked_block(matrix[np.ix_(block, block)], block)
    return matrix


def _checked_block(matrix: Array, rows: Index) -> Array:
    variance = np.abs(matrix.diagonal())
    scale = np.sqrt(variance + (1e-12 * largest(variance) + 1e-300))
    correlation = matrix / scale / scale[:, None]
    is_symmetric = (matrix == matrix.T).all()
    if not is_symmetric:
        _require_nearly_symmetric(matrix, correlation, rows)
    try:
        np.linalg.cholesky(correlation + ROUNDING * np.eye(len(rows)))
    except np.linalg.LinAlgError:
        values, vectors = np.linalg.eigh(correlation)
        row = rows[np.abs(vectors[:, 0]).argmax()] + 1
        raise InputError(
            f"the covariance is negative beyond rounding: its correlation matrix has the "
            f"eigenvalue {values[0]:.2g}, mostly along row {row}. Check that row, or write the "
            "matrix with more digits."
        ) from None
    return matrix if is_symmetric else (matrix + matrix.T) / 2


def _require_nearly_symmetric(matrix: Array, correlation: Array, rows: Index) -> None:
    asymmetry = np.abs(correlation - correlation.T)
    if asymmetry.max() > ROUNDING:
        i, j = np.unravel_index(asymmetry.argmax(), asymmetry.shape)
        row = rows[i] + 1
        column = rows[j] + 1
        raise InputError(
            f"the covariance is not symmetric: row {row}, column {column} is {matrix[i, j]:g} but "
            f"row {column}, column {row} is {matrix[j, i]:g}. Write out both triangles."
        )


def spectrum_of(cov: Array) -> tuple[Array, Array]:
    """Eigenvalues, in any order, and eigenvectors."""
    return np.linalg.eigh(cov) if is_correlated(cov) else (cov.diagonal(), np.eye(len(cov)))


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
