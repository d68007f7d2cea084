"""A file or an ensemble's folder, opened from the command line or from Python."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from partongp.config import read_config
from partongp.data.account import in_words, unstated
from partongp.data.measurements import Measurements
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.registry import kind_named
from partongp.docstrings import with_shared_parameters
from partongp.ensembles import overview
from partongp.ensembles.analysis import (
    Analysis,
    description_warnings,
    ensemble_level,
    ensemble_request,
    has_joint_fit,
    with_about,
)
from partongp.ensembles.data_sets import data_sets_of
from partongp.ensembles.description import FILE_NAME, Description, FixedP, FixedZ, read_description
from partongp.ensembles.files import files_of, paths_of
from partongp.ensembles.fits import reconstruct_slice
from partongp.ensembles.load import load_measurements
from partongp.ensembles.slices import inventory, require_slices, slices_for, slices_of
from partongp.errors import InputError, located
from partongp.observables.data_set import DataSet
from partongp.results.fit import Fit
from partongp.settings import AnsatzSettings, Part, Settings, checked_part
from partongp.validation import merged

if TYPE_CHECKING:
    from pandas import DataFrame

_LATTICE_KEYS = ("sites", "spacing_fm", "pion_mass_mev")


def read(path: "str | os.PathLike[str] | DataFrame", **keys: Any) -> "Ensemble":
    """Read a data file, an ensemble's folder or a DataFrame.

    Parameters
    ----------
    path : path or pandas.DataFrame
        A file in any format of docs/formats.md, or a folder with an ensemble.yaml.
    sites : int, optional
        The number of lattice sites along the boost, from which nu = 2 pi p z / sites.
    spacing_fm, pion_mass_mev : float, optional
        The lattice spacing in fm, and the pion mass in MeV.
    covariance : path, optional
        The file with the covariance of a single table.
    normalization : float, optional
        The exact M(0).
    resampling : {"jackknife", "bootstrap", "replica", "raw"}, optional
        The kind of the samples, which must be stated if there are any.
    origin : {"real", "digitised", "synthetic"}, default "real"
        Every output is marked with it.
    columns, select, cuts : dict, optional
        The heading or the position of each role; the rows to take, as in ``{"tsep": 8}``; and
        limits on coordinates, as in ``{"z_max": 6}``.
    reduce : bool, default False
        Forms the double ratio of bare matrix elements.
    **keys
        These, and every other key of ensemble.yaml (docs/ensembles.md). They win over a folder's.

    Returns
    -------
    Ensemble
        The points, with the account of their reading.

    Examples
    --------
    >>> import numpy as np, pandas as pd, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> table = pd.DataFrame({"nu": nu, "mean": mean, "error": 0.01})
    >>> ensemble = partongp.read(table, normalization=1, origin="synthetic")
    >>> ensemble.data.nu
    array([1., 2., 3., 4., 5., 6., 7., 8.])
    """
    if isinstance(path, str | os.PathLike):
        return Ensemble(Path(path), keys)
    if not hasattr(path, "columns"):
        raise InputError(f"read takes a path or a DataFrame, not a {type(path).__name__}.")
    frame = path.reset_index() if any(path.index.names) else path
    if not frame.columns.is_unique:
        raise InputError("the DataFrame has two columns of one name. Rename one.")
    return Ensemble(Path("DataFrame"), keys, {str(name): frame[name].to_numpy() for name in frame})


class Ensemble:
    """Points that were read, and the ways to fit them. Make one with `read`.

    A folder inside a working folder takes that one's config.yaml, as the workflow would.

    Attributes
    ----------
    name : str
        That of its file or its folder.
    data : Measurements
        The points, with the arrays `nu`, `z`, `p`, `imaginary`, `mean` and `cov`. Its
        ``coordinate(name)`` gives any other coordinate, such as "q2".

    Examples
    --------
    >>> import numpy as np, pandas as pd, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> table = pd.DataFrame({"nu": nu, "mean": mean, "error": 0.01})
    >>> ensemble = partongp.read(table, normalization=1, origin="synthetic")
    >>> ensemble.reconstruct(method="hierarchical").at(0.5)
    <Gaussian: 1.004 +/- 0.070>
    """

    def __init__(
        self, path: Path, keys: Mapping[str, Any], columns: dict[str, object] | None = None
    ) -> None:
        self._place = path / FILE_NAME if path.is_dir() else path
        if path.is_dir() and not self._place.exists():
            raise InputError(f"{path}: has no {FILE_NAME}. Write one, or name a data file.")
        folder = self._place.parent
        self._is_described = self._place.name == FILE_NAME
        self.name = folder.resolve().name if self._is_described else path.name
        self._description = _description_of(self._place, keys)

        self._config = Settings()
        self._ansatz = AnsatzSettings()
        config_file = folder.resolve().parent.parent / "config.yaml"
        if self._is_described and config_file.is_file():
            config = read_config(config_file)
            self._config = config.ensemble_settings
            self._ansatz = config.ansatz

        points, paths = load_measurements(
            folder, self._description, self.name, self._place, columns
        )
        idle = description_warnings(self._description, kind_named(points.kind))
        self.data: Measurements = replace(points, warnings=points.warnings + idle)
        self._inputs = [self._place, *paths] if self._is_described else paths

    @property
    def label(self) -> str:
        """What figures call it."""
        return self._description.label or self.name

    @property
    def declaration(self) -> Kind:
        """That of its kind of data."""
        return kind_named(self.data.kind)

    @property
    def account(self) -> list[str]:
        """What was understood. Each line starts with 'stated', 'assumed' or 'unused'."""
        return in_words(self.data.account)

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the reading."""
        return list(self.data.warnings)

    def __repr__(self) -> str:
        lines = [
            f"<Ensemble {self.name}: {len(self.data.nu)} points>",
            *unstated(self.data.account),
        ]
        return "\n".join(lines + [f"warning: {warning}" for warning in self.warnings])

    @with_shared_parameters
    def reconstruct(
        self,
        *,
        z: float | None = None,
        p: float | None = None,
        part: str | None = None,
        **settings: Any,
    ) -> Any:
        """Fit the points at one separation or at one momentum, without matching.

        Data other than Ioffe times have no such slices, and give their one result. The keywords win
        over the description and over config.yaml.

        Parameters
        ----------
        z : float, optional
            The separation in lattice units, for a pseudo-distribution.
        p : float, optional
            The momentum in lattice units, for a quasi-PDF or for LaMET.
        part : {"re", "im"}, optional
            By default the real part, if the data have it.
        method : {"paper", "hierarchical", "evidence", "calibrated"}, optional
            How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
        {names}
        {noise}
        {reconstruction}
        **settings
            The keywords above that the signature does not list.

        Returns
        -------
        Posterior, Lamet or Gpd
            The result, with the warnings of the reading.
        """
        if not self.declaration.supports(Feature.SLICES):
            fixed = {name: value for name, value in (("z", z), ("p", p)) if value is not None}
            return self.reconstruct_matched(part=part, **fixed, **settings)
        if z is not None and p is not None:
            raise InputError("give --z for a pseudo-distribution or --p for a quasi-PDF, not both.")

        side = checked_part(part or ("re" if self.data.of_part("re").any() else "im"))
        described = [ensemble_level(self._description)]
        with located(self._place):
            entry = self._entry_for(side, z, p)
            slices = require_slices(
                self.data, entry, self._config, self._ansatz, described, settings
            )
            if len(slices) > 1:
                raise InputError(f"has several slices, so give --z or --p. {inventory(self.data)}")
            fit = reconstruct_slice(slices[0], self.data.about["provenance"])
        return self._with_reading(fit, slices[0].points)

    @with_shared_parameters
    def reconstruct_matched(self, *, part: str | None = None, **settings: Any) -> Any:
        """Fit one MS-bar distribution to all the data.

        The keywords win over the description and over config.yaml.

        Parameters
        ----------
        part : {"re", "im", "both"}, optional
            By default the real part, if the data have it.
        z_max, z_max_fm : float, optional
            The largest separation, in lattice units or in fm.
        p : float, optional
            For LaMET, the momentum in lattice units.
        normalization : float, "measured" or "free", optional
            The exact M(0). "measured" divides by the points at nu = 0, and "free" leaves it to the
            fit.
        method : {"paper", "hierarchical", "evidence", "calibrated"}, optional
            How the prior is chosen. We advise "hierarchical" for a band that is to be quoted.
        {names}
        {scheme}
        {effects}
        {noise}
        {reconstruction}
        **settings
            The keywords above, and the keys of the kind's own section, such as `resum` for LaMET.

        Returns
        -------
        Posterior, Lamet, Gpd or dict
            The result. For ``part="both"``, all results by the names under which they are stored.
        """
        with located(self._place):
            analysis = self._analysis(settings)
            if part != "both":
                fit = analysis.fit_one(checked_part(part) if part else None)
                return self._with_reading(fit, self.data)
            fits = analysis.fit_all()
        return {name: self._with_reading(fit, self.data) for name, fit in fits.items()}

    def data_sets(self) -> list[DataSet]:
        """Give the data as `fit` takes them, so that they can be joined with others.

        Returns
        -------
        list
            Its data sets, named after the ensemble.
        """
        with located(self._place):
            request = ensemble_request(self.data, self._description, self._config)
            data_sets = data_sets_of(self.data, request)
        return [data.but(name=data.name or self.name) for data in data_sets]

    def require_other(self, output: Path) -> None:
        """Refuse to write over a file that was read."""
        if output.exists() and any(output.samefile(source) for source in self._inputs):
            raise InputError(f"{output}: is an input, and inputs are never written. Name another.")

    def overview(self) -> str:
        """Describe what was read, as ``partongp check`` does. Each slice is fitted, to show faults.

        Returns
        -------
        str
            The account, the slices, the notes and the warnings.
        """
        description = self._description
        with located(self._place):
            if not self._is_described and self._lacks_slices_at_fixed_z():
                description = description.updated(
                    {"quasi_pdfs": [{"p": p} for p in self._momenta()]}
                )
            slices, notes = slices_of(self.data, description, self._config, self._ansatz)
            slice_lines, slice_warnings = overview.slice_lines(slices)
            joint_fits = {}
            if has_joint_fit(self.declaration, description):
                joint_fits = self._analysis({}).fit_all()
        joint_lines, joint_warnings = overview.joint_lines(joint_fits, beside_slices=bool(slices))

        lines = [overview.headline(self.name, self.data, description.resampling), *self.account]
        lines += slice_lines + joint_lines
        lines += [f"note: {note}" for note in self.data.notes + notes]
        lines += overview.warning_lines(self.warnings, slice_warnings + joint_warnings)
        return "\n".join(lines)

    def _analysis(self, keywords: Mapping[str, Any]) -> Analysis:
        provenance = self.data.about["provenance"]
        return Analysis(self.data, self._description, self._config, keywords, provenance)

    def _with_reading(self, fit: Fit, points: Measurements) -> Any:
        """A fit that leaves here takes the doubts about its data along."""
        return with_about(fit, label=self.label, notes=points.notes, data_warnings=self.warnings)

    def _momenta(self) -> list[float]:
        return sorted(set(self.data.p[self.data.p > 0].tolist()))

    def _lacks_slices_at_fixed_z(self, part: Part | None = None) -> bool:
        if not self.declaration.supports(Feature.SLICES):
            return False
        return not slices_for(self.data, FixedZ(part=part), self._config, self._ansatz)

    def _entry_for(self, part: Part, z: float | None, p: float | None) -> FixedZ | FixedP:
        """The description's own entry for that slice, with its cuts and settings, if it has one."""
        listed = self._description.slices or ()
        if z is None and p is None:  # where there is no choice, none need be made
            if self._lacks_slices_at_fixed_z(part) and len(self._momenta()) == 1:
                p = self._momenta()[0]
            elif len(listed) == 1:
                z = listed[0].z

        entries: list[FixedZ | FixedP]
        if p is None:
            entries = [FixedZ(), *(entry for entry in listed if entry.z in (None, z))]
            fixed = {"part": part, "z": z}
        else:
            described = [entry for entry in self._description.quasi_pdfs if entry.p == p]
            entries = [FixedP.parse({"p": p}), *described]
            fixed = {"part": part}
        fitting = [entry for entry in entries if entry.part in (None, part) and entry.name is None]
        return fitting[-1].updated(fixed)


def _description_of(place: Path, keys: Mapping[str, Any]) -> Description:
    """That of a folder, or one for a single file, with a caller's keys on top."""
    keys = {key: value for key, value in keys.items() if value is not None}
    covariance = keys.pop("covariance", None)
    if lattice := {key: keys.pop(key) for key in _LATTICE_KEYS if key in keys}:
        keys = merged(keys, {"lattice": lattice})

    if place.name != FILE_NAME:
        file = {"path": place.name, "covariance": covariance and str(Path(covariance).resolve())}
        stored = {"files": [file], "origin": _origin(place)}
    elif covariance is None:
        stored = read_description(place.parent).model_dump(exclude_unset=True)
    else:
        raise InputError(f"{place}: name the covariance here, not as an option.")

    stated = merged(stored, keys)
    if isinstance(keys.get("select"), Mapping):  # a caller's choice replaces a stored sum
        stored_choices: Any = stored.get("select", {})
        stated["select"] = {**stored_choices, **keys["select"]}
    return Description.parse(stated)


def _origin(file: Path) -> str:
    """A digitised or synthetic file keeps its mark when it is opened without its description."""
    try:
        description = read_description(file.parent)
        is_listed = file in paths_of(files_of(file.parent, description))
    except InputError:
        return "real"
    return description.origin if is_listed else "real"
