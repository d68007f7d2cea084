"""A closure test of the joint fit on synthetic matched data."""

from dataclasses import replace

import numpy as np

from partongp.ansatz.transform import log_beta, transform
from partongp.arrays import Array
from partongp.fits.arrays import reconstruct_matched
from partongp.qcd.kernel import convolution_rule
from partongp.results.posterior import Posterior
from partongp.settings import METHODS, MatchingSettings
from partongp.units import HBAR_C

ALPHA = -0.2
BETA = 3.0
SPACING_FM = 0.094
SITES = 32
TWIST = 0.01  # GeV^2: the size of the term put in, and of its prior
# Each case: whether the data have a higher-twist term, and whether the fit allows for one.
CASES = {"clean": (False, False), "twist_ignored": (True, False), "twist_fitted": (True, True)}

_NORM = np.exp(-log_beta(np.array([ALPHA + 1]), np.array([BETA + 1])))


def truth(x: Array) -> Array:
    """The MS-bar q - qbar that the data come from."""
    return np.asarray(_NORM * x**ALPHA * (1 - x) ** BETA)


def matched_truth(nu: Array, z_fm: Array, matching: MatchingSettings) -> Array:
    """Re M(nu, z^2) of the truth, with no grid and no spline."""
    u, weights = convolution_rule(nu, z_fm, "re", matching)
    q = transform(np.outer(nu, u).ravel(), np.array([ALPHA]), np.array([BETA]), _NORM, "re")
    return np.asarray((weights * q.reshape(weights.shape)).sum(axis=1))


def closure_fits(seed: int) -> dict[str, Posterior]:
    """Each case by each method, for z = 1 to 8 and p = 1 to 6 with one draw of the noise."""
    z, p = (axis.ravel() for axis in np.mgrid[1.0:9, 1.0:7])
    nu = 2 * np.pi * p * z / SITES
    z_fm = z * SPACING_FM
    error = 5e-4 * np.exp(0.25 * z + 0.4 * p)
    clean = matched_truth(nu, z_fm, MatchingSettings())
    clean += error * np.random.default_rng(seed).standard_normal(len(nu))
    twist = TWIST * (z_fm / HBAR_C) ** 2 * nu**2 / (nu**2 + 16)
    shown = np.linspace(0.005, 1, 200)
    known = {"x": shown.tolist(), "f": truth(shown).tolist()}
    fits = {}
    for case, (present, allowed) in CASES.items():
        for method in METHODS:
            fit = reconstruct_matched(
                nu,
                z_fm,
                clean + twist if present else clean,
                np.diag(error**2),
                higher_twist=TWIST if allowed else 0.0,
                normalization=1,
                method=method,
            )
            about = {"origin": "synthetic", "case": case, "truth": known}
            fits[f"{case}_{method}"] = replace(fit, about=about)
    return fits


def closure_row(fit: Posterior) -> dict[str, object]:
    """How far a fit is from the truth, over 0.05 <= x <= 0.8 and in its first moment."""
    x = np.linspace(0.05, 0.8, 76)
    fitted = fit.at(x)
    first = fit.moments([1])
    pull = np.abs(fitted.mean - truth(x)) / fitted.std
    return {
        "case": fit.about["case"],
        "method": fit.settings.method,
        "chi2": fit.chi2,
        "points": fit.points,
        "largest_pull": float(pull.max()),
        "share_of_x_held": float((pull <= 1).mean()),
        "mean_x": float(first.mean[0]),
        "mean_x_error": float(first.std[0]),
        "true_mean_x": (ALPHA + 1) / (ALPHA + BETA + 2),
        "data": "synthetic",
        "scheme": "matched",
    }
