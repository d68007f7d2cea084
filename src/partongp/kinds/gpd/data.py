"""The data of a GPD: M(nu, xi, t) and generalised form factors, with one covariance."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, finite
from partongp.data.points import carried_errors, covariance_from
from partongp.errors import InputError
from partongp.kinds.gpd.result import require_kinematics
from partongp.observables.data_set import DataSet, checked_count, from_samples

_FARTHEST = 25  # nu
_CHECKED_WHOLE = 2000  # points, beyond which Cholesky's method alone judges a covariance


class GpdData(DataSet):
    """Each datum is M at its `nu`, or where `n` is a number, moment n at its xi.

    `conditions` is as in observables/effects.py.
    """

    kind = "generalised data"
    per_point = ("nu", "xi", "t", "n", "conditions")

    def __init__(
        self,
        nu: ArrayLike | None,
        xi: ArrayLike,
        t: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        n: ArrayLike | None = None,
        resampling: str | None = None,
        configurations: int | None = None,
        **conditions: ArrayLike | None,
    ) -> None:
        count = checked_count(configurations)
        if resampling is not None:
            mean, cov, _, count = from_samples(mean, cov, error, resampling, count)
        elif (carried := carried_errors(mean)) is not None:
            mean, cov = carried
        self.mean, self.shared = finite(mean, "mean", 1), {}
        limits.require(len(self.mean), limits.GPD_POINTS, "points", "Cut or average some.")
        self.counts = np.full(len(self.mean), float(count))
        self.cov = _covariance(cov, error, len(self.mean))
        self.xi, self.t = np.abs(self.one_each(xi, "xi")), self.one_each(t, "t")
        require_kinematics(self.xi, self.t)
        if self.t.min() < -30:
            raise InputError("-t is above 30 GeV^2. Check that t is in GeV^2.")
        self.n = (
            np.full(len(self.mean), np.nan)
            if n is None
            else np.resize(np.asarray(n, dtype=float), len(self.mean))
        )
        if np.size(0 if n is None else n) not in (1, len(self.mean)) or not set(
            self.n[~np.isnan(self.n)]
        ) <= set(range(11)):
            raise InputError(
                "n must be a whole number from 0 to 10 for each form factor. Correct it."
            )
        self.nu = np.where(np.isnan(self.n), self.one_each(0 if nu is None else nu, "nu"), 0)
        if self.nu.min() < 0:
            raise InputError(
                "nu is negative. Fold mirrored points first: Re M is even in nu and Im M is odd."
            )
        limits.require(self.nu.max(), _FARTHEST, "is the largest nu", "Cut the points beyond.")
        self.conditions = {k: self.one_each(v, k) for k, v in conditions.items() if v is not None}


class FormFactors(GpdData):
    """int dx x^n H at xi = 0, which is A_(n+1,0), against t in GeV^2."""

    def __init__(
        self,
        n: ArrayLike,
        t: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        **more: Any,
    ) -> None:
        super().__init__(None, 0, t, mean, cov, error=error, n=finite(np.ravel(n), "n", 1), **more)


def _covariance(cov: ArrayLike | None, error: ArrayLike | None, size: int) -> Array:
    """A large one is checked in strips and is not copied, since each copy takes up to 0.5 GB."""
    if size <= _CHECKED_WHOLE or (cov is None) == (error is None):
        return covariance_from(cov, error, size)
    if cov is None:
        errors = finite(np.ravel(error), "error", 1)  # type: ignore[arg-type]
        if len(errors) not in (1, size) or errors.min() < 0:
            raise InputError(
                f"error must hold {size} standard deviations, none negative. Correct it."
            )
        return np.diag(np.resize(errors, size) ** 2)
    matrix = np.asarray(cov, dtype=float)
    if matrix.shape != (size, size):
        return covariance_from(matrix, None, size)
    scale = np.sqrt(np.abs(matrix.diagonal()))
    for at in range(0, size, 200):
        some = slice(at, at + 200)
        if not np.all(
            np.abs(matrix[some] - matrix[:, some].T) <= 1e-4 * np.outer(scale[some], scale)
        ):
            raise InputError(
                f"the covariance is not finite and symmetric, in a row from {at + 1} on. "
                "Correct it."
            )
    return matrix


def from_momenta(before: Array, after: Array, z: Array, mass: float) -> tuple[Array, Array, Array]:
    """nu, xi and t from the hadron's momenta [point, 3] and mass in GeV, and z in 1 / GeV.

    The Wilson line is along the third axis: nu = z (p + p') / 2 and xi = (p - p') / (p + p').
    """
    total = before[:, 2] + after[:, 2]
    if np.any((total == 0) & (before[:, 2] != 0)):
        raise InputError("a point has momenta that are opposite along z, so |xi| >= 1. Cut it.")
    energy = np.sqrt(mass**2 + (after**2).sum(axis=1)) - np.sqrt(mass**2 + (before**2).sum(axis=1))
    xi = (before[:, 2] - after[:, 2]) / np.where(total == 0, 1, total)
    return z * total / 2, xi, np.minimum(energy**2 - ((after - before) ** 2).sum(axis=1), 0)
