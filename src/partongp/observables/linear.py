"""Data that are integrals of f with a user's own kernel."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.observables.data_set import DataSet, Frame

_ORDER = 12  # of the quadrature between two nodes


@with_shared_parameters
class Linear(DataSet):
    """Integrals int K(x) f(x) dx with kernels of your own, as a data set for `fit`.

    Parameters
    ----------
    kernel : callable
        Takes a vector of x, and gives K indexed [datum, x].
    mean : array_like
        The integrals.
    {errors}
    {samples}
    name : str, optional
        What results and warnings call this data set.
    **more
        The last three keywords above.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> s = np.array([1.0, 3.0, 9.0])
    >>> mean = 2 * (s - 1 + np.exp(-s)) / s**2  # the Laplace transform of f = 2 (1 - x)
    >>> data = partongp.Linear(lambda x: np.exp(-np.outer(s, x)), mean, error=0.002)
    >>> partongp.fit(data, normalization=1).at(0.5)
    <Gaussian: 1.02 +/- 0.13>
    """

    kind = "linear data"
    per_point = ("_index",)

    def __init__(
        self,
        kernel: Callable[[Array], ArrayLike],
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        **more: Any,
    ) -> None:
        super().__init__(mean, cov, error, **more)
        if not callable(kernel):
            raise InputError("kernel must be a function that gives K[datum, x]. Pass one.")
        self._kernel = kernel
        self._index = np.arange(len(self.mean))
        self._size = len(self.mean)

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to the data, by quadrature of the kernel."""
        x, dx = frame.grid.quadrature(_ORDER)
        kernel = finite(np.atleast_2d(self._kernel(x)), "kernel(x)", 2)
        if kernel.shape != (self._size, len(x)):
            raise InputError(
                f"kernel(x) has shape {kernel.shape}, but {self._size} data at {len(x)} values of "
                "x need a row for each datum and a column for each x. Correct the kernel."
            )
        rows = np.array([frame.grid.sum_row(x, dx * weight) for weight in kernel[self._index]])
        return frame.at_scale(rows, None)
