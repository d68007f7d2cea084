"""Where the operator stands. The data are exp(i phase xi nu) times M of a centred one."""

from collections.abc import Sequence

import numpy as np

from partongp.arrays import Array, Index
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.gpd.data import GpdData
from partongp.kinds.gpd.problem import GpdProblem
from partongp.kinds.gpd.solve import Decomposition
from partongp.settings import PARTS

_PHASES = (-1, 0, 1)
_FAR_BETTER = 5.0  # in the logarithm of the evidence
_FEW_COMPONENTS = 24
_MOST_PAIRS = 150  # that the comparison takes


def centred(data: GpdData, phase: int) -> GpdData:
    """The data of the centred operator, with their covariance and their samples."""
    if not phase or not data.skew_phase.any():
        return data
    real, imaginary = _pairs(data)
    is_paired = np.isin(np.arange(len(data.mean)), [real, imaginary])
    if (lone := np.flatnonzero((data.skew_phase != 0) & ~is_paired)).size:
        raise InputError(
            f"a phase mixes Re M and Im M, but the point at {data.name_of(lone[0])} has one part "
            "only. Give both parts at every point with xi other than 0."
        )
    angle = phase * data.skew_phase[real, None]

    def rotated(rows: Array) -> Array:
        turned = rows.copy()
        turned[real] = np.cos(angle) * rows[real] + np.sin(angle) * rows[imaginary]
        turned[imaginary] = np.cos(angle) * rows[imaginary] - np.sin(angle) * rows[real]
        return turned

    return data.but(
        mean=rotated(data.mean[:, None])[:, 0],
        cov=rotated(rotated(data.cov).T),
        shared={key: rotated(loadings) for key, loadings in data.shared.items()},
    )


def _pairs(data: GpdData) -> tuple[Index, Index]:
    """The places of Re M and of Im M, at the points that have both."""
    z_fm = data.conditions.get("z_fm", np.zeros(len(data.mean)))
    where = np.round(np.column_stack([data.nu, data.skew_phase, data.t, z_fm]), 9) + 0.0
    waiting: dict[bytes, list[int]] = {}
    for point in np.flatnonzero(~data.imaginary & ~data.is_form_factor).tolist():
        waiting.setdefault(where[point].tobytes(), []).append(point)
    pairs = []
    for point in np.flatnonzero(data.imaginary & ~data.is_form_factor).tolist():
        if partners := waiting.get(where[point].tobytes()):
            pairs.append((partners.pop(0), point))
    real, imaginary = np.array(pairs, dtype=int).reshape(-1, 2).T
    return real, imaginary


def phase_warnings(data_sets: Sequence[GpdData], request: Request, phase: int) -> list[str]:
    """If another phase explains the points that have both parts far better than the stated one."""
    data = next((data for data in data_sets if data.has_rest_value), None)
    if data is None:
        return []
    real, imaginary = _pairs(data)
    count = min(len(real), _MOST_PAIRS)
    # Even steps could fall in with the order of the table, and meet only one nu or xi.
    chosen = np.random.default_rng(0).permutation(len(real))[:count]
    if not data.skew_phase[real[chosen]].any():
        return []
    paired = data.only(np.isin(np.arange(len(data.mean)), [real[chosen], imaginary[chosen]]))

    evidence = {other: _log_evidence(centred(paired, other), request) for other in _PHASES}
    best = max(_PHASES, key=evidence.__getitem__)
    gain = evidence[best] - evidence[phase]
    if gain < _FAR_BETTER:
        return []
    placing = "a centred operator" if best == 0 else "an operator with one end at the origin"
    return [
        f"The data fit far better with the phase {best}, that of {placing}: the logarithm of the "
        f"evidence rises by {gain:.0f}. H depends strongly on it. Check your convention, and state "
        f"'gpd: {{phase: {best}}}' (phase={best})."
    ]


def _log_evidence(data: GpdData, request: Request) -> float:
    problems = [GpdProblem([data], request, part) for part in PARTS]
    return sum(
        Decomposition(problem, problem.mean[None], _FEW_COMPONENTS).log_evidence()
        for problem in problems
    )
