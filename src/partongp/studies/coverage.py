"""How often a band holds the truth, in synthetic data with a real fit's kinematics and errors.

The kind of the data makes those data and fits them. Here its bands are judged.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.config import Studies
from partongp.declarations.kind import Kind
from partongp.declarations.lazy import Lazy
from partongp.ensembles.analysis import Analysis
from partongp.qcd.quantity import SOFT_SEA
from partongp.results.distribution import Distribution
from partongp.seeds import derive_seed
from partongp.settings import AnsatzSettings
from partongp.storage.tables import Row
from partongp.studies.score import interval_score

_SOFT_SEA_TRIALS = Lazy("partongp.studies.sea_closure", "trials")
X = np.linspace(0.05, 0.8, 16)
COLUMNS = (
    *("slice", "method", "family", "tuned_on", "x", "sets"),
    *("coverage", "coverage_error", "bias", "width", "width_over_paper", "data"),
    *("score", "score_over_paper", "seed", "place"),
)


@dataclass(frozen=True, kw_only=True)
class Study:
    """What is asked of a kind's closure test for one of its fits.

    `analysis` gives the ensemble's data sets and request, for fits that do not hold all of those.
    """

    fit: Distribution
    sizes: Studies
    seed: int
    analysis: Callable[[], Analysis]
    every_method: bool = False  # and not only that of the fit
    ansatz: AnsatzSettings | None = None  # if it is to be studied too

    def generator(self, family: str) -> np.random.Generator:
        """For the truths of one family, and for their noise."""
        return np.random.default_rng(derive_seed(self.seed, family))


class Band(NamedTuple):
    """Indexed [data set, x]. `width` is one standard deviation."""

    centre: Array
    width: Array


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One family of truths, indexed [data set, x], with the band of each method."""

    family: str
    tuned_on: bool  # whether it had a part in the constants of a method
    truth: Array
    bands: Mapping[str, Band]
    x: Array = field(default_factory=lambda: X)
    place: str = ""  # in the coordinates other than x, such as "xi = 0.2, t = -0.3"


def fitted_size(predicted: Array, mean: Array, errors: Array) -> float:
    """The factor on the data that a truth predicts, with which they best resemble the real ones."""
    weighted = predicted / errors**2
    return float(weighted @ mean / (weighted @ predicted))


def coverage_rows(kind: Kind, study: Study) -> list[Row]:
    """A row for each family, method and x. Each data set has its own truth and its own noise."""
    rows = []
    closure = _SOFT_SEA_TRIALS if SOFT_SEA in study.fit.quantity.remarks else kind.closure
    for trial in closure(study):
        about = {"family": trial.family, "tuned_on": trial.tuned_on, "place": trial.place}
        rows += [about | row | {"data": "synthetic", "seed": study.seed} for row in _judged(trial)]
    return rows


def _judged(trial: Trial) -> Iterator[Row]:
    unknown = np.full_like(trial.truth, np.nan)
    paper = trial.bands.get("paper", Band(unknown, unknown))
    for method, band in trial.bands.items():
        sets = len(band.centre)
        miss = band.centre - trial.truth[:sets]
        coverage = (np.abs(miss) <= band.width).mean(axis=0)
        score = interval_score(miss, band.width).mean(axis=0)
        paper_miss = paper.centre[:sets] - trial.truth[:sets]
        columns = {
            "x": trial.x,
            "coverage": coverage,
            "coverage_error": np.sqrt(coverage * (1 - coverage) / sets),
            "bias": np.median(miss, axis=0),
            "width": np.median(band.width, axis=0),
            "width_over_paper": np.median(band.width / paper.width[:sets], axis=0),
            "score": score,
            "score_over_paper": score / interval_score(paper_miss, paper.width[:sets]).mean(axis=0),
        }
        for at in range(len(trial.x)):
            yield {"method": method, "sets": sets} | {name: columns[name][at] for name in columns}
