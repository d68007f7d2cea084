"""Fits of several synthetic ensembles, beside their truth."""

from typing import Any

import numpy as np

import partongp
from partongp.arrays import block_diagonal, gaussian_noise
from partongp.observables.effects import EFFECTS
from partongp.studies.matching_closure import truth
from partongp.studies.synthetic_ensembles import LATTICES, SECOND_MOMENT, synthetic_ensemble

X = np.linspace(0.2, 0.7, 11)
NO_EFFECTS: dict[str, Any] = dict.fromkeys(EFFECTS, 0)
TIGHT: dict[str, Any] = {name: effect.default / 5 for name, effect in EFFECTS.items()}


def points(
    lattices: Any, size: float = 1.0, z_steps: int | None = None, momenta: int = 5
) -> dict[str, Any]:
    """The arguments of reconstruct_matched for noiseless ensembles."""
    members = [synthetic_ensemble(a, n, mass, size, z_steps, momenta) for a, n, mass in lattices]
    keys = ("nu", "z_fm", "mean", "spacing_fm", "pion_mass_mev", "size_fm")
    joined = {key: np.concatenate([member[key] for member in members]) for key in keys}
    return joined | {
        "cov": block_diagonal([member["cov"] for member in members]),
        "normalization": 1,
    }


def closure(sets: int, method: str = "hierarchical", **keys: Any) -> dict[str, float]:
    """Each set has its own noise, and the effects times 0.5 to 1.5 of either sign."""
    rng = np.random.default_rng(0)
    base = points(LATTICES, 0)
    effects = points(LATTICES)["mean"] - base["mean"]
    moments = []
    pulls = []
    for noise in gaussian_noise(base["cov"], sets, rng):
        mean = base["mean"] + rng.choice([-1, 1]) * rng.uniform(0.5, 1.5) * effects + noise
        fit = partongp.reconstruct_matched(**base | {"mean": mean}, method=method, **keys)
        second = fit.moments([2])
        f = fit.at(X)
        moments.append([second.mean[0], second.std[0]])
        pulls.append((f.mean - truth(X)) / f.std)
    value, error = np.transpose(moments)
    coverage = (np.abs(pulls) <= 1).mean(axis=0)
    return {
        "<x^2> held": np.mean(np.abs(value - SECOND_MOMENT) <= error),
        "its error": error.mean() / SECOND_MOMENT,
        "f held": coverage.mean(),
        "f held, worst x": coverage.min(),
    }
