"""The coverage of <x^2> with few samples behind 30 correlated points."""

from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row, verdict
from partongp.arrays import gaussian_noise
from partongp.settings import MatchingSettings
from partongp.studies.matching_closure import matched_truth
from partongp.studies.synthetic_ensembles import SECOND_MOMENT

_Z, _P = (axis.ravel() for axis in np.mgrid[1.0:7, 1.0:6])
_NU = np.pi * _Z * _P / 16
_ERRORS = 4e-4 * np.exp(0.3 * _Z + 0.3 * _P)
_COV = (
    np.outer(_ERRORS, _ERRORS) * 0.8 ** np.abs(_Z - _Z[:, None]) * 0.5 ** np.abs(_P - _P[:, None])
)


def coverage(samples: int, sets: int, *, counted: bool = True) -> tuple[float, float]:
    """The share of bands that hold the truth, and their median width. 0 samples is the true one."""
    rng = np.random.default_rng(samples)
    true = matched_truth(_NU, 0.06 * _Z, MatchingSettings())
    trials = []
    for _ in range(sets):
        raw = true + gaussian_noise((samples or 100) * _COV, samples or 100, rng)
        count = samples if counted and samples else None
        cov = np.cov(raw.T) / samples if samples else _COV
        data = partongp.IoffeTime(_NU, 0.06 * _Z, raw.mean(axis=0), cov, configurations=count)
        moment = partongp.fit(data, normalization=1).moments(2)
        trials.append((abs(moment.mean[0] - SECOND_MOMENT) <= moment.std[0], moment.std[0]))
    return float(np.mean(trials, axis=0)[0]), float(np.median(trials, axis=0)[1])


def rows() -> Iterator[Row]:
    best = coverage(0, 200)[1]
    ways = {"no allowance": False, "hierarchical": True}
    for samples in (20, 33, 39, 45, 60, 150):
        figures = {name: coverage(samples, 600, counted=counted) for name, counted in ways.items()}
        row = {
            name: f"{share:.0%}, width {width / best:.2f}"
            for name, (share, width) in figures.items()
        }
        met = verdict(holds=figures["hierarchical"][0] >= 0.6, judged=samples >= 39)
        yield {"samples": str(samples), **row, "met": met}
