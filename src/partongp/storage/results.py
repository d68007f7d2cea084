"""The HDF5 format of stored results; docs/outputs.md describes it.

A result is a dataclass, and the type of each field decides how it is stored. An array is a dataset,
and what holds arrays is a group. Numbers and words are attributes, and so is all else, as JSON.
"""

import json
import os
import typing
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from functools import cache
from pathlib import Path
from types import NoneType, UnionType
from typing import Any, ClassVar, TypeAlias, TypeVar

import h5py
import numpy as np

from partongp.ansatz.fit import AnsatzFit
from partongp.arrays import Array
from partongp.atomic import whole
from partongp.data.account import Entry
from partongp.data.measurements import Measurements
from partongp.declarations.registry import all_kinds
from partongp.errors import InputError, located
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.results.observed import Observed
from partongp.results.parts import ResultPart
from partongp.results.posterior import Posterior
from partongp.storage.migrations import migrated
from partongp.storage.text import require_file
from partongp.validation import Model

# What an old file lacks takes its default, or is implied; migrations.py does the rest.
FORMAT_VERSION = 4
HDF5_ENDINGS = (".h5", ".hdf5", ".hdf", ".he5")
_OTHER_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".yaml", ".npz", ".npy", ".xlsx", ".png", ".pdf")
_PACKED_FROM = 10**6  # entries; the covariance of many ensembles is mostly 0


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """Synthetic distributions norm x^alpha (1-x)^beta, one entry a sample."""

    stored_as: ClassVar[str] = "samples"

    alpha: Array
    beta: Array
    norm: Array
    about: dict[str, Any] = field(default_factory=dict)


Result: TypeAlias = Fit | AnsatzFit | Measurements | Samples
Stored = TypeVar("Stored", bound=Result)
_COMMON_CLASSES: dict[str, type] = {
    cls.stored_as: cls
    for cls in (Posterior, Distribution, Observed, AnsatzFit, Measurements, Samples)
}


def save(result: Result, path: str | os.PathLike[str]) -> None:
    """Store a result as HDF5, so that `load` returns it exactly. Equal results give equal bytes.

    Parameters
    ----------
    result : Distribution, Gpd or AnsatzFit
        Any result of a fit, of evolution or of arithmetic on functions.
    path : path
        The file, whose name should end in .h5. It appears whole or not at all.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> partongp.save(fit, "fit.h5")
    """
    if not hasattr(result, "stored_as") or not hasattr(result, "about"):
        raise InputError(f"a {type(result).__name__} cannot be stored; pass the result of a fit.")
    if Path(path).suffix.lower() in _OTHER_ENDINGS:
        raise InputError(f"{path}: a result is stored as HDF5. End the name in .h5.")
    with whole(Path(path)) as draft, h5py.File(draft, "w", locking=False) as file:
        file.attrs.update(format="partongp", format_version=FORMAT_VERSION)
        _write_record(file, result)


def load(path: str | os.PathLike[str]) -> Result:
    """Open a result that this version or an earlier one has stored.

    Parameters
    ----------
    path : path
        A file from `save`, from the command, or from the workflow.

    Returns
    -------
    Distribution, Gpd, AnsatzFit or Measurements
        An object of the class that was stored.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> partongp.save(fit, "fit.h5")
    >>> partongp.load("fit.h5").chi2 == fit.chi2
    True
    """
    with located(path):
        require_file(Path(path), None)
        try:
            with h5py.File(path, "r", locking=False) as file:
                version = file.attrs["format_version"]
                if version > FORMAT_VERSION:
                    raise InputError(
                        f"has format version {version}, which is newer. Upgrade partongp."
                    )
                result: Result = _read_record(file, version)
                return result
        except (OSError, KeyError, TypeError, json.JSONDecodeError):
            raise InputError("is damaged, or is no partongp result. Produce it again.") from None


def load_as(expected: type[Stored], path: Path) -> Stored:
    """A stored result that must be of the given class."""
    result = load(path)
    if not isinstance(result, expected):
        raise InputError(f"{path}: holds a {type(result).__name__}, not a {expected.__name__}.")
    return result


def load_folder(expected: type[Stored], folder: Path | None) -> dict[str, Stored]:
    """The results in a folder by name, in the order in which they were made. None has none."""
    if folder is None:
        return {}
    results = {path.stem: load_as(expected, path) for path in sorted(folder.glob("[!.]*.h5"))}
    return _in_order(results)


def load_fits(folder: Path) -> dict[str, Fit]:
    """The same for fits of any kind, also those in folders below. Their names are as in gpd/re."""
    paths = [*folder.glob("[!.]*.h5"), *folder.glob("[!.]*/[!.]*.h5")]
    names = {path.relative_to(folder).with_suffix("").as_posix(): path for path in sorted(paths)}
    fits: dict[str, Any] = {name: load(path) for name, path in names.items()}
    return _in_order(fits)


def _in_order(results: dict[str, Stored]) -> dict[str, Stored]:
    return dict(sorted(results.items(), key=lambda item: item[1].about.get("position", 0)))


@cache
def _field_types(cls: type) -> dict[str, Any]:
    """Without the None that a field may also hold."""
    hints = typing.get_type_hints(cls)
    types = {}
    for name in (attribute.name for attribute in fields(cls)):
        options = [hints[name]]
        if typing.get_origin(hints[name]) in (UnionType, typing.Union):
            options = [option for option in typing.get_args(hints[name]) if option is not NoneType]
        types[name] = options[0]
    return types


def _is_collection(hint: Any) -> bool:
    return typing.get_origin(hint) in (list, tuple, dict, Mapping)


def _holds_arrays(hint: Any) -> bool:
    if not _is_collection(hint):
        return False
    item = typing.get_args(hint)[-1]
    return item == Array or is_dataclass(item)


def _attribute_name(name: str) -> str:
    return "data_kind" if name == "kind" else name  # the attribute `kind` says what a group is


def _write_record(group: h5py.Group, record: Any) -> None:
    group.attrs["kind"] = record.stored_as
    _write_fields(group, record)


def _write_fields(group: h5py.Group, record: Any) -> None:
    for name, hint in _field_types(record.__class__).items():
        value = getattr(record, name)
        if value is None:
            continue
        if isinstance(value, ResultPart):
            _write_fields(group, value)
        elif isinstance(value, Quantity):
            group.attrs[name] = value.to_json()
        elif isinstance(value, Model):
            group.attrs[name] = value.model_dump_json()
        elif isinstance(value, np.ndarray) or is_dataclass(value):
            _write_member(group, name, value)
        elif _holds_arrays(hint):
            members = value.items() if isinstance(value, Mapping) else enumerate(value)
            for position, (key, member) in enumerate(members):
                _write_member(group, f"{name}/{key}", member).attrs["position"] = position
        elif _is_collection(hint):
            group.attrs[name] = json.dumps(value, sort_keys=True)
        else:
            group.attrs[_attribute_name(name)] = value


def _write_member(group: h5py.Group, name: str, value: Any) -> h5py.HLObject:
    if is_dataclass(value):
        _write_record(group.create_group(name), value)
        return group[name]
    packing = "gzip" if value.size > _PACKED_FROM else None
    return group.create_dataset(name, data=value, track_times=False, compression=packing)


def _class_stored_as(name: str) -> type:
    for kind in all_kinds():
        if name in kind.stored:
            declared: type = kind.stored[name].load()
            return declared
    return _COMMON_CLASSES[name]


def _read_record(group: h5py.Group, version: int) -> Any:
    attributes = dict(group.attrs)  # which is slow, so the parts of a result share it
    cls = _class_stored_as(attributes["kind"])
    return migrated(_read_fields(cls, group, attributes, version), version)


def _read_fields(cls: type, group: h5py.Group, attributes: dict[str, Any], version: int) -> Any:
    values = {}
    for name, hint in _field_types(cls).items():
        if is_dataclass(hint) and isinstance(hint, type) and issubclass(hint, ResultPart):
            values[name] = _read_fields(hint, group, attributes, version)
        elif _attribute_name(name) in attributes:
            values[name] = _read_attribute(attributes[_attribute_name(name)], hint)
        elif name in group and _holds_arrays(hint):
            stored = sorted(group[name].items(), key=lambda item: item[1].attrs["position"])
            members = {key: _read_member(member, version) for key, member in stored}
            values[name] = list(members.values()) if typing.get_origin(hint) is list else members
        elif name in group:
            values[name] = _read_member(group[name], version)
        elif _holds_arrays(hint):  # an empty one leaves no group
            values[name] = [] if typing.get_origin(hint) is list else {}
    return cls(**values)


def _read_member(member: h5py.HLObject, version: int) -> Any:
    return member[()] if isinstance(member, h5py.Dataset) else _read_record(member, version)


def _read_attribute(stored: Any, hint: Any) -> Any:
    if hint is Quantity:
        return Quantity.from_json(stored)
    if hint == list[Entry]:
        return [Entry(*entry) for entry in json.loads(stored)]
    if _is_collection(hint):
        return json.loads(stored)
    if isinstance(hint, type) and issubclass(hint, Model):
        return hint.parse(json.loads(stored))
    return np.asarray(stored).item()
