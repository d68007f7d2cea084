"""Fit N x^alpha (1-x)^beta to Gaussian replicas of the data."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.ansatz import shape
from partongp.ansatz.minimize import minimize
from partongp.ansatz.transform import (
    ALPHA_SHIFT,
    chebyshev_averages,
    log_beta,
    power_law,
    transform,
    wave_coefficients,
)
from partongp.arrays import (
    Array,
    Mask,
    finite,
    gaussian_noise,
    whitening,
)
from partongp.data.points import checked_points, data_scale
from partongp.declarations.lazy import FIGURE
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.rounding import with_error
from partongp.settings import AnsatzSettings, Part, checked_part

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MARGIN = 1e-4  # alpha and beta stay this far above the values at which M diverges
_VALUES_AT_ONCE = 250_000


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AnsatzFit:
    """The fits of N x^alpha (1-x)^beta that `fit_ansatz` gives. Arrays have one entry a replica.

    Attributes
    ----------
    alpha, beta, norm : numpy.ndarray
        The exponents and N.
    chi2 : numpy.ndarray
        The chi-squared of each replica.
    converged, at_bound : numpy.ndarray of bool
        Whether its fit has converged, and whether it has ended at a bound of the exponents.
    data : numpy.ndarray
        The values that were fitted, indexed [replica, point].
    nu, part, settings, about
        The Ioffe times, the part of M, the settings, and where the data came from.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> ansatz = partongp.fit_ansatz(nu, mean, error=0.002, normalization=1, replicas=200)
    >>> ansatz.at([0.25, 0.5]).mean(axis=0).round(1)
    array([1.5, 1. ])
    """

    stored_as: ClassVar[str] = "ansatz"

    alpha: Array
    beta: Array
    norm: Array
    chi2: Array
    converged: Mask
    at_bound: Mask
    data: Array
    nu: Array
    part: Part
    settings: AnsatzSettings
    about: Mapping[str, Any] = field(default_factory=dict)

    def at(self, x: ArrayLike) -> Array:
        """Evaluate the function of each replica.

        Parameters
        ----------
        x : array_like
            Momentum fractions between 0 and 1.

        Returns
        -------
        numpy.ndarray
            f, indexed [replica, x].
        """
        where = finite(np.ravel(x), "x", 1)
        if where.min() <= 0 or where.max() >= 1:
            raise InputError("x must lie between 0 and 1, since the ansatz may diverge at both.")
        return power_law(where, self.alpha, self.beta, self.norm)

    def fourier(self, nu: ArrayLike) -> Array:
        """Evaluate the Fourier transform of each replica.

        Parameters
        ----------
        nu : array_like
            Ioffe times.

        Returns
        -------
        numpy.ndarray
            The fitted part of M, indexed [replica, nu].
        """
        return transform(finite(np.ravel(nu), "nu", 1), self.alpha, self.beta, self.norm, self.part)

    @property
    def modes(self) -> list[tuple[float, float, float]]:
        """Median alpha, median beta and share of the replicas for each mode, largest first.

        A pile at a bound is no mode, so those replicas are in none. Where most end there, the
        rest are only the slope that leads to it, and there is no mode at all.
        """
        alpha = self.alpha[~self.at_bound]
        beta = self.beta[~self.at_bound]
        count = len(self.alpha)
        if len(alpha) < count / 2:
            return []
        # The valleys differ in how peaked f is, which a + b measures.
        total = np.log(alpha + ALPHA_SHIFT[self.part] + beta + 1)
        return [
            (
                float(np.median(alpha[members])),
                float(np.median(beta[members])),
                len(members) / count,
            )
            for members in shape.split_modes(total)
            if len(members) >= shape.SMALLEST_MODE * count
        ]

    @property
    def warnings(self) -> list[str]:
        """The ways in which the replicas are not Gaussian."""
        warnings = []
        if len(modes := self.modes) > 1:
            warnings.append(f"The ansatz's replicas fall into {len(modes)} modes.")
        for stuck, trouble in (
            (self.at_bound, "end at a bound"),
            (~self.converged, "do not converge"),
        ):
            if stuck.mean() > shape.LARGEST_SHARE_STUCK:
                warnings.append(f"{stuck.mean():.0%} of the ansatz's replicas {trouble}.")
        distance = max(map(shape.distance_from_normal, (self.alpha, self.beta)))
        # The second term is what a normal sample of this size may show by chance.
        if not warnings and distance > max(shape.LARGEST_DISTANCE, len(self.alpha) ** -0.5):
            warnings.append("The ansatz's exponents are far from normally distributed.")
        return warnings

    @property
    def gaussian(self) -> bool:
        """Whether a band describes the replicas."""
        return not self.warnings

    def plot(self) -> "Figure":
        """Draw the replicas, in x and in nu.

        Returns
        -------
        matplotlib.figure.Figure
            It is neither shown nor saved.
        """
        figure: Figure = FIGURE(self)
        return figure

    def __repr__(self) -> str:
        a, b = (with_error(exponent.mean(), exponent.std()) for exponent in (self.alpha, self.beta))
        start = f"<AnsatzFit: {len(self.alpha)} replicas, alpha = {a}, beta = {b}>"
        return "\nwarning: ".join([start, *self.warnings])


@with_shared_parameters
def fit_ansatz(
    nu: ArrayLike,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    replicas: int = 1000,
    seed: int = 0,
    *,
    error: ArrayLike | None = None,
    normalization: float | None = None,
    hadron: str | None = None,
    flavour: str | None = None,
    **settings: Any,
) -> AnsatzFit:
    """Fit N x^alpha (1-x)^beta on [0, 1] to replicas that are drawn from the data.

    Parameters
    ----------
    nu : array_like
        The Ioffe times z P, in any order and none negative.
    mean : array_like
        M at those Ioffe times.
    {errors}
    part : {"re", "im"}, default "re"
        The part of M that the points are of.
    replicas : int, default 1000
        The number of Gaussian draws from the data, each of which is fitted.
    seed : int, default 0
        Of those draws.
    normalization : float, optional
        The exact M(0), which is added to a real part as one more point.
    {names}
    floor_re, floor_im : float, default 1e-7 and 1e-13
        The least eigenvalue of the covariance for each part, in the square of the size of the data.
    alpha_max, beta_max : float, default 50 and 200
        The upper bounds of the exponents.
    **settings
        The keywords above that the signature does not list.

    Returns
    -------
    AnsatzFit
        The parameters of every replica. None is dropped: see `converged` and `at_bound`.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> ansatz = partongp.fit_ansatz(nu, mean, error=0.002, normalization=1, replicas=200)
    >>> round(float(ansatz.beta.mean()), 1)
    1.0
    """
    ansatz_settings = AnsatzSettings.parse({"replicas": replicas, **settings})
    side = checked_part(part)
    points = checked_points(nu, mean, cov, error, normalization if side == "re" else None)
    times = points.nu
    means = points.means
    matrix = points.cov
    limits.require(replicas * len(times), limits.SAMPLE_VALUES, "values", "Use fewer replicas.")
    data = means + gaussian_noise(matrix, ansatz_settings.replicas, np.random.default_rng(seed))
    names = {key: name for key, name in (("hadron", hadron), ("flavour", flavour)) if name}
    return replace(fit_replicas(times, data, matrix, side, ansatz_settings), about=names)


def fit_replicas(
    nu: Array, data: Array, cov: Array, part: Part, settings: AnsatzSettings
) -> AnsatzFit:
    """Fit each row of `data`."""
    weights = _weights(nu, data.mean(axis=0), cov, part, settings)
    design = weights @ wave_coefficients(nu, part)
    shift = np.array([ALPHA_SHIFT[part], 1])
    lower = np.log([MARGIN, MARGIN])
    upper = np.log(shift + np.array([settings.alpha_max, settings.beta_max]))
    stride = max(1, _VALUES_AT_ONCE // max(design.shape))
    minima = [
        minimize(design, weights @ data[start : start + stride].T, lower, upper)
        for start in range(0, len(data), stride)
    ]
    log_ab = np.hstack([minimum.log_ab for minimum in minima])
    a, b = np.exp(log_ab)
    return AnsatzFit(
        alpha=a - shift[0],
        beta=b - shift[1],
        norm=np.hstack([minimum.amplitude for minimum in minima]) * np.exp(-log_beta(a, b)),
        chi2=np.hstack([minimum.chi2 for minimum in minima]),
        converged=np.hstack([minimum.converged for minimum in minima]),
        at_bound=((lower + 1e-6 > log_ab.T) | (upper - 1e-6 < log_ab.T)).any(axis=1),
        data=data,
        nu=nu,
        part=part,
        settings=settings,
    )


def chi2_at(
    alpha: Array,
    beta: Array,
    nu: Array,
    mean: Array,
    cov: Array,
    part: Part,
    settings: AnsatzSettings,
) -> Array:
    """The chi-squared of the data at each pair of exponents, with N solved for."""
    weights = _weights(nu, mean, cov, part, settings)
    a = alpha.ravel() + ALPHA_SHIFT[part]
    b = beta.ravel() + 1
    design = weights @ wave_coefficients(nu, part)
    shapes = design @ chebyshev_averages(a, b, design.shape[1])[:, 0]
    data = weights @ mean
    residuals = data[:, None] - shapes * (data @ shapes) / (shapes**2).sum(axis=0)
    return np.asarray((residuals**2).sum(axis=0).reshape(alpha.shape))


def _weights(nu: Array, mean: Array, cov: Array, part: Part, settings: AnsatzSettings) -> Array:
    floor = settings.floor_re if part == "re" else settings.floor_im
    return whitening(np.linalg.eigh(cov), floor * data_scale(nu, mean, cov) ** 2)
