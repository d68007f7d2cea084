"""GPDs on synthetic data, beside their truth."""

from collections.abc import Callable

import numpy as np

import partongp
from partongp.arrays import Array
from partongp.kinds.gpd.truths import (
    Shape,
    Truth,
    covariance,
    kinematics,
)
from partongp.settings import Part

X = np.linspace(0.1, 0.8, 8)
PLACES = ((0.0, -0.3), (0.1, -0.8), (0.25, -0.4), (0.4, -1.0))  # xi and t


def closure(
    family: Callable[[np.random.Generator], Shape],
    part: Part,
    count: int,
    sets: int,
    matched: bool = False,
) -> Array:
    """Pulls and relative widths, indexed [2, set, place, x]."""
    rng = np.random.default_rng(count + len(part + family.__name__))
    points = kinematics(count)
    trials = []
    where = [points[key] for key in ("nu", "xi", "t")]
    cov = covariance(points)
    z_fm = points["z_fm"] if matched else None
    root = np.linalg.cholesky(cov)
    for _ in range(sets):
        truth = Truth(family(rng)).normalised()
        mean = truth.matrix_elements(
            where[0], where[1], where[2], part, z_fm
        ) + root @ rng.standard_normal(len(cov))
        fit = partongp.reconstruct_gpd(where[0], where[1], where[2], mean, cov, part, z_fm=z_fm)
        pairs = [(fit.at(X, *place), truth.at(X, *place, part)) for place in PLACES]
        trials.append(
            [[(band.mean - true) / band.std, band.std / np.abs(true)] for band, true in pairs]
        )
    return np.moveaxis(np.array(trials), 2, 0)
