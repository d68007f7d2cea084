"""Several ensembles: closure on synthetic sets, and the growth of the cost with their number."""

import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, side_by_side
from partongp.arrays import block_diagonal, gaussian_noise
from partongp.observables.effects import EFFECTS
from partongp.studies.matching_closure import truth
from partongp.studies.synthetic_ensembles import LATTICES, SECOND_MOMENT, synthetic_ensemble

X = np.linspace(0.2, 0.7, 11)
NO_EFFECTS: dict[str, Any] = dict.fromkeys(EFFECTS, 0)
TIGHT: dict[str, Any] = {name: effect.default / 5 for name, effect in EFFECTS.items()}


def rows() -> Iterator[Row]:
    cases: dict[str, dict[str, Any]] = {
        "hierarchical": {},
        "hierarchical, effects left out": NO_EFFECTS,
        "evidence": {"method": "evidence"},
        "paper": {"method": "paper"},
    }
    for words, keys in cases.items():
        found = closure(200, **keys)
        yield {"work": f"closure: {words}"} | {key: f"{value:.3g}" for key, value in found.items()}
    for method in ("evidence", "hierarchical"):
        for words, size, keys in (
            ("with effects", 1, {}),
            ("three times the effects", 3, {}),
            ("priors a fifth as wide", 1, TIGHT),
            ("no effects", 0, NO_EFFECTS),
            ("no effects, allowed for", 0, {}),
        ):
            fit = partongp.reconstruct_matched(**points(LATTICES, size), method=method, **keys)
            second = fit.moments([2])
            pull = (second.mean[0] - SECOND_MOMENT) / second.std[0]
            yield {
                "work": f"no noise: {method}, {words}",
                "pull of <x^2>": f"{pull:.2f}",
                "its error": f"{second.std[0] / SECOND_MOMENT:.3f}",
            }
    yield from growth()


def points(
    lattices: Any, size: float = 1.0, z_steps: int | None = None, momenta: int = 5
) -> dict[str, Any]:
    """The arguments of reconstruct_matched for noiseless ensembles."""
    members = [synthetic_ensemble(a, n, mass, size, z_steps, momenta) for a, n, mass in lattices]
    keys = ("nu", "z_fm", "mean", "spacing_fm", "pion_mass_mev", "size_fm")
    joined = {key: np.concatenate([each[key] for each in members]) for key in keys}
    return joined | {"cov": block_diagonal([each["cov"] for each in members]), "normalization": 1}


def closure(sets: int, method: str = "hierarchical", **keys: Any) -> dict[str, float]:
    """Each set has its own noise, and the effects times 0.5 to 1.5 of either sign."""
    rng, base = np.random.default_rng(0), points(LATTICES, 0)
    effects = points(LATTICES)["mean"] - base["mean"]
    moments, pulls = [], []
    for noise in gaussian_noise(base["cov"], sets, rng):
        mean = base["mean"] + rng.choice([-1, 1]) * rng.uniform(0.5, 1.5) * effects + noise
        fit = partongp.reconstruct_matched(**base | {"mean": mean}, method=method, **keys)
        second, f = fit.moments([2]), fit.at(X)
        moments.append([second.mean[0], second.std[0]])
        pulls.append((f.mean - truth(X)) / f.std)
    value, error = np.transpose(moments)
    held = (np.abs(pulls) <= 1).mean(axis=0)
    return {
        "<x^2> held": np.mean(np.abs(value - SECOND_MOMENT) <= error),
        "its error": error.mean() / SECOND_MOMENT,
        "f held": held.mean(),
        "f held, worst x": held.min(),
    }


def growth() -> Iterator[Row]:
    """Ensembles of 200 points each."""
    lattices = [(0.05 + 0.002 * k, 64, 140 + 17 * (7 * k % 20)) for k in range(20)]
    works = {
        count: partial(
            partongp.reconstruct_matched,
            **points(lattices[:count], 1, 20, 10),
            method="hierarchical",
        )
        for count in (2, 5, 10, 20)
    }
    seconds = dict(zip(works, side_by_side(*works.values(), rounds=3), strict=True))
    for count in (5, 10, 20):
        yield at_most(f"{count} ensembles beside 2", seconds[count], seconds[2], 1.5 * count / 2)
    tracemalloc.start()
    works[20]()
    yield at_most("memory for 20", tracemalloc.get_traced_memory()[1] / 1e6, 1000, 1, "MB")
    tracemalloc.stop()
