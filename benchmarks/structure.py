"""Closure of the fit to a structure function, with kinematics and errors like those of BCDMS."""

from collections.abc import Iterator
from typing import Any

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, side_by_side, verdict
from partongp.arrays import Array
from partongp.gp.grid import grid_through
from partongp.kinds.structure_function.rows import structure_rows
from partongp.studies.truths import FAMILIES, members

X = np.linspace(0.1, 0.7, 13)
_BINS = (0.07, 0.1, 0.14, 0.18, 0.225, 0.275, 0.35, 0.45, 0.55, 0.65, 0.75)
_X, _Q2 = np.array(
    [(x, q2) for x in _BINS for q2 in np.geomspace(8.75, 230, 30) if 50 * x < q2 < 520 * x]
).T
_FINE = grid_through(np.linspace(0.02, 1, 300))
_SUM = 0.8 * (1 - _X) ** 2.4 / (1 - 0.07) ** 2.4  # roughly F2p + F2d


def _errors() -> dict[str, Any]:
    relative = {"norm": np.full(len(_X), 0.03), "resolution": 0.004 + 0.05 * _X**3}
    return {"error": 0.022 * _SUM, "relative": relative, "correlated": {"target": 0.02 * _SUM}}


def closure(sets: int, *, by_fit: bool = True) -> Array:
    """Pulls, indexed [family, set, x]. Without `by_fit`, the data scale the relative errors."""
    rng = np.random.default_rng(0)
    errors = _errors()
    pulls = []
    rows = structure_rows(_FINE, partongp.Quantity(part="im", mu=2, alpha_s=0.3), _X, _Q2, 0.938)
    data = partongp.StructureFunction(_X, _Q2, _SUM, **errors)
    for name in FAMILIES:
        for f in members(name, sets, np.concatenate([_FINE.x, X]), "im", rng):
            true = rows @ f[: -len(X)]
            shifts = [
                *(true * share for share in errors["relative"].values()),
                *errors["correlated"].values(),
            ]
            mean = rng.normal(true, errors["error"]) + rng.standard_normal(len(shifts)) @ shifts
            band = partongp.fit(data.but(mean=mean, nonlinear=by_fit)).at(X)
            pulls.append((band.mean - f[-len(X) :]) / band.std)
    return np.reshape(pulls, (len(FAMILIES), sets, -1))


def rows() -> Iterator[Row]:
    for by_fit in (True, False):
        pulls = closure(50, by_fit=by_fit)
        coverage = (np.abs(pulls) <= 1).mean()
        yield {
            "relative errors scaled by": "the fit" if by_fit else "the data",
            "coverage": f"{coverage:.0%}",
            "worst family": f"{(np.abs(pulls) <= 1).mean(axis=(1, 2)).min():.0%}",
            "mean pull": f"{pulls.mean():.2f}",
            "met": verdict(holds=coverage >= 0.63, judged=by_fit),
        }

    def fit() -> None:
        partongp.fit(partongp.StructureFunction(_X, _Q2, 0.15 * _SUM * (1 + _X), **_errors()))

    yield at_most(
        f"one fit of {len(_X)} points of a structure function", side_by_side(fit, rounds=5)[0], 1, 1
    )
