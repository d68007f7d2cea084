"""A file or an ensemble's folder, opened from the command line or from Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from partongp.arrays import errors_of
from partongp.config import read_config
from partongp.data.account import in_words
from partongp.data.measurements import Measurements
from partongp.ensembles.analyses import analysis_of
from partongp.ensembles.data_sets import data_sets_of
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
from partongp.ensembles.slices import (
    Slice,
    inventory,
    require_slices,
    settings_of,
    slices_for,
    slices_of,
    with_names,
)
from partongp.errors import InputError, located
from partongp.kinds.gpd.result import Gpd
from partongp.observables.data_set import DataSet
from partongp.qcd.operators import standard_name
from partongp.results.distribution import Distribution
from partongp.settings import AnsatzSettings, Part, Settings, checked_part
from partongp.validation import merged

if TYPE_CHECKING:
    from pandas import DataFrame

Fit = TypeVar("Fit", bound=Distribution | Gpd)


def read(path: "str | os.PathLike[str] | DataFrame", **keys: Any) -> "Ensemble":
    """Open a file, an ensemble's folder or a DataFrame. `keys` are those of ensemble.yaml, and win.

    `sites`, `spacing_fm` and `pion_mass_mev` may stand for those of `lattice`, and `covariance`
    names the covariance of a single table.
    """
    if isinstance(path, str | os.PathLike):
        return Ensemble(Path(path), keys)
    if not hasattr(path, "columns"):
        raise InputError(f"read takes a path or a DataFrame, not a {type(path).__name__}.")
    frame = path.reset_index() if any(path.index.names) else path
    if not frame.columns.is_unique:
        raise InputError("the DataFrame has two columns of one name. Rename one.")
    return Ensemble(Path("DataFrame"), keys, {str(name): frame[name].to_numpy() for name in frame})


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

    def __init__(
        self, path: Path, keys: Mapping[str, Any], columns: dict[str, object] | None = None
    ) -> None:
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
                self._settings, self._ansatz = whole.ensemble_settings, whole.ansatz
        else:
            file = {"path": path.name, "covariance": covariance and str(Path(covariance).resolve())}
            stored = {"files": [file], "origin": _origin(path)}
            self.name, self._inputs = path.name, []
        whole_keys = merged(stored, keys)
        if isinstance(keys.get("select"), Mapping):  # a caller's choice replaces a stored sum
            whole_keys["select"] = {**stored.get("select", {}), **keys["select"]}
        self._description = Description.parse(whole_keys)
        self.data: Measurements
        self.data, read_from = load_measurements(
            folder, self._description, self.name, self._place, columns
        )
        self.data = with_names(self.data, self._description)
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
    ) -> Any:
        """The slice at fixed `z`, or the quasi-PDF at fixed `p`; `settings` win over all others.

        Data of another kind than Ioffe times have no slices, and give their one result.
        """
        if self.data.kind != "ioffe_time":
            return self.reconstruct_matched(part=part, **settings | ({} if p is None else {"p": p}))
        normalization = settings.pop("normalization", self.data.normalization)
        piece = self._slice(self._part(part), z, p)
        points = replace(piece.points, normalization=normalization)
        piece = replace(piece, points=points, settings=piece.settings.updated(settings))
        with located(self._place):
            fit = reconstruct_slice(piece, self.data.about["provenance"])
        return self._marked(fit, points)

    def reconstruct_matched(self, *, part: str | None = None, **settings: Any) -> Any:
        """One part's MS-bar distribution from all the data; `settings` may hold keys of `matching`.

        With part="both" it gives each part, q and qbar, by name.
        """
        source = self.data.about["provenance"]
        with located(self._place):
            analysis = analysis_of(self.data, self._description, self._settings, settings)
            if part == "both":
                return {
                    name: self._marked(fit, self.data) for name, fit in analysis.all(source).items()
                }
            return self._marked(
                analysis.one(checked_part(part) if part else None, source), self.data
            )

    def data_sets(self) -> list[DataSet]:
        """The data as `partongp.fit` takes them, to be joined with others."""
        with located(self._place):
            described, own = self._description, self._description.matching or Matching()
            sets = data_sets_of(self.data, described, own.normalization, own.z_max, own.z_max_fm)
        traits = {key: getattr(described, key) for key in ("hadron", "flavour")}
        traits["operator"] = (named := described.operator or own.operator) and standard_name(named)
        return [
            each.but(name=each.name or self.name, **{k: v for k, v in traits.items() if v})
            for each in sets
        ]

    def _marked(self, fit: Fit, points: Measurements) -> Fit:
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
            if (
                bare
                and data.kind == "ioffe_time"
                and not slices_for(data, FixedZ(), Settings(), self._ansatz)
            ):
                momenta = sorted(set(data.p[data.p > 0]))
                described = described.updated({"quasi_pdfs": [{"p": p} for p in momenta]})
            slices, unused = slices_of(data, described, self._settings, self._ansatz)
            fits = [reconstruct_slice(piece, {}) for piece in slices]
            joint = {}
            if described.matching or data.kind != "ioffe_time":
                joint = analysis_of(data, described, self._settings).all({})
        source = (
            f"{data.samples} {described.resampling or 'raw'} samples" if data.samples else "means"
        )
        exact = (
            "no normalization" if data.normalization is None else f"M(0) = {data.normalization:g}"
        )
        lines = [
            f"{self.name}: {len(data.nu)} points ({described.origin} data) from {source}, {exact}",
            *self.account,
            *[f"{'slice':<14}{'points':>7}  {'nu':<18}errors"] * bool(slices),
        ]
        warnings = list(data.warnings)
        for piece, fit in zip(slices, fits, strict=True):
            nu, errors = piece.points.nu, errors_of(piece.points.cov)
            span = f"{nu.min():.3g} to {nu.max():.3g}"
            sizes = f"{errors.min():.2g} to {errors.max():.2g}"
            kind = "correlated" if piece.about["correlated"] else "uncorrelated"
            lines.append(f"{piece.name:<14}{len(nu):>7}  {span:<18}{sizes}, {kind}")
            warnings += [f"{piece.name}: {warning}" for warning in fit.warnings]
        for name, result in joint.items():
            lines.append(f"{name}: {result.quantity}")
            own = result.doubts if data.kind == "ioffe_time" else result.warnings
            warnings += [f"{name}: {warning}" for warning in own if result.part]
        lines += [f"note: {note}" for note in data.notes + unused]
        return "\n".join(lines + [f"warning: {warning}" for warning in warnings])
