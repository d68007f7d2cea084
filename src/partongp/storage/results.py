"""The HDF5 format of stored results; docs/outputs.md describes it.

Each array of a result is a dataset, and what holds arrays is a group. Numbers and words are
attributes, and so are settings, notes and provenance, as JSON.
"""

import json
import os
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import h5py
import numpy as np

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array
from partongp.atomic import whole
from partongp.data.account import Entry
from partongp.data.measurements import Measurements
from partongp.errors import InputError, located
from partongp.kinds.gpd.result import Gpd
from partongp.kinds.lamet.result import Lamet
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.results.posterior import Posterior
from partongp.settings import AnsatzSettings, MatchingSettings, Settings
from partongp.storage.migrations import migrated
from partongp.storage.text import require_file
from partongp.validation import Model

# What an old file lacks takes its default, or is implied; migrations.py does the rest.
FORMAT_VERSION = 4
HDF5_ENDINGS = (".h5", ".hdf5", ".hdf", ".he5")
_OTHER_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".yaml", ".npz", ".npy", ".xlsx", ".png", ".pdf")


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """Synthetic distributions norm x^alpha (1-x)^beta, one entry a sample."""

    alpha: Array
    beta: Array
    norm: Array
    about: dict[str, Any] = field(default_factory=dict)


Result: TypeAlias = Distribution | Gpd | AnsatzFit | Measurements | Samples
Kind = TypeVar("Kind", bound=Result)

KINDS: dict[str, type[Result]] = {
    "posterior": Posterior,
    "distribution": Distribution,
    "lamet": Lamet,
    "gpd": Gpd,
    "ansatz": AnsatzFit,
    "measurements": Measurements,
    "samples": Samples,
}
_NESTED: dict[str, type] = {"observed": Observed}
_JSON = (
    *("settings", "matching", "about", "notes", "warnings", "account", "effects", "doubts"),
    *("labels", "series"),
)
_GROUPS = ("lattice", "budget", "shared", "coordinates", "data_sets")
_SETTINGS: dict[type, type[Model]] = {AnsatzFit: AnsatzSettings}


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Store a result so that `load` returns it exactly. Equal results give equal bytes."""
    if type(result) not in KINDS.values():
        raise InputError(f"a {type(result).__name__} cannot be stored; pass the result of a fit.")
    if Path(path).suffix.lower() in _OTHER_ENDINGS:
        raise InputError(f"{path}: a result is stored as HDF5. End the name in .h5.")
    with whole(Path(path)) as draft, h5py.File(draft, "w", locking=False) as file:
        file.attrs.update(format="partongp", format_version=FORMAT_VERSION)
        _encode(file, result)


def _encode(group: h5py.Group, result: Any) -> None:
    group.attrs["kind"] = next(k for k, cls in (KINDS | _NESTED).items() if type(result) is cls)
    for name in (each.name for each in fields(result)):
        value = getattr(result, name)
        if isinstance(value, Quantity):
            group.attrs[name] = value.to_json()
        elif isinstance(value, np.ndarray) or is_dataclass(value):
            _member(group, name, value)
        elif name in _GROUPS:
            members = value.items() if isinstance(value, Mapping) else enumerate(value)
            for at, (key, each) in enumerate(members):
                _member(group, f"{name}/{key}", each).attrs["position"] = at
        elif isinstance(value, Model):
            group.attrs[name] = value.model_dump_json()
        elif value is not None:
            # `kind` says what a group is.
            stored = json.dumps(value, sort_keys=True) if name in _JSON else value
            group.attrs["data_kind" if name == "kind" else name] = stored


def _member(group: h5py.Group, name: str, value: Any) -> h5py.HLObject:
    if is_dataclass(value):
        _encode(group.create_group(name), value)
        return group[name]
    packing = "gzip" if value.size > 10**6 else None  # the covariance of many ensembles is mostly 0
    return group.create_dataset(name, data=value, track_times=False, compression=packing)


def load(path: str | os.PathLike[str]) -> Result:
    """A stored result: a Posterior, a Distribution or an AnsatzFit, or a step's input data."""
    with located(path):
        require_file(Path(path), None)
        try:
            with h5py.File(path, "r", locking=False) as file:
                if (version := file.attrs["format_version"]) > FORMAT_VERSION:
                    raise InputError(
                        f"has format version {version}, which is newer. Upgrade partongp."
                    )
                result: Result = migrated(_decode(file), version)
                return result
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


def _decode(node: h5py.HLObject) -> Any:
    if isinstance(node, h5py.Dataset):
        return node[()]
    attributes = dict(node.attrs)
    cls = (KINDS | _NESTED)[attributes.pop("kind")]
    if "data_kind" in attributes:
        attributes["kind"] = attributes["data_kind"]
    models: dict[str, type[Model]] = {
        "settings": _SETTINGS.get(cls, Settings),
        "matching": MatchingSettings,
    }
    values: dict[str, Any] = {}
    for name in (each.name for each in fields(cls)):
        if name == "quantity" and name in attributes:
            values[name] = Quantity.from_json(attributes[name])
        elif name in attributes:
            value = (
                json.loads(attributes[name])
                if name in _JSON
                else np.asarray(attributes[name]).item()
            )
            values[name] = models[name].parse(value) if name in models else value
        elif name in _GROUPS and name in node:
            members = sorted(node[name].items(), key=lambda item: item[1].attrs["position"])
            found = {key: _decode(each) for key, each in members}
            values[name] = list(found.values()) if name == "data_sets" else found
        elif name in node:
            values[name] = _decode(node[name])
    if "account" in values:
        values["account"] = [Entry(*each) for each in values["account"]]
    return cls(**values)
