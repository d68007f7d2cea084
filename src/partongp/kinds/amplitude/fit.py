"""From the points of one or more lattices to phi."""

from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np

from partongp.data.sources import Deferred
from partongp.errors import InputError, located
from partongp.fits.idle import idle_warnings
from partongp.fits.joining import common_names, require_joinable
from partongp.fits.posing import budget_through, sources_through
from partongp.fits.request import Request
from partongp.kinds.amplitude import AmplitudeKeys, KnownGegenbauer
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.doubts import fit_doubts, known_doubts, phase_doubts, what_decides
from partongp.kinds.amplitude.effects import varies_pion_mass
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid
from partongp.kinds.amplitude.problem import AmplitudeProblem, Known, Solution
from partongp.kinds.amplitude.records import records_of
from partongp.kinds.amplitude.result import EVEN_HALF, Amplitude
from partongp.observables.data_set import Frame
from partongp.qcd.quantity import Quantity
from partongp.results.origins import RECONSTRUCTION
from partongp.settings import Part


def fit_one(data_sets: Sequence[AmplitudePoints], request: Request, part: Part | None) -> Amplitude:
    """Both parts are fitted at once, and give one result."""
    if part == "im":
        raise InputError(
            "an amplitude is one fit of both parts. Leave out 'part', and take its odd half."
        )
    problem = pose(data_sets, request)
    solution = problem.solve(problem.data)
    records = records_of(problem, solution)
    band = _band(problem, solution)

    doubts = idle_warnings(data_sets, request)
    doubts += [text for noise in problem.noises for text in noise.doubts]
    for data, centred in zip(data_sets, problem.data_sets, strict=True):
        doubts += data.doubts() + phase_doubts(centred, _keys(data, request).phase, request)
    doubts += [*fit_doubts(problem, solution, records), *known_doubts(problem, request)]
    notes = [text for noise in problem.noises for text in noise.notes]
    return Amplitude(
        **band,
        quantity=_quantity(problem, request),
        doubts=list(dict.fromkeys(doubts)),
        notes=[*dict.fromkeys(notes), *what_decides(problem, band["budget"])],
        x=amplitude_grid().x,
        settings=request.settings,
        matching=problem.matching,
        part="re",
        about={**request.about, "slice": "phi"},
        data_sets=records,
        sizes=solution.sizes,
    )


def pose(data_sets: Sequence[AmplitudePoints], request: Request) -> AmplitudeProblem:
    """With each data set's own M(0) and phase."""
    assert request.matching is not None
    require_joinable(data_sets, request.matching)
    centred = []
    for data in data_sets:
        rest_value = data.normalization if request.normalization is None else request.normalization
        if isinstance(rest_value, str) or rest_value == 0:
            raise InputError("an amplitude's 'normalization' is M(0), a number. Correct it.")
        with located(data.name) if data.name else nullcontext():
            centred.append(data.moving(rest_value or 1.0).centred(_keys(data, request).phase))

    stated = (moment for data in data_sets for moment in _keys(data, request).gegenbauer)
    moments = list(dict.fromkeys(stated))
    if any(moment.n % 2 for moment in moments) and not any(d.imaginary.any() for d in centred):
        raise InputError("an odd moment in 'gegenbauer' needs Im M beside it. Give both parts.")
    matching = request.matching.updated({"charge": None, "charge_error": 0, "divided": None})
    known = _known(moments, Quantity.matched(matching, "re")) if moments else None
    return AmplitudeProblem(centred, matching, request.settings, known)


def _keys(data: AmplitudePoints, request: Request) -> AmplitudeKeys:
    return request.section_for(data, "amplitude", AmplitudeKeys)


def _known(moments: list[KnownGegenbauer], quantity: Quantity) -> Known:
    frame = Frame(amplitude_grid(), quantity)
    rows = [frame.at_scale(gegenbauer_rows(frame.grid, np.array([a.n])), a.mu) for a in moments]
    values, errors = np.array([(a.value, a.error) for a in moments]).T
    return Known(np.vstack(rows), values, errors)


def _quantity(problem: AmplitudeProblem, request: Request) -> Quantity:
    return Quantity.matched(
        problem.matching,
        "re",
        physical_point=varies_pion_mass(problem.conditions) and "spacing_fm" in problem.conditions,
        remarks=() if problem.has_odd_half else (EVEN_HALF,),
        **common_names(problem.data_sets, request.names, problem.matching),
    )


def _band(problem: AmplitudeProblem, solution: Solution) -> dict[str, Any]:
    """The mean, the covariance, its budget and its sources."""
    gain = solution.gain
    measured = list(zip(problem.spans, problem.data_sets, problem.noises, strict=True))
    budget = solution.effects | budget_through(gain, measured)
    if problem.known.error.any():
        moves = gain[:, len(problem.nu) :] * problem.known.error
        budget["known_data"] = moves @ moves.T
    budget[RECONSTRUCTION] = solution.cov - sum(budget.values())
    shared = Deferred(lambda: sources_through(gain, measured))
    return {"mean": solution.mean, "cov": solution.cov, "budget": budget, "shared": shared}
