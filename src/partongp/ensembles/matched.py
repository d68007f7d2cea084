"""The MS-bar fit of an ensemble, and how its moments move with z_max, mu and alpha_s."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import data_sets_of
from partongp.ensembles.description import Description, Matching
from partongp.ensembles.slices import settings_of
from partongp.errors import InputError
from partongp.fits.engine import solve
from partongp.fits.parts import parts_held, solve_parts, with_truncation
from partongp.fits.request import Request, lattice_among
from partongp.observables.data_set import DataSet
from partongp.observables.known import with_parts
from partongp.qcd.operators import OPERATORS, operator_named
from partongp.qcd.quantity import UNPOLARIZED
from partongp.qcd.two_loops import LARGEST_NU
from partongp.results.distribution import Distribution
from partongp.results.posterior import Posterior
from partongp.settings import MatchingSettings, Part, Settings
from partongp.storage.tables import Row

POWERS = (0, 1, 2, 3)


def matching_of(sets: Sequence[DataSet], given: Mapping[str, Any]) -> MatchingSettings:
    """With the default of `divided` for files: an operator that has a charge is divided by M(0)."""
    matching = MatchingSettings.parse(
        {k: v for k, v in given.items() if k in MatchingSettings.model_fields}
    )
    stated = [each.normalization != "free" for each in lattice_among(sets)]
    unsaid = matching.divided is None and matching.charge is None
    if unsaid and stated and all(stated) and operator_named(matching.operator).charge:
        return matching.updated({"divided": True})
    return matching


def require_stated_assumption(sets: Sequence[DataSet], matching: MatchingSettings) -> None:
    """Without Ioffe times, moments of both parities need the user's word."""
    mixed = [each for each in sets if len(each.parts()) > 1 and each.kind == "moments"]
    one_part = len(operator_named(matching.operator).signs) == 1
    if mixed and not (matching.no_sea or one_part or lattice_among(sets)):
        raise InputError(
            "even moments are of q - qbar and odd ones of q + qbar. To fit both with one f, state "
            "'no_sea: true' under 'matching' (--set matching.no_sea=true). If all are of one "
            "combination, state its 'part': re for q - qbar, im for q + qbar."
        )


class Matched:
    """The MS-bar fit that a description asks for. A caller's `keys` win over it."""

    def __init__(
        self,
        data: Measurements,
        described: Description,
        base: Settings,
        keys: Mapping[str, Any] | None = None,
    ) -> None:
        self._data, self._described, self._base, self._keys = (
            data,
            described,
            base,
            dict(keys or {}),
        )
        own = {key: value for key, value in self._keys.items() if key in Matching.model_fields}
        self._own_settings = {k: v for k, v in self._keys.items() if k not in own} | own.get(
            "reconstruction", {}
        )
        lattice = data.kind == "ioffe_time"
        stated = (
            described.matching.model_dump(exclude_unset=True, exclude_none=True)
            if described.matching
            else {}
        )
        stated = (
            {"operator": described.operator or (None if lattice else UNPOLARIZED)} | stated | own
        )
        if not stated["operator"]:
            raise InputError(f"name the operator (--operator): {', '.join(OPERATORS)}.")
        self.asked = asked = Matching.parse(stated)
        self.sets = data_sets_of(data, described, asked.normalization, asked.z_max, asked.z_max_fm)
        if not lattice:
            base = base.updated({"method": "hierarchical", "sigma": None})
        self._standing = settings_of(described, base).updated(
            described.matching.reconstruction if described.matching else {}
        )
        total = None if lattice else asked.normalization or data.normalization
        shared = Request.of(
            self.sets,
            total,
            {k: v for k, v in stated.items() if k in MatchingSettings.model_fields},
        )
        given = dict(asked) if lattice else dict(shared.matching or {})
        self.request = Request(
            self._standing.updated(self._own_settings),
            matching_of(self.sets, given),
            total,
            hadron=described.hadron,
            flavour=described.flavour,
        )
        assert self.request.matching is not None
        require_stated_assumption(self.sets, self.request.matching)

    def about(self, source: Mapping[str, Any]) -> dict[str, Any]:
        """What its results record of where they come from."""
        own = {"z_max": self.asked.z_max, "free_normalization": self.asked.normalization == "free"}
        whose = {"hadron": self._described.hadron, "flavour": self._described.flavour}
        return self._data.marks | whose | own | {"provenance": source}

    def all(self, source: Mapping[str, Any]) -> dict[str, Distribution]:
        """Each part, q and qbar, by name."""
        return completed(
            self.sets, self.request, solve_parts(self.sets, self.request), self.about(source)
        )

    def one(self, part: Part | None, source: Mapping[str, Any]) -> Posterior:
        """One part. The description's known data go to their parts as they do when both are
        fitted.
        """
        request, notes = self.request, list[str]()
        if lattice_among(self.sets):
            held = parts_held(self.sets, request)
            part = part or ("re" if self._data.of_part("re").any() else "im")
            if part not in held and part in operator_named(str(self.asked.operator)).signs:
                raise InputError(f"matching: part {part} has under three points. Raise z_max.")
            if len(held) > 1:
                standing, notes = with_parts(self._standing)
                request = replace(request, settings=standing.updated(self._own_settings))
        fit = with_truncation(self.sets, request, solve(self.sets, request, part))
        fit.doubts.extend(notes)
        return replace(
            fit, about={**fit.about, **self.about(source), "slice": f"matched_{fit.quantity.name}"}
        )

    def moments(self, central: dict[str, Distribution]) -> list[Row]:
        """The lowest moments of the central fit and of each variation, with their changes."""

        def refit(change: dict[str, float]) -> dict[str, Distribution]:
            if "z_max" not in change:
                return varied(self.sets, self.request, change)
            return solve_parts(
                Matched(self._data, self._described, self._base, self._keys | change).sets,
                self.request,
            )

        return moment_rows(
            central, [*self._reaches(), *theory_variations(self.sets, self.request)], refit
        )

    def _reaches(self) -> Iterator[tuple[str, float]]:
        """z_max down by two steps and up by one."""
        data = self._data
        separations = [z for z in np.unique(data.z) if np.count_nonzero(data.nu[data.z <= z]) >= 3]
        inside = [z for z in separations if z <= (self.asked.z_max or np.inf)]
        if self.asked.z_max_fm is None:
            for z in inside[-3:-1] + separations[len(inside) : len(inside) + 1]:
                yield "z_max", float(z)


def completed(
    sets: Sequence[DataSet], request: Request, fits: dict[str, Distribution], about: dict[str, Any]
) -> dict[str, Distribution]:
    """The fits with their truncation errors, and marked with where they come from."""
    found = {}
    for position, (name, fit) in enumerate(fits.items()):
        marked = replace(fit, about=about | {"slice": name, "position": position})
        found[name] = (
            with_truncation(sets, request, marked) if isinstance(marked, Posterior) else marked
        )
    return found


def varied(
    sets: Sequence[DataSet], request: Request, change: Mapping[str, float]
) -> dict[str, Distribution]:
    """The fits with other settings of the matching. Known data and the charge keep their scale."""
    assert request.matching is not None
    return solve_parts(
        sets, replace(request, matching=request.matching.updated(change), home=request.matching.mu)
    )


def theory_variations(sets: Sequence[DataSet], request: Request) -> Iterator[tuple[str, float]]:
    """mu and alpha_s, and the other order if it is known."""
    matching, lattice = request.matching, lattice_among(sets)
    assert matching is not None
    for factor in (2**-0.5, 2**0.5):
        yield "mu", matching.mu * factor
    for factor in (0.8, 1.2):
        yield "alpha_s", min(1.0, matching.alpha_s * factor)
    reach = max((each.nu.max() for each in lattice), default=np.inf)
    if operator_named(matching.operator).loops == 2 and reach <= LARGEST_NU:
        yield "loops", 1 if matching.loops == 2 else 2


def moment_rows(
    central: dict[str, Distribution],
    changes: Iterable[tuple[str, float]],
    refit: Callable[[dict[str, float]], dict[str, Distribution]],
) -> list[dict[str, Any]]:
    """A row for each change, distribution and moment."""
    base = {name: fit.moments(POWERS).mean for name, fit in central.items()}
    tried: list[tuple[str, float | None, dict[str, Distribution]]] = [("central", None, central)]
    for key, value in changes:
        try:
            tried.append((key, value, refit({key: value})))
        except InputError:
            tried.append((key, value, {}))  # its rows stay, with no numbers in them
    rows = []
    for setting, changed, fits in tried:
        for name in central:
            moments = fits[name].moments(POWERS) if name in fits else None
            for n in POWERS:
                row = {"distribution": name, "varied": setting, "to": changed, "n": n}
                mean, std = (moments.mean[n], moments.std[n]) if moments else (np.nan, np.nan)
                row |= {"moment": mean, "error": std, "change": mean - base[name][n]}
                rows.append(row | {"chi2": getattr(fits.get(name), "chi2", None)})
    return rows
