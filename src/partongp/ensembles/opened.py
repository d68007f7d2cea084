"""A file or an ensemble's folder, opened from the command line or from Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import errors_of
from partongp.config import read_config
from partongp.data.account import in_words
from partongp.data.measurements import Measurements
from partongp.ensembles.description import (
    FILE_NAME,
    Description,
    FixedP,
    FixedZ,
    Matching,
    read_description,
)
from partongp.ensembles.files import files_of, paths_of
from partongp.ensembles.fits import reconstruct_slice
from partongp.ensembles.load import load_measurements
from partongp.ensembles.matched import about_of, require_matchable, settings_in
from partongp.ensembles.slices import (
    Slice,
    inventory,
    require_slices,
    settings_of,
    slices_for,
    slices_of,
)
from partongp.errors import InputError, located
from partongp.gp.posterior import Posterior
from partongp.matching.joint import with_truncation
from partongp.matching.operators import OPERATORS, operator_named
from partongp.settings import AnsatzSettings, Part, Settings, checked_part
from partongp.validation import merged


def read(path: str | os.PathLike[str], **keys: Any) -> "Ensemble":
    """Open a data file or an ensemble's folder. `keys` are those of ensemble.yaml, and win.

    `sites`, `spacing_fm` and `pion_mass_mev` may stand for those of `lattice`, and `covariance`
    names the covariance of a single table.
    """
    return Ensemble(Path(path), keys)


def _origin(file: Path) -> str:
    """A digitised or synthetic file keeps its mark when it is opened without its description."""
    try:
        description = read_description(file.parent)
        return (
            description.origin if file in paths_of(files_of(file.parent, description)) else "real"
        )
    except InputError:
        return "real"


class Ensemble:
    """Points that were read: `data`, the `account` of the reading, and its `warnings`.

    A folder inside a working folder takes that one's config.yaml, as the workflow would.
    """

    def __init__(self, path: Path, keys: Mapping[str, Any]) -> None:
        self._settings, self._ansatz = Settings(), AnsatzSettings()
        keys = {key: value for key, value in keys.items() if value is not None}
        covariance = keys.pop("covariance", None)
        for key in keys.keys() & {"sites", "spacing_fm", "pion_mass_mev"}:
            value = keys.pop(key)
            keys = merged(keys, {"lattice": {key: value}})
        self._place = path / FILE_NAME if path.is_dir() else path
        folder = self._place.parent
        if path.is_dir() and not self._place.exists():
            raise InputError(f"{path}: has no {FILE_NAME}. Write one, or name a data file.")
        if self._place.name == FILE_NAME:
            if covariance is not None:
                raise InputError(f"{self._place}: name the covariance here, not as an option.")
            self.name, self._inputs = folder.resolve().name, [self._place]
            stored = read_description(folder).model_dump(exclude_unset=True)
            if (config := folder.resolve().parent.parent / "config.yaml").is_file():
                whole = read_config(config)
                self._settings, self._ansatz = whole.reconstruction, whole.ansatz
        else:
            file = {"path": path.name, "covariance": covariance and str(Path(covariance).resolve())}
            stored = {"files": [file], "origin": _origin(path)}
            self.name, self._inputs = path.name, []
        self._description = Description.parse(merged(stored, keys))
        self.data: Measurements
        self.data, read_from = load_measurements(folder, self._description, self.name, self._place)
        self._inputs += read_from

    @property
    def label(self) -> str:
        """What figures call it."""
        return self._description.label or self.name

    @property
    def account(self) -> list[str]:
        """What was understood. Each line starts with 'stated', 'assumed' or 'unused'."""
        return in_words(self.data.account)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the reading."""
        return list(self.data.warnings)

    def __repr__(self) -> str:
        doubts = [line for line in self.account if not line.startswith("stated")]
        lines = [f"<Ensemble {self.name}: {len(self.data.nu)} points>", *doubts]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])

    def reconstruct(
        self,
        *,
        z: float | None = None,
        p: float | None = None,
        part: str | None = None,
        **settings: Any,
    ) -> Posterior:
        """The slice at fixed `z`, or the quasi-PDF at fixed `p`; `settings` win over all others."""
        normalization = settings.pop("normalization", self.data.normalization)
        piece = self._slice(self._part(part), z, p)
        points = replace(piece.points, normalization=normalization)
        piece = replace(piece, points=points, settings=piece.settings.updated(settings))
        with located(self._place):
            fit = reconstruct_slice(piece, self.data.about["provenance"])
        return self._marked(fit, points)

    def reconstruct_matched(self, *, part: str | None = None, **settings: Any) -> Posterior:
        """One part's MS-bar distribution from all z; `settings` may hold the keys of `matching`."""
        own = {key: settings.pop(key) for key in settings.keys() & Matching.model_fields}
        described = self._description
        stated = dict(described.matching or {}) or {"operator": described.operator}
        if not (stated | own)["operator"]:
            raise InputError(
                f"{self._place}: name the operator (--operator): {', '.join(OPERATORS)}."
            )
        with located(self._place):
            request = Matching.parse(stated | own)
            chosen = settings_of(described, self._settings).updated(
                request.reconstruction | settings
            )
            joint, side = require_matchable(self.data, request), self._part(part)
            if np.count_nonzero(joint.nu[joint.of_part(side)]) < 3:
                raise InputError(f"matching: part {side} has under three points. Raise z_max.")
            fit = with_truncation(joint, joint.fit(side, settings_in(request), chosen)[0])
        about = about_of(self.data, described, request, self.data.about["provenance"])
        name = f"matched_{operator_named(request.operator).names[side]}"
        return self._marked(replace(fit, about={**fit.about, **about, "slice": name}), self.data)

    def _marked(self, fit: Posterior, points: Measurements) -> Posterior:
        """A fit that leaves here takes the doubts about its data along."""
        reading = {"label": self.label, "notes": points.notes, "data_warnings": self.warnings}
        return replace(fit, about={**fit.about, **reading})

    def _part(self, part: str | None) -> Part:
        return checked_part(part or ("re" if self.data.of_part("re").any() else "im"))

    def _slice(self, part: Part, z: float | None, p: float | None) -> Slice:
        if z is not None and p is not None:
            raise InputError("give --z for a pseudo-distribution or --p for a quasi-PDF, not both.")
        with located(self._place):
            request = self._request(part, z, p)
            settings = settings_of(self._description, self._settings, request)
            found = require_slices(self.data, request, settings, self._ansatz)
            if len(found) > 1:
                raise InputError(f"has several slices, so give --z or --p. {inventory(self.data)}")
        return found[0]

    def _request(self, part: Part, z: float | None, p: float | None) -> FixedZ | FixedP:
        """The description's own entry for that slice, with its cuts and settings, if it has one."""
        described = self._description
        if z is None and p is None:
            if not slices_for(self.data, FixedZ(part=part), self._settings, self._ansatz):
                momenta = set(self.data.p[self.data.p > 0])
                p = float(momenta.pop()) if len(momenta) == 1 else None
            if p is None and (own := described.slices) and len(own) == 1:
                z = own[0].z
        if p is not None:
            quasi = [each for each in described.quasi_pdfs if each.p == p]
            entries: list[FixedZ | FixedP] = [FixedP.parse({"p": p}), *quasi]
        else:
            entries = [FixedZ(), *(each for each in described.slices or () if each.z in (None, z))]
        chosen = [each for each in entries if each.part in (None, part) and each.name is None][-1]
        return chosen.updated({"part": part} | ({"z": z} if p is None else {}))

    def require_other(self, output: Path) -> None:
        """Refuse to write over a file that was read."""
        if output.exists() and any(output.samefile(source) for source in self._inputs):
            raise InputError(f"{output}: is an input, and inputs are never written. Name another.")

    def overview(self) -> str:
        """What was read, slice by slice. Each is fitted, so that a fault shows here."""
        data, described = self.data, self._description
        with located(self._place):
            bare = self._place.name != FILE_NAME
            if bare and not slices_for(data, FixedZ(), Settings(), self._ansatz):
                momenta = sorted(set(data.p[data.p > 0]))
                described = described.updated({"quasi_pdfs": [{"p": p} for p in momenta]})
            slices, unused = slices_of(data, described, self._settings, self._ansatz)
            fits = [reconstruct_slice(piece, {}) for piece in slices]
            if described.matching is not None:
                require_matchable(data, described.matching)
        source = (
            f"{data.samples} {described.resampling or 'raw'} samples" if data.samples else "means"
        )
        exact = (
            "no normalization" if data.normalization is None else f"M(0) = {data.normalization:g}"
        )
        lines = [
            f"{self.name}: {len(data.nu)} points ({described.origin} data) from {source}, {exact}",
            *self.account,
            f"{'slice':<14}{'points':>7}  {'nu':<18}errors",
        ]
        warnings = list(data.warnings)
        for piece, fit in zip(slices, fits, strict=True):
            nu, errors = piece.points.nu, errors_of(piece.points.cov)
            span = f"{nu.min():.3g} to {nu.max():.3g}"
            sizes = f"{errors.min():.2g} to {errors.max():.2g}"
            kind = "correlated" if piece.about["correlated"] else "uncorrelated"
            lines.append(f"{piece.name:<14}{len(nu):>7}  {span:<18}{sizes}, {kind}")
            warnings += [f"{piece.name}: {warning}" for warning in fit.warnings]
        lines += [f"note: {note}" for note in data.notes + unused]
        return "\n".join(lines + [f"warning: {warning}" for warning in warnings])
