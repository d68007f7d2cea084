"""The search that fixed the constants of `hierarchical`, on the eight synthetic families alone.

It takes about ten minutes, so `./run benchmarks` runs it only when it is named.
"""

from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

from benchmarks.timing import Row
from partongp.arrays import Array, gaussian_noise
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.methods import paper
from partongp.gp.shapes import Hyperprior
from partongp.settings import Part, Settings
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, draw_truths
from tests.trials.kinematics import random_slices
from tests.trials.problems import problem_of

X = np.linspace(0.05, 0.8, 11)
SETS = 80
# The logarithms of all constants but the range of a, and the first step in each.
START = np.array([-0.6, 1, *np.log([0.8, 6.5, 0.1, 0.4, 0.15, 0.01, 0.15, 0.13, 0.7, 1.5, 1])])
STEPS = np.array([0.06, 0.2, 0.2, 0.15, 0.4, 0.3, 0.2, 0.5, 0.3, 0.2, 0.3, 0.25, 0.4])


def constants(point: Array) -> Hyperprior:
    v = [max(float(point[0]), -0.85), float(point[1]), *np.exp(point[2:]).tolist()]
    return Hyperprior(
        (v[0], v[1]), (v[2], v[3]), (v[4], v[5]), v[6], (v[7], v[8]), v[9], (v[10], v[11]), v[12]
    )


class Trial:
    """One slice with its data sets, and the score of the paper's band on them."""

    def __init__(self, part: Part, nu: Array, cov: Array, rng: np.random.Generator) -> None:
        problem = problem_of(nu, cov, part, Settings())
        drawn = [draw_truths(name, SETS, X, nu, part, rng) for name in FAMILIES]
        self.problem = problem
        self.rows = problem.grid.interpolation_rows(X)
        self.truth = np.array([truths.values for truths in drawn])
        self.data = np.vstack([truths.transforms for truths in drawn])
        self.data += gaussian_noise(cov, len(self.data), rng)
        self.paper = self.cells(*paper(problem, self.data).bands(self.rows))

    def cells(self, mean: Array, std: Array) -> Array:
        """Score, width, coverage and share beyond three bands, indexed [those, family, x]."""
        miss = np.abs(mean.reshape(self.truth.shape) - self.truth)
        std = std.reshape(self.truth.shape)
        measures = np.array([interval_score(miss, std), std, miss <= std, miss > 3 * std])
        return np.asarray(measures.mean(axis=2))


def loss(trials: list[Trial], point: Array) -> float:
    """The logarithm of the score, with penalties on cells that cover too little."""
    h = constants(point)
    cells = np.array([t.cells(*Hierarchical(t.problem, t.data, h).bands(t.rows)) for t in trials])
    score = np.log(cells[:, 0] / [t.paper[0] for t in trials]).mean()
    by_family = np.percentile(cells[:, 2], 5, axis=(0, 2))
    short = max(0.67 - np.percentile(cells[:, 2], 5), 0) + np.maximum(0.6 - by_family, 0).sum() / 4
    return float(score + 3 * short + 50 * max(cells[:, 3].mean() - 0.002, 0))


def rows(generations: int = 30, size: int = 20) -> Iterator[Row]:
    """An evolution strategy: each generation moves to the mean of its best quarter."""
    rng = np.random.default_rng(0)
    trials = []
    for at, (part, nu, cov) in enumerate(random_slices(36, seed=5)):
        # Every third slice has errors five times smaller, as the best data have.
        trials.append(Trial(part, nu, cov / (1 if at % 3 else 25), rng))
    centre = START
    for generation in range(generations):
        points = centre + STEPS * 0.96**generation * rng.standard_normal((size, len(START)))
        losses = [loss(trials, point) for point in points]
        centre = points[np.argsort(losses)[: size // 4]].mean(axis=0)
        tuned = {key: str(np.round(value, 3)) for key, value in asdict(constants(centre)).items()}
        yield {"loss": f"{loss(trials, centre):.3f}", **tuned}
