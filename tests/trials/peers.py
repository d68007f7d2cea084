"""The same fits by other means: fredipy, explicit inverses, and SciPy's least squares."""

import math
from collections.abc import Callable
from typing import Any

import fredipy
import numpy as np
from scipy.optimize import brentq, least_squares
from scipy.special import expit

from partongp import AnsatzFit, Posterior
from partongp.arrays import Array, whitening
from partongp.gp.grid import grid_for
from partongp.observables.fourier import fourier_rows


def log_kernel(x: Array, y: Array, sigma: float) -> Array:
    """The paper's kernel."""
    return np.asarray(
        sigma**2 * np.exp(-((np.log(x.reshape(-1, 1) / y.ravel()) / math.log(2)) ** 2) / 2)
    )


def _floored_cov(fit: Posterior) -> Array:
    values, vectors = np.linalg.eigh(fit.data_cov)
    return np.asarray((vectors * np.maximum(values, fit.settings.eigenvalue_floor)) @ vectors.T)


class _LogKernel(fredipy.kernels.Kernel):  # type: ignore[misc]
    def __init__(self, sigma: float) -> None:
        super().__init__()
        self.sigma = sigma

    def make(self, x: Array, y: Array, cache: bool = True) -> Array:
        return log_kernel(x, y, self.sigma)


class Fredipy:
    """A fit's problem on Simpson's rule. fredipy's prior has mean 0, so it fits f - sigma."""

    def __init__(self, fit: Posterior) -> None:
        wave = np.cos if fit.part == "re" else np.sin
        self.fit = fit
        self.rule = fredipy.integrators.Simpson_1D(1e-6, 1, 101)
        self.operator = fredipy.operators.Integral(lambda nu, x: wave(nu * x), self.rule)
        self.x = self.rule.w.ravel()
        weights = self.rule.prefactors.ravel() * self.rule.dw.item() / 3
        self.flat = wave(np.outer(fit.nu, self.x)) @ weights
        end = fit.nu.max()
        self.beyond = wave(np.outer(np.linspace(end, max(50, 6 * end), 200), self.x)) * weights
        self.cov = _floored_cov(fit)

    def predict(self, sigma: float, x: Array) -> tuple[Array, Array]:
        """Mean and covariance at x."""
        data = {"x": self.fit.nu, "y": self.fit.data_mean - sigma * self.flat, "cov_y": self.cov}
        constraint = fredipy.constraints.LinearEquality(self.operator, data)
        model = fredipy.models.GaussianProcess(_LogKernel(sigma), [constraint])
        mean, cov = model.predict(x, full_cov=True)
        return mean.ravel() + sigma, cov

    def widest(self, sigma: float) -> float:
        """The widest band beyond the last point, over the target."""
        cov = self.predict(sigma, self.x)[1]
        return math.sqrt(((self.beyond @ cov) * self.beyond).sum(axis=1).max()) / self.fit.target

    def sigma(self) -> float:
        """The root of the prescription by Brent's method, with SciPy's default tolerance."""
        return float(brentq(lambda sigma: self.widest(sigma) - 1, 0.1, 30))

    def rough_sigma(self) -> float:
        """The same to six digits, in logarithms, where the function is nearly straight."""
        ends = math.log(0.1), math.log(30)
        return math.exp(brentq(lambda t: math.log(self.widest(math.exp(t))), *ends, xtol=1e-6))


def explicit_band(fit: Posterior) -> tuple[Array, Array]:
    """The paper's formulae in double precision, with the inverse of C + B K B^T formed."""
    rows = fourier_rows(grid_for(fit.settings), fit.nu, fit.part)
    kernel = log_kernel(fit.x, fit.x, fit.sigma)
    gain = kernel @ rows.T @ np.linalg.inv(_floored_cov(fit) + rows @ kernel @ rows.T)
    mean = fit.sigma + gain @ (fit.data_mean - fit.sigma * rows.sum(axis=1))
    return mean, np.sqrt(np.abs((kernel - gain @ rows @ kernel).diagonal()))


def quadrature_model(nu: Array, part: str) -> Callable[[Any], Array]:
    """M(nu) from (amplitude, alpha, beta) on a fixed tanh-sinh rule of 201 points.

    The amplitude is M(0) for the real part and the slope at 0 for the imaginary part.
    """
    t = np.linspace(-5, 5, 201)
    u = np.pi * np.sinh(t)
    x = expit(u)
    log_x = -np.logaddexp(0, -u)
    log_rest = -np.logaddexp(0, u)
    wave = np.cos(np.outer(nu, x)) if part == "re" else np.sin(np.outer(nu, x)) / x
    shift = 1 if part == "re" else 2
    stretch = np.cosh(t)

    def model(point: Any) -> Array:
        weights = stretch * np.exp((point[1] + shift) * log_x + (point[2] + 1) * log_rest)
        return np.asarray(wave @ weights * (point[0] / weights.sum()))

    return model


def scipy_loop(fit: AnsatzFit, cov: Array, start: tuple[float, float] = (0.0, 3.0)) -> Array:
    """The chi-squared of each replica of a fit, from one call of least_squares each."""
    s = fit.settings
    real = fit.part == "re"
    model = quadrature_model(fit.nu, fit.part)
    weights = whitening(np.linalg.eigh(cov), s.floor_re if real else s.floor_im)
    # Closer to their limits than this, the exponents would outrun the fixed rule.
    bounds = [-np.inf, -0.9 if real else -1.9, -0.9], [np.inf, s.alpha_max, s.beta_max]

    def residuals(point: Array, data: Array) -> Array:
        return weights @ (model(point) - data)

    first = [1.0 if real else 0.2, *start]
    return np.array(
        [2 * least_squares(residuals, first, bounds=bounds, args=(row,)).cost for row in fit.data]
    )
