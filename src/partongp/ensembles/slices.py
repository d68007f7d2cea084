"""Slices: the points of one part at fixed z or fixed p, with the request for their fit."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import Index
from partongp.data.measurements import Measurements
from partongp.declarations.features import Feature
from partongp.declarations.registry import kind_named
from partongp.ensembles.analysis import DESCRIPTION, ensemble_level
from partongp.ensembles.cuts import apply_cuts
from partongp.ensembles.description import Description, FixedP, FixedZ
from partongp.errors import InputError, located
from partongp.fits.parts import FEWEST_POINTS
from partongp.fits.request import Level, Request, make_request
from partongp.settings import PARTS, AnsatzSettings, Part, Settings

QUASI_X_MAX = 2.0  # a quasi-PDF reaches beyond x = 1


@dataclass(frozen=True, kw_only=True)
class Slice:
    """z or p is set, whichever is fixed; neither, where the files give only nu."""

    name: str
    part: Part
    z: float | None
    p: float | None
    points: Measurements
    request: Request
    ansatz: AnsatzSettings
    ensemble_parts: tuple[Part, ...]
    notes: tuple[str, ...] = ()  # on the parts that known data were given

    @property
    def settings(self) -> Settings:
        """Those of its Gaussian process."""
        return self.request.settings

    @property
    def about(self) -> dict[str, Any]:
        """What a result records of its slice."""
        truth = self.points.about.get("truth", {}).get(self.part)
        return self.points.marks | {"slice": self.name, "z": self.z, "p": self.p, "truth": truth}


def fixed_z_groups(points: Measurements) -> Iterator[tuple[Part, float | None, Index]]:
    """The points of each part and z; z is None for those that have none."""
    for part in PARTS:
        of_part = points.of_part(part)
        for z in np.unique(points.z[of_part]):
            if np.isnan(z):
                yield part, None, np.flatnonzero(of_part & np.isnan(points.z))
            else:
                yield part, float(z), np.flatnonzero(of_part & (points.z == z))


def slices_for(
    points: Measurements,
    entry: FixedZ | FixedP,
    config: Settings,
    ansatz: AnsatzSettings,
    described: Sequence[Level] = (),
    keywords: Mapping[str, Any] | None = None,
) -> list[Slice]:
    """The slices that one entry of `slices` or `quasi_pdfs` asks for."""
    request = _request_for(points, entry, config, described, keywords)
    parts = tuple(part for part in PARTS if points.of_part(part).any())
    notes: list[str] = []
    if len(parts) > 1:
        request, notes = request.with_parts_assigned()

    kept = apply_cuts(points, entry)
    p = entry.p if isinstance(entry, FixedP) else None
    slices = []
    for part, z, members in _groups(kept, entry):
        name = _slice_name(part, z, p)
        with located(f"slice {name}"):
            limits.require(len(members), limits.SLICE_POINTS, "points", "Cut some.")
        slices.append(
            Slice(
                name=name,
                part=part,
                z=z,
                p=p,
                points=kept.subset(members[np.argsort(kept.nu[members], kind="stable")]),
                request=request,
                ansatz=ansatz.updated(entry.ansatz),
                ensemble_parts=parts,
                notes=tuple(notes),
            )
        )
    if entry.name is None:
        return slices
    if len(slices) == 1:
        return [replace(slices[0], name=entry.name)]
    return [replace(piece, name=f"{entry.name}_{piece.name}") for piece in slices]


def _request_for(
    points: Measurements,
    entry: FixedZ | FixedP,
    config: Settings,
    described: Sequence[Level],
    keywords: Mapping[str, Any] | None,
) -> Request:
    if isinstance(entry, FixedP):
        config = config.updated({"x_max": max(QUASI_X_MAX, config.x_max)})
    of_entry = Level(DESCRIPTION, entry.reconstruction, for_one_part=entry.part is not None)
    return make_request(
        [kind_named(points.kind)],
        config=config,
        described=[*described, of_entry],
        keywords=keywords,
        defaults={"normalization": points.normalization},
        from_files=True,
        matched=False,
    )


def _groups(
    points: Measurements, entry: FixedZ | FixedP
) -> Iterator[tuple[Part, float | None, Index]]:
    fewest = 1  # a slice that is asked for by its z or p may be as short as that
    groups: list[tuple[Part, float | None, Index]]
    if isinstance(entry, FixedP):
        at_p = np.isclose(points.p, entry.p, rtol=1e-5)
        groups = [(part, None, np.flatnonzero(at_p & points.of_part(part))) for part in PARTS]
    elif entry.z is None:
        groups = list(fixed_z_groups(points))
        fewest = FEWEST_POINTS
    else:
        groups = [
            (part, z, members)
            for part, z, members in fixed_z_groups(points)
            if z is not None and abs(z - entry.z) <= 1e-5 * entry.z
        ]
    for part, z, members in groups:
        if entry.part in (None, part) and len(members) >= fewest and np.any(points.nu[members] > 0):
            yield part, z, members


def _slice_name(part: Part, z: float | None, p: float | None) -> str:
    if z is not None:
        return f"{part}_z{z:g}"
    return part if p is None else f"{part}_p{p:g}"


def require_slices(
    points: Measurements,
    entry: FixedZ | FixedP,
    config: Settings,
    ansatz: AnsatzSettings,
    described: Sequence[Level] = (),
    keywords: Mapping[str, Any] | None = None,
) -> list[Slice]:
    """As slices_for, but an entry that finds nothing is an error."""
    if slices := slices_for(points, entry, config, ansatz, described, keywords):
        return slices
    fixed = entry.model_dump(include={"z", "p"}, exclude_none=True)
    words = [f"part {entry.part}"] if entry.part else []
    words += [f"{name} = {value:g}" for name, value in fixed.items()] or ["three or more points"]
    raise InputError(f"there is no slice with {' and '.join(words)}. {inventory(points)}")


def inventory(points: Measurements) -> str:
    """What could be asked for instead."""
    choices = []
    for part in PARTS:
        of_part = points.of_part(part)
        if not of_part.any():
            continue
        lists = [
            f"{name} = " + ", ".join(f"{value:g}" for value in np.unique(values[of_part]))
            for name, values in (("z", points.z), ("p", points.p))
            if not np.isnan(values).any()
        ]
        choices.append(f"{part} at {' and '.join(lists)}" if lists else f"{part} by nu alone")
    return f"Choose from what the data hold: {'; '.join(choices)}."


def slices_of(
    points: Measurements, description: Description, config: Settings, ansatz: AnsatzSettings
) -> tuple[list[Slice], list[str]]:
    """All slices of an ensemble, and a note on points that are in none.

    A later entry replaces an earlier one of the same name.
    """
    if not kind_named(points.kind).supports(Feature.SLICES):
        return [], []
    ansatz = ansatz.updated(description.ansatz)
    described = [ensemble_level(description)]

    slices = []
    if description.slices is None:
        slices += slices_for(points, FixedZ(), config, ansatz, described)
    entries: list[FixedZ | FixedP] = [*(description.slices or ()), *description.quasi_pdfs]
    for entry in entries:
        slices += require_slices(points, entry, config, ansatz, described)
    if not slices and description.matching is None:
        raise InputError(
            "there is nothing to reconstruct: no z has three points, or 'slices' is empty. "
            f"Ask for slices or quasi_pdfs. {inventory(points)}"
        )
    slices = list({piece.name: piece for piece in slices}.values())
    return slices, _notes_on_unused(points, slices)


def _notes_on_unused(points: Measurements, slices: list[Slice]) -> list[str]:
    used = {piece.points.name_of(k) for piece in slices for k in range(len(piece.points.nu))}
    unused = [name for name in map(points.name_of, range(len(points.nu))) if name not in used]
    return [f"{len(unused)} points are in no slice; the first is ({unused[0]})."] if unused else []
