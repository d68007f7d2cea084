"""Slices: the points of one part at fixed z or fixed p, with the settings of their fit."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from partongp import limits
from partongp.arrays import Index
from partongp.data.measurements import Measurements
from partongp.ensembles.cuts import apply_cuts
from partongp.ensembles.description import Description, FixedP, FixedZ
from partongp.errors import InputError, located
from partongp.observables.known import with_parts
from partongp.settings import PARTS, AnsatzSettings, Part, Settings

FEWEST_POINTS = 3
QUASI_X_MAX = 2.0


@dataclass(frozen=True)
class Slice:
    """z or p is set, whichever is fixed; neither, where the files give only nu."""

    name: str
    part: Part
    z: float | None
    p: float | None
    points: Measurements
    settings: Settings
    ansatz: AnsatzSettings
    notes: tuple[str, ...] = ()  # on the parts that known data were given

    @property
    def about(self) -> dict[str, Any]:
        """What a result records of its slice."""
        truth = self.points.about.get("truth", {}).get(self.part)
        return self.points.marks | {"slice": self.name, "z": self.z, "p": self.p, "truth": truth}


def fixed_z_groups(data: Measurements) -> Iterator[tuple[Part, float | None, Index]]:
    """The points of each part and z; z is None for those that have none."""
    for part in PARTS:
        for z in np.unique(data.z[data.of_part(part)]):
            same = np.isnan(data.z) if np.isnan(z) else data.z == z
            yield part, None if np.isnan(z) else float(z), np.flatnonzero(same & data.of_part(part))


def slices_for(
    data: Measurements, request: FixedZ | FixedP, settings: Settings, ansatz: AnsatzSettings
) -> list[Slice]:
    """The slices that one entry of `slices` or `quasi_pdfs` asks for."""
    kept = apply_cuts(data, request)
    p = request.p if isinstance(request, FixedP) else None
    groups: list[tuple[Part, float | None, Index]]
    if isinstance(request, FixedP):
        groups = [
            (
                part,
                None,
                np.flatnonzero(kept.of_part(part) & np.isclose(kept.p, request.p, rtol=1e-5)),
            )
            for part in PARTS
        ]
    else:
        groups = [group for group in fixed_z_groups(kept) if _asked(request.z, group[1])]
    # A slice that is asked for by its z or p may be as short as one point.
    automatic = isinstance(request, FixedZ) and request.z is None
    # An entry that names its part keeps its own known data for that part.
    own = settings.updated(request.reconstruction if request.part is None else {})
    own, notes = with_parts(own) if 0 < data.imaginary.mean() < 1 else (own, [])
    found = []
    for part, z, members in groups:
        enough = len(members) >= (FEWEST_POINTS if automatic else 1)
        if request.part in (None, part) and enough and np.any(kept.nu[members] > 0):
            name = part + (f"_z{z:g}" if z is not None else f"_p{p:g}" if p is not None else "")
            with located(f"slice {name}"):
                limits.require(len(members), limits.SLICE_POINTS, "points", "Cut some.")
                chosen = (
                    own.updated({} if request.part is None else request.reconstruction),
                    ansatz.updated(request.ansatz),
                )
            points = kept.subset(members[np.argsort(kept.nu[members], kind="stable")])
            found.append(Slice(name, part, z, p, points, *chosen, tuple(notes)))
    if request.name is None:
        return found
    return [
        replace(each, name=request.name if len(found) == 1 else f"{request.name}_{each.name}")
        for each in found
    ]


def _asked(wanted: float | None, z: float | None) -> bool:
    return wanted is None or (z is not None and abs(z - wanted) <= 1e-5 * wanted)


def require_slices(
    data: Measurements, request: FixedZ | FixedP, settings: Settings, ansatz: AnsatzSettings
) -> list[Slice]:
    """As slices_for, but a request that finds nothing is an error."""
    if found := slices_for(data, request, settings, ansatz):
        return found
    asked = request.model_dump(include={"part", "z", "p"}, exclude_none=True)
    words = [f"{k} = {v:g}" if k != "part" else f"part {v}" for k, v in asked.items()]
    words += ["three or more points"] * asked.keys().isdisjoint({"z", "p"})
    raise InputError(f"there is no slice with {' and '.join(words)}. {inventory(data)}")


def inventory(data: Measurements) -> str:
    """What could be asked for instead."""
    held = []
    for part in PARTS:
        if data.of_part(part).any():
            lists = [
                f"{name} = " + ", ".join(f"{v:g}" for v in np.unique(values[data.of_part(part)]))
                for name, values in (("z", data.z), ("p", data.p))
                if not np.isnan(values).any()
            ]
            held.append(f"{part} at {' and '.join(lists)}" if lists else f"{part} by nu alone")
    return f"Choose from what the data hold: {'; '.join(held)}."


def settings_of(
    description: Description, base: Settings, request: FixedZ | FixedP | None = None
) -> Settings:
    """The ensemble's settings over `base`. A quasi-PDF reaches to x = 2 unless they say more."""
    wider = {"x_max": max(QUASI_X_MAX, base.x_max)} if isinstance(request, FixedP) else {}
    with located("reconstruction"):
        return base.updated(wider | description.reconstruction)


def with_names(data: Measurements, description: Description) -> Measurements:
    """The measurements, knowing the hadron and the flavour that their description names."""
    whose = {"hadron": description.hadron, "flavour": description.flavour}
    return replace(data, about={**data.about, "whose": whose})


def slices_of(
    data: Measurements, description: Description, settings: Settings, ansatz: AnsatzSettings
) -> tuple[list[Slice], list[str]]:
    """All slices of an ensemble, and a note on points that are in none.

    A later entry replaces an earlier one of the same name.
    """
    if data.kind != "ioffe_time":
        return [], []
    ansatz = ansatz.updated(description.ansatz)
    data, found = with_names(data, description), []
    if description.slices is None:
        found += slices_for(data, FixedZ(), settings_of(description, settings), ansatz)
    requests: list[FixedZ | FixedP] = [*(description.slices or ()), *description.quasi_pdfs]
    for request in requests:
        found += require_slices(data, request, settings_of(description, settings, request), ansatz)
    if not found and description.matching is None:
        raise InputError(
            "there is nothing to reconstruct: no z has three points, or 'slices' is empty. "
            f"Ask for slices or quasi_pdfs. {inventory(data)}"
        )
    slices = list({each.name: each for each in found}.values())
    used = {each.points.name_of(k) for each in slices for k in range(len(each.points.nu))}
    unused = [name for k in range(len(data.nu)) if (name := data.name_of(k)) not in used]
    if not unused:
        return slices, []
    return slices, [f"{len(unused)} points are in no slice; the first is ({unused[0]})."]
