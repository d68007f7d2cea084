"""The nodes in x, and the not-a-knot cubic spline that joins them.

Everything here returns rows: a row times the values on the nodes is a number such as f(x) or
an integral of f. SciPy gives the map from those values to f''. The rows are then formed from
two neighbouring nodes, which needs a quarter of the memory of SciPy's table of coefficients.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from partongp.arrays import Array, Index, gauss_legendre
from partongp.settings import Settings

_VALUES_AT_ONCE = 2_000_000


class Grid:
    """Increasing nodes `x`. The spline's first piece continues down to x = 0."""

    def __init__(self, x: Array) -> None:
        from scipy.interpolate import CubicSpline

        self.x = x
        self.x.flags.writeable = False
        self._step = np.diff(x)
        self.widest_step = float(self._step.max())
        self._curvature = CubicSpline(x, np.eye(len(x)))(x, 2)
        self._rules: dict[int, tuple[Array, Array]] = {}

    def interpolation_rows(self, x: Array) -> Array:
        """Rows that give f(x)."""
        piece = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self._step) - 1)
        left, right, bend_left, bend_right = self._pieces(piece, x)
        rows = bend_left[:, None] * self._curvature[piece]
        rows += bend_right[:, None] * self._curvature[piece + 1]
        row = np.arange(len(x))
        rows[row, piece] += left
        rows[row, piece + 1] += right
        return np.asarray(rows)

    def sum_row(self, x: Array, weights: Array) -> Array:
        """The row that gives the sum of weights times f(x), for very many x."""
        piece = np.clip(np.searchsorted(self.x, x) - 1, 0, len(self._step) - 1)
        left, right, bend_left, bend_right = (
            np.bincount(piece + side, weights * share, len(self.x))
            for side, share in zip((0, 1, 0, 1), self._pieces(piece, x), strict=True)
        )
        return np.asarray(left + right + (bend_left + bend_right) @ self._curvature)

    def integral_rows(
        self, weight: Callable[[Array, Array], Array], labels: Array, order: int
    ) -> Array:
        """For each label, the row that gives the integral of weight(label, x) f(x) from 0.

        Each piece of the spline gets a Gauss-Legendre rule with `order` points.
        """
        nodes, basis = self._rule(order)
        rows = np.zeros((len(labels), len(self.x)))
        bends = np.zeros_like(rows)
        stride = max(1, _VALUES_AT_ONCE // nodes.size)
        for start in range(0, len(labels), stride):
            batch = slice(start, start + stride)
            left, right, bend_left, bend_right = (
                weight(labels[batch, None], nodes[:, None, :]) @ basis
            ).T
            rows[batch, :-1] = left
            rows[batch, 1:] += right
            bends[batch, :-1] = bend_left
            bends[batch, 1:] += bend_right
        return np.asarray(rows + bends @ self._curvature)

    def quadrature(self, order: int) -> tuple[Array, Array]:
        """Points and weights from 0 to the last node, which also take a mild power at x = 0."""
        edges = np.concatenate([[0], self.x[1] * 0.2 ** np.arange(12, 0, -1), self.x[1:]])
        roots, weights = gauss_legendre(order)
        half = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + half * (roots + 1)).ravel(), (half * weights).ravel()

    def _pieces(self, piece: Index, x: Array) -> Array:
        """The factors of f and f'' at the two ends of `piece` in the spline's value at x."""
        step = self._step[piece]
        t = (x - self.x[piece]) / step
        s = 1 - t
        bend = -s * t * step**2 / 6
        return np.array([s, t, bend * (1 + s), bend * (1 + t)])

    def _rule(self, order: int) -> tuple[Array, Array]:
        if order not in self._rules:
            roots, weights = gauss_legendre(order)
            edges = np.concatenate([[0.0], self.x[1:]])
            half = np.diff(edges)[:, None] / 2
            nodes = edges[:-1, None] + half * (roots + 1)
            basis = self._pieces(np.arange(len(half))[:, None], nodes) * half * weights
            self._rules[order] = nodes, np.ascontiguousarray(basis.transpose(1, 2, 0))
        return self._rules[order]


def grid_for(settings: Settings) -> Grid:
    """The grid that the settings describe, built once."""
    return _grid(settings.x_min, settings.x_max, settings.grid_points, settings.grid_spacing)


@lru_cache(maxsize=8)
def _grid(x_min: float, x_max: float, points: int, spacing: str) -> Grid:
    spaced = np.geomspace if spacing == "log" else np.linspace
    return grid_through(spaced(x_min, x_max, points))


def grid_through(x: Array) -> Grid:
    """The grid with these nodes, built once."""
    return _through(np.asarray(x, dtype=float).tobytes())


@lru_cache(maxsize=8)
def _through(nodes: bytes) -> Grid:
    return Grid(np.frombuffer(nodes))
