"""The closure test: samples of a known distribution, and how far down in x they are recovered."""

from dataclasses import replace
from typing import Any

import numpy as np

from partongp.ansatz.transform import log_beta, power_law, transform
from partongp.arrays import Array
from partongp.config import ClosureCase, Population
from partongp.data.resampling import mean_and_covariance
from partongp.errors import InputError
from partongp.fits.arrays import reconstruct
from partongp.results.gaussian import Gaussian
from partongp.results.posterior import Posterior
from partongp.settings import Settings
from partongp.storage.provenance import provenance
from partongp.storage.results import Samples


def draw_samples(population: Population, seed: int) -> Samples:
    """N x^alpha (1-x)^beta with normal exponents, and N such that the integral is 1."""
    rng = np.random.default_rng(seed)
    alpha = rng.normal(population.alpha_mean, population.alpha_std, population.samples)
    beta = rng.normal(population.beta_mean, population.beta_std, population.samples)
    if min(alpha.min(), beta.min()) <= -1:
        raise InputError("a closure sample has an exponent below -1. Lower alpha_std or beta_std.")
    about = {
        "origin": "synthetic",
        "population": dict(population),
        "provenance": provenance([], seed),
    }
    return Samples(alpha=alpha, beta=beta, norm=np.exp(-log_beta(alpha + 1, beta + 1)), about=about)


def input_in_x(samples: Samples, x: Array) -> tuple[Array, Array]:
    """Mean and standard deviation of the samples at 0 < x < 1."""
    values = power_law(x, samples.alpha, samples.beta, samples.norm)
    return values.mean(axis=0), values.std(axis=0, ddof=1)


def input_in_nu(samples: Samples, nu: Array) -> Gaussian:
    """Re M(nu) of the samples, which count as replicas."""
    modes = transform(nu, samples.alpha, samples.beta, samples.norm, "re")
    modes[:, nu == 0] = 1  # by construction; this removes the rounding
    return Gaussian(*mean_and_covariance(modes, "replica"))


def closure_fit(
    samples: Samples, case: ClosureCase, nu_points: int, settings: Settings
) -> Posterior:
    """The reconstruction from even steps in nu, from 0 to nu_max."""
    nu = np.linspace(0, case.nu_max, nu_points)
    data = input_in_nu(samples, nu)
    chosen: dict[str, Any] = dict(settings, eigenvalue_floor=case.eigenvalue_floor)
    return replace(reconstruct(nu, data.mean, data.cov, **chosen), about={"origin": "synthetic"})


def resolution(posterior: Posterior, samples: Samples, width_ratio: float, x_limit: float) -> float:
    """The largest x <= x_limit at which the posterior is `width_ratio` times as wide as the input.

    NaN if it is nowhere that wide.
    """
    x = np.linspace(0.002, x_limit, 300)
    excess = posterior.at(x).std / input_in_x(samples, x)[1] - width_ratio
    wider = np.flatnonzero(excess > 0)
    if not wider.size:
        return float("nan")
    last = wider[-1]
    if last == len(x) - 1:
        return x_limit
    return float(np.interp(0, excess[[last + 1, last]], x[[last + 1, last]]))
