"""Synthetic matrix elements in the hybrid scheme: renormalised, bare, and as samples."""

import numpy as np
import pandas as pd

from partongp.kinds.lamet.decay import decay
from partongp.kinds.lamet.kernel import Hybrid, lambdas
from partongp.studies.truths import unit_rule

LATTICE = {"sites": 48, "spacing_fm": 0.05}
AT_REST = {"unpolarized_nonsinglet": (1.5, 2.5), "helicity": (1.5, 3.5), "transversity": (2, 2)}
_HBAR_C = 0.1973269804
_Z = np.arange(21)


def waves(f):
    x, weights = unit_rule(400)
    return np.exp(1j * np.outer(lambdas(), x)) @ (weights * f(x))


def table(f, operator, momenta, part="re"):
    """With no noise, for the switch at 0.2 fm."""
    frames = []
    q = waves(f)
    for p in momenta:
        kernel = Hybrid(operator, 2 * np.pi * p * _HBAR_C / 2.4, 0.2)
        h = np.interp(
            0.05 * _Z[1:], kernel.z_fm, (q + kernel.times(q, 2, 0.3)) * decay(kernel.z_fm, 0.15, 1)
        )
        columns = {"z": _Z[1:], "p": p, "part": part, "mean": h.real if part == "re" else h.imag}
        frames.append(pd.DataFrame(columns | {"error": 1e-3 * _Z[1:]}))
    return pd.concat(frames)


def bare(renormalised, operator, mass):
    """With the linear divergence of the mass m' in GeV, and rows at p = 0."""
    z = 0.05 * _Z[1:]
    (slope, constant) = AT_REST[operator]
    log = 2 * np.log(z / _HBAR_C) + 2 * np.euler_gamma
    rest = 0.8 * np.exp(-mass * z / _HBAR_C) * (1 + 0.2 / np.pi * (slope * log + constant))
    factor = np.where(z < 0.21, rest, rest[3] * np.exp(-mass * (z - 0.2) / _HBAR_C))
    moving = renormalised.copy()
    for key in ("mean", "error"):
        moving[key] *= factor[moving["z"] - 1]
    at_rest = {"z": _Z[1:], "p": 0, "part": "re", "mean": rest, "error": 1e-4 * rest}
    return pd.concat([pd.DataFrame(at_rest), moving])


def samples(means, count, seed=0):
    """Configurations with exactly these means."""
    noise = np.random.default_rng(seed).standard_normal((count, len(means)))
    values = means["mean"].to_numpy() + count**0.5 * means["error"].to_numpy() * (
        noise - noise.mean(axis=0)
    )
    keys = means.drop(columns=["mean", "error"])
    return pd.concat(keys.assign(sample=k, value=row) for k, row in enumerate(values))
