"""The fit that a kind takes by default: f(x) on a grid, from data that are linear in it."""

from collections.abc import Sequence
from dataclasses import replace

from partongp.errors import InputError
from partongp.fits.idle import idle_warnings, left_out_warnings, linear_reasons
from partongp.fits.joining import has_one_function, lattice_among
from partongp.fits.parts import (
    parts_held,
    solve_part,
    solve_parts,
    with_separate_fits,
    with_shifts,
    with_truncation,
)
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet
from partongp.qcd.operators import operator_named
from partongp.results.distribution import Distribution
from partongp.results.posterior import Posterior
from partongp.settings import PARTS, Part

_MOST_LEFT_OUT = 10  # data sets, each of which costs one more fit


def fit_one(data_sets: Sequence[DataSet], request: Request, part: Part | None) -> Distribution:
    """The distribution of one part; without a part, the one that all the data measure."""
    if request.from_files and request.matching is not None:
        return _one_from_files(data_sets, request, part)
    fit = solve_part(data_sets, request, part)
    fit.doubts.extend(_warnings(data_sets, request, [fit.part]))
    if part is not None:
        fit.doubts.extend(left_out_warnings(data_sets, request, part))
    if request.from_files:
        return replace(fit, about=_marked(fit, request, fit.quantity.name).about)
    if 1 < len(data_sets) <= _MOST_LEFT_OUT and isinstance(fit, Posterior):
        return with_shifts(data_sets, request, fit)
    return fit


def fit_all(data_sets: Sequence[DataSet], request: Request) -> dict[str, Distribution]:
    """By name, the result of each part; with both, q and qbar too."""
    if request.from_files and request.matching is None:
        only = fit_one(data_sets, request, None)
        return {only.quantity.name: only}
    if request.from_files:
        _require_stated_assumption(data_sets, request)
    fits = solve_parts(data_sets, request)
    if request.has_soft_sea and request.from_files:
        fits = with_separate_fits(data_sets, request, fits)
    parts = [fit.part for fit in fits.values() if fit.part]
    warnings = _warnings(data_sets, request, [*parts])
    if len(parts) == 1 and len(data_sets) > 1:
        warnings += left_out_warnings(data_sets, request, parts[0])

    complete = {}
    for name, fit in fits.items():
        fit.doubts.extend(warnings)
        if request.from_files and isinstance(fit, Posterior):
            fit = with_truncation(data_sets, request, fit)
        complete[name] = _marked(fit, request, name) if request.from_files else fit
    return complete


def _one_from_files(
    data_sets: Sequence[DataSet], request: Request, part: Part | None
) -> Distribution:
    """The same result as among `fit_all`, for which the known data go to their parts."""
    assert request.matching is not None
    _require_stated_assumption(data_sets, request)
    fitted_parts = parts_held(data_sets, request)
    notes: list[str] = []
    if (lattice := lattice_among(data_sets)) and not request.has_soft_sea:
        part = part or ("re" if "re" in lattice[0].parts() else "im")
        if part not in fitted_parts and part in operator_named(request.matching.operator).signs:
            raise InputError(f"matching: part {part} has under three points. Raise z_max.")
        if len(fitted_parts) > 1:
            request, notes = request.with_parts_assigned()

    fit = solve_part(data_sets, request, part)
    if isinstance(fit, Posterior):
        fit = with_truncation(data_sets, request, fit)
    fit.doubts.extend(notes + _warnings(data_sets, request, [fit.part, *fitted_parts]))
    if part is not None:
        fit.doubts.extend(left_out_warnings(data_sets, request, part))
    return replace(fit, about=_marked(fit, request, f"matched_{fit.quantity.name}").about)


def _marked(fit: Distribution, request: Request, name: str) -> Distribution:
    reach = {"z_max": request.reach.z_max, "free_normalization": request.normalization == "free"}
    return replace(fit, about={**fit.about, **request.about, **reach, "slice": name})


def _warnings(
    data_sets: Sequence[DataSet], request: Request, parts: list[Part | None]
) -> list[str]:
    fitted = [part for part in PARTS if part in parts or request.has_soft_sea]
    return idle_warnings(data_sets, request, linear_reasons(data_sets, request, fitted))


def _require_stated_assumption(data_sets: Sequence[DataSet], request: Request) -> None:
    """In a description, data of both parts need the user's word, unless Ioffe times part them."""
    if has_one_function(request.matching) or request.has_soft_sea or lattice_among(data_sets):
        return
    if any(len(data.parts()) > 1 for data in data_sets):
        raise InputError(
            "even moments are of q - qbar and odd ones of q + qbar. To fit both with one f, state "
            "'no_sea: true' under 'matching' (--set matching.no_sea=true), or allow a small sea "
            "with 'sea: soft' there. If all are of one "
            "combination, state its 'part': re for q - qbar, im for q + qbar."
        )
