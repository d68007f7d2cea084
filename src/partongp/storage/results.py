"""The HDF5 format of stored results; docs/outputs.md describes it.

Each array of a result is a dataset. Numbers and words are attributes of the root, and settings,
notes and provenance are attributes that hold JSON.
"""

import json
import os
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import h5py
import numpy as np

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array
from partongp.data.account import Entry
from partongp.data.measurements import Measurements
from partongp.errors import InputError, located
from partongp.gp.posterior import Distribution, Posterior
from partongp.settings import AnsatzSettings, MatchingSettings, Settings
from partongp.storage.atomic import whole
from partongp.storage.text import require_file
from partongp.validation import Model

# Version 2 only adds to version 1, so what that lacks takes its default.
FORMAT_VERSION = 2
HDF5_ENDINGS = (".h5", ".hdf5", ".hdf", ".he5")
_OTHER_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".yaml", ".npz", ".npy", ".xlsx", ".png", ".pdf")


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """Synthetic distributions norm x^alpha (1-x)^beta, one entry a sample."""

    alpha: Array
    beta: Array
    norm: Array
    about: dict[str, Any] = field(default_factory=dict)


Result: TypeAlias = Distribution | AnsatzFit | Measurements | Samples
Kind = TypeVar("Kind", bound=Result)

KINDS: dict[str, type[Result]] = {
    "posterior": Posterior,
    "distribution": Distribution,
    "ansatz": AnsatzFit,
    "measurements": Measurements,
    "samples": Samples,
}
_JSON = ("settings", "matching", "about", "notes", "warnings", "account", "effects", "doubts")
_GROUPS = ("lattice", "budget")


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Store a result so that `load` returns it exactly. Equal results give equal bytes."""
    kind = next((name for name, cls in KINDS.items() if type(result) is cls), None)
    if kind is None:
        raise InputError(f"a {type(result).__name__} cannot be stored; pass the result of a fit.")
    if Path(path).suffix.lower() in _OTHER_ENDINGS:
        raise InputError(f"{path}: a result is stored as HDF5. End the name in .h5.")
    with whole(Path(path)) as draft, h5py.File(draft, "w", locking=False) as file:
        file.attrs.update(format="partongp", format_version=FORMAT_VERSION, kind=kind)
        for name in (each.name for each in fields(result)):
            value = getattr(result, name)
            if isinstance(value, np.ndarray):
                # The covariance of many ensembles is mostly zeros.
                packing = "gzip" if value.size > 10**6 else None
                file.create_dataset(name, data=value, track_times=False, compression=packing)
            elif name in _GROUPS:
                for at, (key, array) in enumerate(value.items()):
                    file.create_dataset(f"{name}/{key}", data=array, track_times=False).attrs[
                        "position"
                    ] = at
            elif isinstance(value, Model):
                file.attrs[name] = value.model_dump_json()
            elif value is not None:
                file.attrs[name] = json.dumps(value, sort_keys=True) if name in _JSON else value


def load(path: str | os.PathLike[str]) -> Result:
    """A stored result: a Posterior, a Distribution or an AnsatzFit, or a step's input data."""
    with located(path):
        require_file(Path(path), None)
        try:
            with h5py.File(path, "r", locking=False) as file:
                return _decode(file)
        except (OSError, KeyError, TypeError, json.JSONDecodeError):
            raise InputError("is damaged, or is no partongp result. Produce it again.") from None


def load_as(kind: type[Kind], path: Path) -> Kind:
    """A stored result that must be of the given kind."""
    result = load(path)
    if not isinstance(result, kind):
        raise InputError(f"{path}: holds a {type(result).__name__}, not a {kind.__name__}.")
    return result


def load_folder(kind: type[Kind], folder: Path) -> dict[str, Kind]:
    """The results in a folder by name, in the order in which they were made."""
    found = {path.stem: load_as(kind, path) for path in sorted(folder.glob("[!.]*.h5"))}
    return dict(sorted(found.items(), key=lambda item: item[1].about.get("position", 0)))


def _decode(file: h5py.File) -> Result:
    version = file.attrs["format_version"]
    if version > FORMAT_VERSION:
        raise InputError(f"has format version {version}, which is newer. Upgrade partongp.")
    cls = KINDS[file.attrs["kind"]]
    models: dict[str, type[Model]] = {
        "settings": AnsatzSettings if cls is AnsatzFit else Settings,
        "matching": MatchingSettings,
    }
    values: dict[str, Any] = {}
    for name in (each.name for each in fields(cls)):
        if name in _GROUPS and name in file:
            members = sorted(file[name].items(), key=lambda item: item[1].attrs["position"])
            values[name] = {key: dataset[()] for key, dataset in members}
        elif name in file:
            values[name] = file[name][()]
        elif name in file.attrs:
            value = file.attrs[name]
            value = json.loads(value) if name in _JSON else np.asarray(value).item()
            values[name] = models[name].parse(value) if name in models else value
    if "account" in values:
        values["account"] = [Entry(*each) for each in values["account"]]
    return cls(**values)
