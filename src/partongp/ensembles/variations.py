"""How the moments of an MS-bar fit move with z_max, mu, alpha_s and the order."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from partongp.ensembles.analysis import Analysis
from partongp.errors import InputError
from partongp.fits.joining import lattice_among
from partongp.fits.parts import FEWEST_POINTS, solve_parts
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet
from partongp.qcd.operators import operator_named
from partongp.qcd.two_loops import LARGEST_NU
from partongp.results.distribution import Distribution
from partongp.storage.tables import Row

POWERS = (0, 1, 2, 3)


class Variation(NamedTuple):
    """One key with another value, and the fit that has it."""

    key: str
    value: float
    refit: Callable[[], Mapping[str, Distribution]]


def variation_tables(analysis: Analysis, fits: Mapping[str, Any]) -> dict[str, list[Row]]:
    """The table `moments` of an ensemble."""
    if analysis.request.matching is None:
        return {}
    variations = [
        *_reach_variations(analysis),
        *theory_variations(analysis.data_sets, analysis.request),
    ]
    return {"moments": moment_rows(fits, variations)}


def theory_variations(data_sets: Sequence[DataSet], request: Request) -> Iterator[Variation]:
    """mu and alpha_s, and the other order if it is known."""
    matching = request.matching
    assert matching is not None
    changes = [("mu", matching.mu * factor) for factor in (2**-0.5, 2**0.5)]
    changes += [("alpha_s", min(1.0, matching.alpha_s * factor)) for factor in (0.8, 1.2)]
    largest_nu = max((points.nu.max() for points in lattice_among(data_sets)), default=np.inf)
    if operator_named(matching.operator).loops == 2 and largest_nu <= LARGEST_NU:
        changes.append(("loops", 1 if matching.loops == 2 else 2))
    for key, value in changes:
        yield Variation(
            key, value, partial(solve_parts, data_sets, request.with_matching(**{key: value}))
        )


def _reach_variations(analysis: Analysis) -> Iterator[Variation]:
    """z_max down by two steps and up by one."""
    points = analysis.points
    reach = analysis.request.reach
    if reach.z_max_fm is not None:
        return
    separations = [
        float(z)
        for z in np.unique(points.z)
        if np.count_nonzero(points.nu[points.z <= z]) >= FEWEST_POINTS
    ]
    inside = [z for z in separations if z <= (reach.z_max or np.inf)]

    def refit(z_max: float) -> Mapping[str, Distribution]:
        return solve_parts(analysis.with_keywords(z_max=z_max).data_sets, analysis.request)

    for z_max in inside[-3:-1] + separations[len(inside) : len(inside) + 1]:
        yield Variation("z_max", z_max, partial(refit, z_max))


def moment_rows(central: Mapping[str, Distribution], variations: Sequence[Variation]) -> list[Row]:
    """A row for each variation, distribution and moment."""
    rows = _rows("central", None, central, central)
    for variation in variations:
        try:
            fits = variation.refit()
        except InputError:
            fits = {}  # its rows stay, with no numbers in them
        rows += _rows(variation.key, variation.value, fits, central)
    return rows


def _rows(
    key: str,
    value: float | None,
    fits: Mapping[str, Distribution],
    central: Mapping[str, Distribution],
) -> list[Row]:
    rows = []
    for name, central_fit in central.items():
        mean = std = np.full(len(POWERS), np.nan)
        chi2 = None
        if name in fits:
            moments = fits[name].moments(POWERS)
            mean = moments.mean
            std = moments.std
            chi2 = fits[name].chi2 if fits[name].part else None
        change = mean - central_fit.moments(POWERS).mean
        for n in POWERS:
            row = {"distribution": name, "varied": key, "to": value, "n": n}
            rows.append(
                row | {"moment": mean[n], "error": std[n], "change": change[n], "chi2": chi2}
            )
    return rows
