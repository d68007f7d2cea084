"""A synthetic ensemble with the kinematics of the paper's, from a known distribution.

    q - qbar = x^alpha (1-x)^beta / B(alpha + 1, beta + 1)
    q + qbar = q - qbar + sea x^-0.5 (1-x)^7

The error of a mean is error * exp(error_growth_z z + error_growth_p p). The noise of two points of
one part has the correlation correlation_z^|z - z'| correlation_p^|p - p'|.
"""

import numpy as np

from partongp.ansatz.transform import log_beta, transform
from partongp.arrays import Array, gaussian_noise
from partongp.config import Synthetic
from partongp.data.resampling import jackknife
from partongp.settings import PARTS, Part


def _terms(settings: Synthetic, part: Part) -> tuple[Array, Array, Array]:
    """alpha, beta and N of the valence term and of the sea."""
    alpha = np.array([settings.alpha, -0.5])
    beta = np.array([settings.beta, 7.0])
    valence = np.exp(-log_beta(alpha + 1, beta + 1))[0]
    sea = settings.sea if part == "im" else 0.0
    return alpha, beta, np.array([valence, sea])


def truth(settings: Synthetic, part: Part) -> dict[str, list[float]]:
    """The known distribution and its transform, for figures."""
    alpha, beta, norm = _terms(settings, part)
    x = np.linspace(0.002, 0.998, 250)
    nu = np.linspace(0, 60, 301)
    f = (x[:, None] ** alpha * (1 - x[:, None]) ** beta) @ norm
    modes = transform(nu, alpha, beta, norm, part).sum(axis=0)
    return {"x": x.tolist(), "f": f.tolist(), "nu": nu.tolist(), "M": modes.tolist()}


def expected_errors(settings: Synthetic, z: Array, p: Array) -> Array:
    """The error of the mean at each point."""
    return settings.error * np.exp(settings.error_growth_z * z + settings.error_growth_p * p)


def jackknife_samples(settings: Synthetic, seed: int) -> dict[str, Array]:
    """The arrays z, p and complex samples[sample, point] of an .npz file."""
    z, p = (axis.ravel() for axis in np.mgrid[1.0 : settings.z_max + 1, 1.0 : settings.p_max + 1])
    nu = 2 * np.pi * p * z / settings.sites
    correlation = settings.correlation_z ** np.abs(z - z[:, None])
    correlation *= settings.correlation_p ** np.abs(p - p[:, None])
    spread = expected_errors(settings, z, p) * np.sqrt(settings.samples)
    rng = np.random.default_rng(seed)
    re, im = (
        jackknife(
            transform(nu, *_terms(settings, part), part).sum(axis=0)
            + spread * gaussian_noise(correlation, settings.samples, rng)
        )
        for part in PARTS
    )
    return {"z": z, "p": p, "samples": re + 1j * im}


def description_of(settings: Synthetic) -> dict[str, object]:
    """The ensemble.yaml of those samples."""
    return {
        "format_version": 1,
        "label": "Synthetic nucleon",
        "origin": "synthetic",
        "format": "npz",
        "files": ["samples.npz"],
        "resampling": "jackknife",
        "lattice": {"spacing_fm": settings.spacing_fm, "sites": settings.sites},
        "normalization": 1,
    }
