"""Around one fit: both parts with q and qbar, the errors of truncation, and each set left out."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from partongp.arrays import Array
from partongp.data.sources import Deferred, cross_covariance, root_of, tag_of
from partongp.errors import InputError, located
from partongp.fits.engine import solve
from partongp.fits.joining import has_one_function, lattice_among
from partongp.fits.request import Request
from partongp.fits.soft_sea import solve_with_soft_sea
from partongp.observables.data_set import DataSet
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.known import with_parts
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.evolution import best_loops
from partongp.qcd.operators import operator_named
from partongp.qcd.two_loops import LARGEST_NU
from partongp.results.distribution import Distribution
from partongp.results.origins import budget_of
from partongp.results.posterior import Posterior
from partongp.settings import Part

FEWEST_POINTS = 3


def parts_held(sets: Sequence[DataSet], request: Request) -> list[Part]:
    """The parts that can be fitted: Ioffe times need three points."""
    assert request.matching is not None
    parts = list(operator_named(request.matching.operator).signs)
    if lattice := lattice_among(sets):
        return [part for part in parts if _moving_points(lattice, part) >= FEWEST_POINTS]
    if len(parts) == 1:
        return parts
    return [part for part in parts if any(part in (data.parts() or {"re"}) for data in sets)]


def _moving_points(lattice: list[IoffeTime], part: Part) -> int:
    """Their number in one part, without those at nu = 0."""
    nu = [points.nu[points.imaginary == (part == "im")] for points in lattice]
    return int(np.count_nonzero(np.concatenate(nu)))


def solve_part(
    sets: Sequence[DataSet], request: Request, part: Part | None, *, diagnose: bool = True
) -> Distribution:
    """The function of one part, from its data alone or with a soft sea from all."""
    if not request.has_soft_sea:
        return solve(sets, request, part, diagnose=diagnose)
    fits = solve_with_soft_sea(sets, request)
    return fits[part or ("re" if fits["re"].data_sets else "im")]


def solve_parts(sets: Sequence[DataSet], request: Request) -> dict[str, Distribution]:
    """By name, the result of each part; with both, q and qbar too."""
    if request.matching is None:
        raise InputError("q and qbar come from a matched fit. Give z_fm, or fit one part.")
    if request.has_soft_sea:
        both = solve_with_soft_sea(sets, request)
        named = _with_quark_and_antiquark(both["re"], both["im"])
        return dict(sorted(named.items(), key=lambda item: not isinstance(item[1], Posterior)))
    if not (parts := parts_held(sets, request)):
        raise InputError("matching: under three points are left in each part. Raise z_max.")
    if len(parts) == 1 or (has_one_function(request.matching) and not lattice_among(sets)):
        fit = solve(sets, request, parts[0] if len(parts) == 1 else None)
        return {fit.quantity.name: fit}
    settings, notes = with_parts(request.settings)
    sets = [_linked(data) for data in sets]
    fits = []
    for part in parts:
        with located(f"matching, part {part}"):
            fits.append(solve(sets, replace(request, settings=settings), part))
        fits[-1].doubts.extend(notes)
    return _with_quark_and_antiquark(*fits)


def _with_quark_and_antiquark(
    real: Distribution, imaginary: Distribution
) -> dict[str, Distribution]:
    """The sources that the two parts share link them: the noise, the charge, and a joint prior."""
    cross = cross_covariance(real.shared, imaginary.shared, (len(real.x), len(real.x)))

    def half(combination: str, sign: int, factor: float) -> Distribution:
        total = real + imaginary if sign == 1 else real - imaginary
        sources = {key: factor * rows for key, rows in total.shared.items()}
        return Distribution(
            factor * total.mean,
            (real.cov + imaginary.cov + sign * (cross + cross.T)) / 4,
            quantity=replace(real.quantity, combination=combination, part=None),
            shared=sources,
            budget=Deferred(partial(budget_of, sources)),
            doubts=total.doubts,
            x=real.x,
            settings=real.settings,
            matching=real.matching,
            about={key: real.about[key] for key in real.about.keys() & {"sea"}},
            data_sets=real.data_sets + imaginary.data_sets,
            chi2=real.chi2 + imaginary.chi2,
            data_count=real.points + imaginary.points,
        )

    quark = half("q", 1, 0.5)
    antiquark = half("qbar", -1, real.quantity.entry.signs["re"] / 2)
    results = [
        real,
        replace(imaginary, cross_cov=cross) if isinstance(imaginary, Posterior) else imaginary,
        replace(quark, partner=antiquark),
        replace(antiquark, partner=quark),
    ]
    return {result.quantity.name: result for result in results}


def _linked(data: DataSet) -> DataSet:
    """With its covariance as a source, if that links the parts and no samples do."""
    if data.shared or len(data.parts()) < 2:
        return data
    if isinstance(data, IoffeTime) and not data.cov[np.ix_(data.imaginary, ~data.imaginary)].any():
        return data
    return data.but(shared={f"points {tag_of(data.mean)}": root_of(data.cov)})


def with_separate_fits(
    sets: Sequence[DataSet], request: Request, fits: dict[str, Distribution]
) -> dict[str, Distribution]:
    """Each result of a soft sea with the band that the separate fits give it, for its figure."""
    try:
        separate = solve_parts(sets, request.with_matching(sea="free"))
    except InputError:
        return fits  # as for ratios of even and odd moments
    beside = dict(fits)
    for name in fits.keys() & separate.keys():
        band = [separate[name].mean.tolist(), separate[name].std.tolist()]
        beside[name] = replace(fits[name], about={**fits[name].about, "free_sea": band})
    return beside


def with_truncation(sets: Sequence[DataSet], request: Request, fit: Posterior) -> Posterior:
    """The fit with two more sources in its budget, as far as they can be computed.

    One is the change between two loops and one; where the second is not known, between one and
    none. The other is the larger change when the fit is made at mu / sqrt(2) or mu sqrt(2), with
    the coupling run there, and is then evolved to mu.
    """
    if fit.matching is None or not len(fit.nu):
        return fit
    as_fitted = replace(request, settings=fit.settings)

    def refit(**changes: object) -> Distribution:
        return solve_part(sets, as_fitted.with_matching(**changes), fit.part, diagnose=False)

    other_order = _order_to_compare(fit)
    shifts = {"truncation_order": refit(loops=other_order).mean - fit.mean}
    if by_scale := _shifts_with_scale(fit, refit):
        shifts["truncation_scale"] = max(by_scale, key=lambda shift: np.abs(shift * fit.x**2).sum())

    budget = {**fit.budget, **{name: np.outer(shift, shift) for name, shift in shifts.items()}}
    about = {"other_order": [other_order, (fit.mean + shifts["truncation_order"]).tolist()]}
    return replace(fit, budget=budget, about={**fit.about, **about})


def _order_to_compare(fit: Posterior) -> int:
    if fit.quantity.loops != 1:
        return 1
    within_reach = fit.nu.max() * fit.settings.x_max <= LARGEST_NU
    return 2 if fit.quantity.entry.loops == 2 and within_reach else 0


def _shifts_with_scale(fit: Posterior, refit: Callable[..., Distribution]) -> list[Array]:
    matching = fit.matching
    if matching is None or not fit.quantity.entry.splitting:
        return []
    shifts = []
    for mu in matching.mu * np.array([2**-0.5, 2**0.5]):
        try:
            at_mu = refit(mu=mu, alpha_s=alpha_s_at(matching, mu), alpha_s_scale=None)
            evolved = at_mu.evolve(matching.mu, loops=best_loops(at_mu.quantity))
        except InputError:
            continue  # the coupling is too large at the lower scale, or f reaches beyond x = 1
        shifts.append(evolved.mean - fit.mean)
    return shifts


def without(
    sets: Sequence[DataSet], request: Request, fit: Posterior, left_out: DataSet
) -> Distribution | None:
    """The fit with one data set left out; None if the others give none."""
    others = [data for data in sets if data is not left_out]
    has_both_parts = any(len(points.parts()) > 1 for points in lattice_among(sets))
    part = fit.part if has_both_parts or request.has_soft_sea else None
    try:
        return solve_part(others, replace(request, settings=fit.settings), part, diagnose=False)
    except InputError:
        return None


def largest_shift(fit: Posterior, other: Distribution) -> float:
    """The largest change of f in bands, for 0.1 <= x <= 0.8."""
    bulk = (fit.x >= 0.1) & (fit.x <= 0.8)
    return float(np.abs((other.mean - fit.mean)[bulk] / fit.std[bulk]).max())


def with_shifts(sets: Sequence[DataSet], request: Request, fit: Posterior) -> Posterior:
    """The fit, with each of its data sets told how far f moves without it."""
    by_name = {data.name: data for data in sets}
    for position, observed in enumerate(fit.data_sets):
        if observed.name in by_name and (
            other := without(sets, request, fit, by_name[observed.name])
        ):
            fit.data_sets[position] = replace(observed, shift=largest_shift(fit, other))
    return fit
