"""LaMET on synthetic data, beside their truth."""

from itertools import product

import numpy as np

import partongp
from partongp.arrays import Array, gaussian_noise
from partongp.kinds.lamet.kernel import Hybrid, lambdas, transform_rows
from partongp.kinds.lamet.truths import Decay
from partongp.settings import PARTS
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, members, unit_rule
from partongp.units import HBAR_C

X = np.linspace(0.2, 0.8, 13)
_NODES, _WEIGHTS = unit_rule(300)


def closure(
    decays: dict[str, Decay], repeats: int, families: tuple[str, ...] = tuple(FAMILIES)
) -> Array:
    """Miss and width, indexed [decay, case, what, 2, x]. `what` is quasi-PDF, tail fit, and f."""
    rng = np.random.default_rng(0)
    trials = []
    for form, family, _ in product(decays.values(), families, range(repeats)):
        momentum = rng.choice([1.8, 2.0, 2.4, 3.0])
        part = PARTS[rng.integers(2)]
        kernel = Hybrid("unpolarized_nonsinglet", momentum, 0.2)
        f = members(family, 1, np.concatenate([_NODES, X]), part, rng)[0]
        waves = (
            (np.cos if part == "re" else np.sin)(np.outer(lambdas(), _NODES))
            * _WEIGHTS
            * f[: -len(X)]
        )
        factor = form(kernel.z_fm[:, None], _NODES, rng.uniform(0.5, 1.5))
        waves = waves if factor.shape[1] > 1 else waves.sum(axis=1, keepdims=True)
        h = (factor * (waves + kernel.times(waves, 2.0, 0.3))).sum(axis=1)
        z = np.arange(0.06, rng.choice([8, 12]) * HBAR_C / momentum, 0.06)
        error = rng.choice([0.02, 0.06]) * (z / z[-1]) ** rng.choice([1.5, 3])
        cov = np.outer(error, error) * np.exp(-np.abs(z - z[:, None]) / 0.4)
        mean = np.interp(z, kernel.z_fm, h) + gaussian_noise(cov, 1, rng)[0]
        fit = partongp.reconstruct_lamet(z, momentum, mean, cov, part)
        endless = transform_rows(X, part) @ h
        assert fit.quasi and fit.tail
        pairs = (fit.quasi.at(X), endless), (fit.tail.at(X), endless), (fit.at(X), f[-len(X) :])
        trials.append([[band.mean - true, band.std] for band, true in pairs])
    return np.reshape(trials, (len(decays), -1, 3, 2, len(X)))


def summary(trials: Array) -> dict[str, float]:
    """Of the cases of one or more decays."""
    miss, width = np.moveaxis(trials.reshape(-1, 3, 2, len(X)), 2, 0)
    covered = np.abs(miss) <= width
    score = np.exp(np.log(interval_score(miss, width).mean(axis=0)).mean(axis=1))
    return {
        "quasi: held": covered[:, 0].mean(),
        "beyond 3 bands": (np.abs(miss) > 3 * width)[:, 0].mean(),
        "score": score[0],
        "tail fit: held": covered[:, 1].mean(),
        "its score": score[1],
        "f: held": covered[:, 2].mean(),
        "at the worst x": covered[:, 2].mean(axis=0).min(),
        "score of f": score[2],
        "width of f": float(np.median(width[:, 2])),
    }
