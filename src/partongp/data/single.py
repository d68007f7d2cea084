"""A file or an ensemble's folder, opened from the command line."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from partongp.arrays import errors_of
from partongp.data.description import FILE_NAME, Description, FixedP, FixedZ, read_description
from partongp.data.files import files_of, paths_of
from partongp.data.fits import reconstruct_slice
from partongp.data.load import load_measurements
from partongp.data.measurements import Measurements
from partongp.data.slices import (
    Slice,
    inventory,
    require_slices,
    settings_of,
    slices_for,
    slices_of,
)
from partongp.errors import InputError, located
from partongp.matching.ensemble import require_matchable
from partongp.settings import AnsatzSettings, Part, Settings
from partongp.workflow.config import read_config


def _origin(file: Path) -> str:
    """A digitised or synthetic file keeps its mark when it is opened without its description."""
    try:
        description = read_description(file.parent)
        return (
            description.origin if file in paths_of(files_of(file.parent, description)) else "real"
        )
    except InputError:
        return "real"


class Opened:
    """`stated` holds keys of a description, which replace those of ensemble.yaml.

    A folder inside a working folder takes that one's config.yaml, as the workflow would.
    """

    def __init__(self, path: Path, part: Part | None, stated: Mapping[str, Any]) -> None:
        self.settings, self.ansatz = Settings(), AnsatzSettings()
        stated = {key: value for key, value in stated.items() if value is not None}
        sites, covariance = stated.pop("sites", None), stated.pop("covariance", None)
        self.place = path / FILE_NAME if path.is_dir() else path
        folder = self.place.parent
        if path.is_dir() and not self.place.exists():
            raise InputError(f"{path}: has no {FILE_NAME}. Write one, or name a data file.")
        if self.place.name == FILE_NAME:
            if covariance is not None:
                raise InputError(f"{self.place}: name the covariance here, not with --covariance.")
            self.name, description = folder.resolve().name, read_description(folder)
            self.inputs = [self.place]
            if (config := folder.resolve().parent.parent / "config.yaml").is_file():
                whole = read_config(config)
                self.settings, self.ansatz = whole.reconstruction, whole.ansatz
        else:
            beside = covariance and str(Path(covariance).resolve())
            file = {"path": path.name, "part": part, "covariance": beside}
            description = Description.parse({"files": [file], "origin": _origin(path)})
            self.name, self.inputs = path.name, []
        if sites is not None:
            stated["lattice"] = description.lattice.updated({"sites": sites})
        self.description = description.updated(stated)
        self.inputs += paths_of(files_of(folder, self.description))
        self.data: Measurements = load_measurements(folder, self.description, self.name, self.place)

    def slice(
        self, part: Part | None, z: float | None, p: float | None, changes: Mapping[str, Any]
    ) -> Slice:
        """The one slice that the options name, with `changes` on top of all other settings."""
        if z is not None and p is not None:
            raise InputError("give --z for a pseudo-distribution or --p for a quasi-PDF, not both.")
        part = part or ("re" if self.data.of_part("re").any() else "im")
        with located(self.place):
            request = self._request(part, z, p)
            settings = settings_of(self.description, self.settings, request)
            found = require_slices(self.data, request, settings, self.ansatz)
            if len(found) > 1:
                raise InputError(f"has several slices, so give --z or --p. {inventory(self.data)}")
        given = {key: value for key, value in changes.items() if value is not None}
        return replace(found[0], settings=found[0].settings.updated(given))

    def _request(self, part: Part, z: float | None, p: float | None) -> FixedZ | FixedP:
        """The description's own entry for that slice, with its cuts and settings, if it has one."""
        described = self.description
        if z is None and p is None:
            if not slices_for(self.data, FixedZ(part=part), self.settings, self.ansatz):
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

    def overview(self) -> str:
        """What was read, slice by slice. Each is fitted, so that a fault shows here."""
        data, described = self.data, self.description
        with located(self.place):
            if self.place.name != FILE_NAME and not slices_for(
                data, FixedZ(), Settings(), self.ansatz
            ):
                momenta = sorted(set(data.p[data.p > 0]))
                described = described.updated({"quasi_pdfs": [{"p": p} for p in momenta]})
            slices, unused = slices_of(data, described, self.settings, self.ansatz)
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
