"""LaMET on synthetic data, beside their truth."""

from collections.abc import Sequence
from itertools import product

import numpy as np

import partongp
from partongp.arrays import Array, gaussian_noise
from partongp.fits.request import make_request
from partongp.kinds.lamet import KIND
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.joint import JointProblem
from partongp.kinds.lamet.joint_closure import joint_trials
from partongp.kinds.lamet.kernel import Hybrid, lambdas, transform_rows
from partongp.kinds.lamet.truths import Decay
from partongp.settings import PARTS
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, members, unit_rule
from partongp.units import HBAR_C

X = np.linspace(0.2, 0.8, 13)
_NODES, _WEIGHTS = unit_rule(300)


# The spacing in fm, the pion mass in MeV and the momenta in GeV of each lattice.
DESIGNS: dict[str, list[tuple[float, float, tuple[float, ...]]]] = {
    "one lattice, two momenta": [(0.06, 135.0, (1.8, 2.4))],
    "two lattices, two momenta": [(0.06, 300.0, (1.8, 2.4)), (0.09, 220.0, (1.7, 2.2))],
    "four lattices, three momenta": [
        (0.05, 310.0, (1.8, 2.4, 3.0)),
        (0.065, 140.0, (1.6, 2.0, 2.4)),
        (0.085, 220.0, (1.5, 1.8, 2.2)),
        (0.1, 310.0, (1.4, 1.7, 2.1)),
    ],
}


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


def joint_closure(
    decays: dict[str, Decay], count: int, designs: Sequence[str] = tuple(DESIGNS)
) -> dict[str, Array]:
    """By design, the misses and the widths of the joint fit, indexed [2, case]."""
    outcomes = {}
    for name in designs:
        cases = []
        for part in PARTS:
            curves = []
            for spacing, mass, momenta in DESIGNS[name]:
                for momentum in momenta:
                    z = np.arange(spacing, 1.0, spacing)
                    error = 0.01 * momentum**1.5 * z**1.5 + 1e-3
                    cov = np.outer(error, error) * np.exp(-np.abs(z - z[:, None]) / 0.4)
                    start = (1 - 0.2j * z * momentum / HBAR_C) ** -1
                    points = HybridPoints(
                        z * momentum / HBAR_C,
                        z,
                        getattr(start, "real" if part == "re" else "imag") + 1e-6 * spacing,
                        cov,
                        part=part,
                    )
                    lattice = {
                        "spacing_fm": spacing,
                        "pion_mass_mev": mass,
                        "lattice_tag": str((spacing, mass)),
                    }
                    curves.append(
                        points.but(momentum_gev=momentum, p=momentum, normalization=1.0, **lattice)
                    )
            request = make_request([KIND], keywords={"switch_fm": 0.2}).for_data(curves)
            problem = JointProblem(curves, request, to_physical_point=len(DESIGNS[name]) > 1)
            generators = [
                np.random.default_rng([k, len(name), part == "re"]) for k in range(len(FAMILIES))
            ]
            for trial in joint_trials(problem, list(decays.values()), count, generators):
                centre, width = trial.bands["hierarchical"]
                cases.append([centre - trial.truth, width])
        outcomes[name] = np.concatenate(cases, axis=1)
    return outcomes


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
