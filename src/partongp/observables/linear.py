"""Data that are integrals of f with a user's own kernel."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.errors import InputError
from partongp.observables.data_set import DataSet, Frame

_ORDER = 12  # of the quadrature between two nodes


class Linear(DataSet):
    """datum = int K f dx, where `kernel(x)` gives K[datum, x] for a vector of x."""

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
