"""Where the operator stands. The data are exp(i phase xi nu) times M of a centred one."""

import numpy as np

from partongp.arrays import Index
from partongp.fits.request import Request
from partongp.kinds.gpd import GpdKeys
from partongp.kinds.gpd.data import GpdData
from partongp.kinds.gpd.problem import GpdProblem
from partongp.kinds.gpd.solve import Decomposition
from partongp.observables.phases import better_phase_warnings, paired_parts, without_phase
from partongp.settings import PARTS

_FEW_COMPONENTS = 24
_MOST_PAIRS = 150  # that the comparison takes


def centred(data: GpdData, request: Request) -> GpdData:
    """The data of the centred operator, by the phase that is stated for them."""
    return _without(data, request.section_for(data, "gpd", GpdKeys).phase)


def _without(data: GpdData, phase: int) -> GpdData:
    return without_phase(data, phase * data.skew_phase, _pairs(data), data.name_of)


def _pairs(data: GpdData) -> tuple[Index, Index]:
    z_fm = data.conditions.get("z_fm", np.zeros(len(data.mean)))
    where = np.column_stack([data.nu, data.skew_phase, data.t, z_fm])
    waves = ~data.is_form_factor
    return paired_parts(where, waves & ~data.imaginary, waves & data.imaginary)


def phase_warnings(data: GpdData, request: Request) -> list[str]:
    """If another phase explains the points that have both parts far better than the stated one."""
    real, imaginary = _pairs(data)
    # Even steps could fall in with the order of the table, and meet only one nu or xi.
    chosen = np.random.default_rng(0).permutation(len(real))[:_MOST_PAIRS]
    if not data.skew_phase[real[chosen]].any():
        return []
    paired = data.only(np.isin(np.arange(len(data.mean)), [real[chosen], imaginary[chosen]]))
    return better_phase_warnings(
        lambda phase: _log_evidence(_without(paired, phase), request),
        request.section_for(data, "gpd", GpdKeys).phase,
        "gpd",
    )


def _log_evidence(data: GpdData, request: Request) -> float:
    problems = [GpdProblem([data], request, part) for part in PARTS]
    return sum(
        Decomposition(problem, problem.mean[None], _FEW_COMPONENTS).log_evidence()
        for problem in problems
    )
