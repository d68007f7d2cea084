"""The prior that completes h beyond its last point.

    h = g(z) (1 + K) Q,      g = exp(-m [sqrt(z^2 + z0^2) - z0])

Q is the transform of a function with the hierarchical prior. The decay g, and an independent error
of each point for what this form lacks, are mixed by their evidence.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid, grid_for
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.problem import Problem
from partongp.kinds.lamet.kernel import Hybrid, interpolation_rows, lambdas
from partongp.observables.fourier import fourier_rows
from partongp.settings import MatchingSettings, Part, Settings
from partongp.units import HBAR_C

DECAYS = tuple(product((0.1, 0.25, 0.6), (0.4, 1.2)))  # m in GeV, and z0 in fm
# In units of h(0), with their prior weights. Only data that reach far can earn the smaller ones.
MODEL_ERRORS = {0.005: 1.0, 0.0005: 1e-12}


def decay(z_fm: Array, mass: float, onset_fm: float) -> Array:
    """g(z)."""
    return np.exp(-mass * (np.hypot(z_fm, onset_fm) - onset_fm) / HBAR_C)


@lru_cache(maxsize=2)
def _waves(grid: Grid, part: Part) -> Array:
    return fourier_rows(grid, lambdas(), part)


@dataclass(frozen=True)
class Completed:
    """h on the grid in lambda: its mean, a root of its covariance, and its slope by the data.

    `undamped` is the mean of h / g.
    """

    mean: Array
    root: Array
    gain: Array
    undamped: Array
    chi2: float
    model_error: float


def complete(
    kernel: Hybrid,
    at: Array,
    mean: Array,
    cov: Array,
    part: Part,
    matching: MatchingSettings,
    alpha_s: float,
    unit: float,
) -> Completed:
    """From the points at the lambdas `at`. `unit` is h(0)."""
    settings = Settings(method="hierarchical")
    waves = _waves(grid_for(settings), part)
    plain, to_points = waves + kernel.times(waves, matching.mu, alpha_s), interpolation_rows(at)
    fits, logs = [], []
    for (mass, onset), (size, weight) in product(DECAYS, MODEL_ERRORS.items()):
        rows, noise = (
            decay(kernel.z_fm, mass, onset)[:, None] * plain,
            cov + np.diag((size * unit) ** 2 * (at > 0)),
        )
        problem = Problem(to_points @ rows, noise, settings, unit, wavenumber=float(at.max()))
        fits.append((rows, problem, Hierarchical(problem, mean[None]), size))
        logs.append(np.log(weight) + fits[-1][2].log_evidence())
    weights = np.exp(np.array(logs) - max(logs))
    kept = np.flatnonzero(weights > 1e-4)
    shares = weights[kept] / weights[kept].sum()
    means, roots, gain, inner = [], [], np.zeros((len(plain), len(at))), 0.0
    for k, share in zip(kept, shares, strict=True):
        rows, _, fit, _ = fits[k]
        f, own = fit.gaussian()
        values, vectors = np.linalg.eigh(own)
        means.append(rows @ f)
        roots.append(rows @ (vectors[:, -60:] * np.sqrt(share * np.maximum(values[-60:], 0))))
        gain, inner = gain + share * rows @ fit.gain(), inner + share * f
    centre = shares @ np.array(means)
    roots.append((np.array(means) - centre).T * np.sqrt(shares))
    _, problem, _, size = fits[int(np.argmax(logs))]
    chi2 = problem.chi2(mean - to_points @ centre)[0]
    return Completed(centre, np.hstack(roots), gain, plain @ inner, chi2, size * unit)
