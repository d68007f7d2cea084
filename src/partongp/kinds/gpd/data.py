"""The data of a GPD: M(nu, xi, t) and generalised form factors, with one covariance."""

from types import MappingProxyType
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Mask, finite
from partongp.data.points import carried_errors, covariance_from
from partongp.declarations.columns import SCALE
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.kinds.gpd import SKEWNESS, TRANSFER
from partongp.observables.data_set import DataSet, checked_count, from_samples
from partongp.settings import PARTS, Part

LARGEST_POWER = 10  # of x in a moment
_LARGEST_NU = 25
_CHECKED_WHOLE = 2000  # points, beyond which Cholesky's method alone judges a covariance
_STRIP = 200  # rows of a large covariance that are checked at once


class GpdData(DataSet):
    """Each datum is M at its `nu`; or if it `is_form_factor`, moment `n` at its xi.

    `imaginary` gives the part of each M. A form factor belongs to the part of its parity.
    """

    kind = "generalised data"
    declared_by = "gpd"
    per_point = (
        "nu",
        "xi",
        "t",
        "n",
        "is_form_factor",
        "imaginary",
        "skew_phase",
        "scales",
        "conditions",
    )
    section_keys = MappingProxyType({"gpd.amplitude": "H"})

    def __init__(
        self,
        nu: ArrayLike,
        xi: ArrayLike,
        t: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        imaginary: ArrayLike = False,
        resampling: str | None = None,
        configurations: int | None = None,
        name: str | None = None,
        **conditions: ArrayLike | None,
    ) -> None:
        self.name = name
        self.shared = {}
        count = checked_count(configurations)
        if resampling is not None:
            mean, cov, self.shared, count = from_samples(mean, cov, error, resampling, count)
        elif (carried := carried_errors(mean)) is not None:
            mean, cov = carried
        self.mean = finite(mean, "mean", 1)
        limits.require(len(self.mean), limits.GPD_POINTS, "points", "Cut or average some.")
        self.counts = np.full(len(self.mean), float(count))
        self.cov = _covariance(cov, error, len(self.mean))

        self.nu = self.one_each(nu, "nu")
        self.xi = np.abs(self.one_each(xi, "xi"))
        self.skew_phase = self.one_each(xi, "xi") * self.nu  # xi nu, with the sign of xi
        self.t = self.one_each(t, "t")
        self.imaginary = self.one_each(imaginary, "part") == 1
        self.is_form_factor = np.zeros(len(self.mean), dtype=bool)
        self.n = np.zeros(len(self.mean))
        self.scales = np.full(len(self.mean), np.nan)  # of form factors in GeV, if they state one
        SKEWNESS.require(self.xi)
        TRANSFER.require(self.t)
        if self.nu.min() < 0:
            raise InputError(
                "nu is negative. Fold mirrored points first: Re M is even in nu and Im M is odd."
            )
        limits.require(self.nu.max(), _LARGEST_NU, "is the largest nu", "Cut the points beyond.")

        given = {key: value for key, value in conditions.items() if value is not None}
        stated = {key: self.one_each(value, key) for key, value in given.items()}
        self.set_conditions(stated, given.get("spacing_fm"))
        self._classify()

    def set_form_factors(self, rows: Mask, n: ArrayLike) -> None:
        """Say that these data are the moments `n`, and no matrix elements."""
        powers = np.where(rows, self.one_each(n, "n"), 0)
        if not set(powers.tolist()) <= set(range(LARGEST_POWER + 1)):
            raise InputError(
                f"n must be a whole number from 0 to {LARGEST_POWER} for each form factor. "
                "Correct it."
            )
        self.is_form_factor = rows
        self.n = powers
        self.nu = np.where(rows, 0, self.nu)
        self.imaginary = np.where(rows, powers % 2 == 1, self.imaginary)
        self._classify()

    def set_scales(self, scales: Array) -> None:
        """Say at which mu in GeV each form factor holds, or NaN for none."""
        SCALE.require(scales)
        stated = scales[self.is_form_factor]
        if np.isnan(stated).any() and not np.isnan(stated).all():
            raise InputError(
                "some form factors state their scale mu, and others none. Give all one."
            )
        self.scales = scales
        distinct = set(stated[~np.isnan(stated)].tolist())
        self.mu = distinct.pop() if len(distinct) == 1 and not self.has_rest_value else None

    def _classify(self) -> None:
        self.has_rest_value = not self.is_form_factor.all()
        self.has_scale = "z_fm" in self.conditions or not self.has_rest_value

    def only(self, kept: Mask) -> Self:
        """Some of the data, which may be form factors alone."""
        some = super().only(kept).but()
        some._classify()
        return some

    def name_of(self, point: int) -> str:
        """Such as 'nu = 2, xi = 0.1, t = -0.5'."""
        first = (
            f"n = {self.n[point]:g}" if self.is_form_factor[point] else f"nu = {self.nu[point]:.4g}"
        )
        return f"{first}, xi = {self.xi[point]:.4g}, t = {self.t[point]:.4g}"

    def doubts(self) -> list[str]:
        """A point that is given twice."""
        table = np.column_stack(
            [self.n, self.nu, self.skew_phase, self.t, self.imaginary, self.mean]
        )
        measured = np.flatnonzero(self.cov.diagonal() > 0)
        _, first, counts = np.unique(table[measured], axis=0, return_index=True, return_counts=True)
        if counts.max(initial=0) < 2:
            return []
        name = self.name_of(measured[first[counts.argmax()]])
        return [f"The point at {name} is given twice, and counts twice. Remove one."]

    def parts(self) -> set[Part]:
        """The parts of M that it has data of."""
        return {PARTS[imaginary] for imaginary in set(self.imaginary.tolist())}

    def over(self, size: float) -> Self:
        """Form factors beside matrix elements are of the result, and stay as they are."""
        if size == 1:
            return self
        return self.times(np.where(self.is_form_factor & self.has_rest_value, 1, 1 / size))

    def times(self, factors: Array) -> Self:
        """Each datum times its factor."""
        return self.but(
            mean=factors * self.mean,
            cov=factors[:, None] * self.cov * factors,
            shared={key: factors[:, None] * loadings for key, loadings in self.shared.items()},
        )


@with_shared_parameters
class FormFactors(GpdData):
    """Generalised form factors A_(n+1,0)(t) = int dx x^n H(x, 0, t), as a data set for a GPD.

    Parameters
    ----------
    n : array_like of int
        The power of x, for each point or for all. n = 0 is the elastic form factor.
    t : array_like
        The squared momentum transfer in GeV^2, which is not positive.
    mean : array_like
        The form factors.
    {errors}
    mu : float, optional
        Their MS-bar scale in GeV; by default that of the fit.
    {samples}
    name : str, optional
        What results and warnings call this data set.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> t = -np.linspace(0.1, 1, 5)
    >>> dipole = partongp.FormFactors(0, t, 1 / (1 - t / 0.7) ** 2, error=0.01)  # synthetic
    >>> dipole
    <FormFactors: 5 data>
    """

    def __init__(
        self,
        n: ArrayLike,
        t: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        mu: float | None = None,
        resampling: str | None = None,
        configurations: int | None = None,
        name: str | None = None,
    ) -> None:
        super().__init__(
            0,
            0,
            t,
            mean,
            cov,
            error=error,
            resampling=resampling,
            configurations=configurations,
            name=name,
        )
        self.set_form_factors(np.ones(len(self.mean), dtype=bool), n)
        if mu is not None:
            self.set_scales(self.one_each(mu, "mu"))


def _covariance(cov: ArrayLike | None, error: ArrayLike | None, size: int) -> Array:
    """A large one is checked in strips and is not copied, since each copy takes up to 0.5 GB."""
    if size > _CHECKED_WHOLE and cov is None and error is not None:
        errors = finite(np.ravel(error), "error", 1)
        if len(errors) not in (1, size) or errors.min() < 0:
            raise InputError(
                f"error must hold {size} standard deviations, none negative. Correct it."
            )
        return np.diag(np.resize(errors, size) ** 2)
    if size <= _CHECKED_WHOLE or error is not None or cov is None:
        return covariance_from(cov, error, size)
    matrix = np.asarray(cov, dtype=float)
    if matrix.shape != (size, size):
        return covariance_from(matrix, None, size)  # which refuses it

    errors = np.sqrt(np.abs(matrix.diagonal()))
    for start in range(0, size, _STRIP):
        strip = slice(start, start + _STRIP)
        asymmetry = np.abs(matrix[strip] - matrix[:, strip].T)
        if not np.all(asymmetry <= 1e-4 * np.outer(errors[strip], errors)):
            raise InputError(
                f"the covariance is not finite and symmetric, in a row from {start + 1} on. "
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
