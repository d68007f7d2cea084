"""The customary continuation: the points are interpolated, and A exp(-m z) / lambda^d goes on."""

from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, gaussian_noise, whitening
from partongp.data.sources import root_of
from partongp.kinds.lamet.kernel import lambdas

_MASSES = np.tile(np.geomspace(0.1, 2, 20), 17)  # m in GeV
_POWERS = np.repeat(np.linspace(0, 4, 17), 20)  # d
_STARTS = (0.65, 0.75, 0.85)  # of the windows of the fit, as shares of the last lambda
_FEWEST_IN_WINDOW = 4
_REPLICAS = 100
FEWEST_POINTS = _FEWEST_IN_WINDOW + 2  # with h(0)


class _Window(NamedTuple):
    """`overlaps` takes its points to their overlap with each tail, which has that of `lengths`."""

    points: slice
    overlaps: Array
    lengths: Array


class TailFit:
    """rows @ h, from points at the lambdas `at`, which increase from 0. `momentum` is in GeV."""

    def __init__(self, at: Array, cov: Array, momentum: float, rows: Array) -> None:
        from scipy.interpolate import CubicSpline

        last = at[-1]  # where the tail takes over from the points

        def tails(where: Array) -> Array:
            falling = np.outer(_MASSES / momentum, where - last)
            return np.asarray(np.exp(-falling - np.outer(_POWERS, np.log(where / last))))

        near = lambdas() <= last
        self._from_points = rows[:, near] @ CubicSpline(at, np.eye(len(at)))(lambdas()[near])
        self._from_tails = tails(lambdas()[~near]) @ rows[:, ~near].T
        self._cov = cov
        self._noise = gaussian_noise(cov, _REPLICAS, np.random.default_rng(0))

        floor = 1e-8 * cov.diagonal().max() + 1e-14
        starts = np.minimum(
            np.searchsorted(at, last * np.array(_STARTS)), len(at) - _FEWEST_IN_WINDOW
        )
        self._windows = []
        for start in np.unique(starts):
            points = slice(start, None)
            white = whitening(np.linalg.eigh(cov[points, points]), floor)
            shapes = tails(at[points]) @ white.T
            lengths = np.linalg.norm(shapes, axis=1)
            self._windows.append(_Window(points, white.T @ shapes.T / lengths, lengths))

    def replicas(self, mean: Array) -> Array:
        """The result for seeded replicas of the points and for each window, one a row."""
        noisy = mean + self._noise
        interpolated = noisy @ self._from_points.T
        results = []
        for window in self._windows:
            overlaps = noisy[:, window.points] @ window.overlaps
            best = np.abs(overlaps).argmax(axis=1)
            amplitudes = overlaps[np.arange(_REPLICAS), best] / window.lengths[best]
            results.append(interpolated + amplitudes[:, None] * self._from_tails[best])
        return np.concatenate(results)

    def gain(self, mean: Array) -> Array:
        """The slope of the replicas' mean by the points.

        The fit picks from a table of tails, so each slope is taken over one error, in the
        directions in which the points vary independently.
        """
        directions = root_of(self._cov)
        slopes = np.zeros((len(self._from_points), directions.shape[1]))
        for k, step in enumerate(directions.T):
            slopes[:, k] = (self.replicas(mean + step) - self.replicas(mean - step)).mean(
                axis=0
            ) / 2
        return np.asarray(slopes @ np.linalg.pinv(directions))
