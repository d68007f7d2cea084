"""HDF5 files with a dataset of samples for each momentum, and for each separation or for all."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from typing import Literal, NamedTuple

import h5py
import numpy as np

from partongp import limits
from partongp.arrays import Array
from partongp.errors import InputError
from partongp.readers.block import Block, kinematics
from partongp.readers.hdf5_axes import axis_near
from partongp.readers.hdf5_samples import samples_of
from partongp.readers.hdf5_sources import resolved
from partongp.readers.selection import FIELD, Selection, label_key, pattern_of
from partongp.readers.source import File, Hdf5Layout, Source
from partongp.settings import PARTS, Part
from partongp.storage.text import require_file

Key = tuple[Part, float, float]  # part, p, z
_NUMBER = r"[+-]?\d+(?:\.\d+)?"
_NEEDS = (
    "in ensemble.yaml or as --set 'hdf5.dataset=P{p}/z{z}' --set 'p=[1,2]'; or 'format: hadstruc'."
)


class _Dataset(NamedTuple):
    name: str
    key: Key
    fields: dict[str, str]  # the values of the template's further fields
    samples: Array


def read(file: File, source: Source, selection: Selection) -> Block:
    """One file, laid out as the description's `hdf5` says."""
    layout = source.hdf5
    if layout is None:
        raise InputError(f"an HDF5 file needs 'hdf5: {{dataset: ...}}', {_NEEDS}")
    require_file(Path(file.path), None)
    try:
        with h5py.File(file.path, "r", locking=False) as stored:
            contents = _Contents(stored, file, layout)
            datasets = list(contents.datasets(selection, reducing=layout.reduce or source.reduce))
    except (OSError, RuntimeError, KeyError):
        raise InputError("is not a readable HDF5 file. Check that it was copied whole.") from None
    if not datasets:
        return Block.empty(file.path)

    block = _block_of(datasets, file, contents.units)
    block.linked = list(dict.fromkeys(contents.linked))
    count = len({dataset.name for dataset in datasets})
    block.tell("stated", "datasets", f"{count} of the form {layout.dataset}")
    for name, place in contents.origins.items():
        block.tell("stated", name, f"from {place}")
    for path in block.linked:
        block.tell("stated", "linked file", path.name)
    block.warnings += _unwritten_warnings(datasets)
    return block


class _Contents:
    """An open file. Lists of p and z that the description lacks are taken from it."""

    def __init__(self, stored: h5py.File, file: File, layout: Hdf5Layout) -> None:
        self.linked: list[Path] = []
        self.units: dict[str, str | None] = {}
        self.origins: dict[str, str] = {}  # of the lists that the file gave
        self._stored = stored
        self._file = file
        self._layout = layout
        self._spellings: dict[tuple[str, float], str] = {}  # as 02 is of 2
        self._matrices: dict[tuple[str, Part], tuple[Array, Array]] = {}
        self._has_z_axis = False
        self._beside_datasets: set[str] = set()  # the coordinates that no name gives

    def datasets(self, selection: Selection, *, reducing: bool) -> Iterator[_Dataset]:
        """The samples of each point."""
        momenta = self._file.p or self._listed("p")
        first = self._first_dataset()
        self._has_z_axis = bool(first) and self._is_a_matrix(first)
        if self._has_z_axis:
            separations = self._file.z or self._matrix(first, self._file.part or "re")[1].tolist()
        else:
            separations = self._file.z or self._listed("z")
        keys = _keys(self._file.part, momenta, separations, with_denominators=reducing)
        variants = _variants(self._stored, self._name(keys[0], {}), self.linked)
        points = list(product(filter(selection.admits_labels, variants), keys))
        for fields, key in points:
            name = self._name(key, fields)
            samples = self._samples(name, key)
            limits.require_samples(len(samples), len(points))
            if "z" in self._beside_datasets:
                key = key[0], key[1], self._one_value(name, "z")
            if "p" in self._beside_datasets:
                key = key[0], self._one_value(name, "p"), key[2]
            yield _Dataset(name=name, key=key, fields=fields, samples=samples)

    def _is_a_matrix(self, name: str) -> bool:
        """Whether a dataset whose name has no z is of several."""
        axis = axis_near(self._stored, name, "z", self.linked)
        if axis is not None:
            return len(axis.values) > 1
        return self._file.z is None or len(self._file.z) > 1

    def _open_template(self) -> str:
        """With fields for p and z, and with the first part that is asked for."""
        layout = self._layout
        path = layout.dataset.replace("{part}", getattr(layout, self._file.part or "re"))
        return path.replace("{p}", layout.p_name).replace("{z}", layout.z_name)

    def _first_dataset(self) -> str:
        if "{z}" in self._layout.dataset:
            return ""
        template = self._name(
            (self._file.part or "re", (self._file.p or self._listed("p"))[0], 0), {}
        )
        return _filled(template, _variants(self._stored, template, self.linked)[0])

    def _listed(self, role: str) -> list[float]:
        """From the names in the template's field, or else from the one dataset."""
        template = self._open_template()
        matches = _variants(self._stored, template, self.linked)
        if role in matches[0]:
            self._spellings |= {(role, float(fields[role])): fields[role] for fields in matches}
            self.origins[role] = "the names in the file"
            return sorted(value for name, value in self._spellings if name == role)
        self._beside_datasets.add(role)
        return [self._one_value(_filled(template, matches[0]), role)]

    def _one_value(self, name: str, role: str) -> float:
        """Of one dataset. It may be a vector along one axis."""
        axis = axis_near(self._stored, name, role, self.linked)
        if axis is None or len(axis.values) not in (1, 3) or np.count_nonzero(axis.values) > 1:
            raise InputError(f"does not give {role}, so it needs the list '{role}', {_NEEDS}")
        self.units[role] = axis.unit
        self.origins.setdefault(role, axis.place)
        return float(axis.values.sum())

    def _name(self, key: Key, fields: dict[str, str]) -> str:
        part, p, z = key
        layout = self._layout
        path = layout.dataset.replace("{part}", getattr(layout, part))
        for role, value in (("p", p), ("z", z)):
            digits = self._spellings.get((role, value), f"{value:g}")
            name = getattr(layout, f"{role}_name").replace(f"{{{role}}}", digits)
            zero = getattr(layout, f"{role}_zero")
            path = path.replace(f"{{{role}}}", zero if value == 0 and zero else name)
        return _filled(path, fields)

    def _numbers(self, name: str, part: Part, axes: Literal[1, 2]) -> Array:
        named = "{part}" in self._layout.dataset or self._file.part == part
        return samples_of(self._stored, name, part, self.linked, named=named, axes=axes)

    def _samples(self, name: str, key: Key) -> Array:
        part, _, z = key
        if not self._has_z_axis:
            return self._numbers(name, part, 1)
        matrix, separations = self._matrix(name, part)
        places = np.flatnonzero(np.isclose(separations, z))
        if len(places) != 1:
            raise InputError(f"dataset {name} has z = {z:g} {len(places)} times. Correct 'z'.")
        return matrix[:, places[0]]

    def _matrix(self, name: str, part: Part) -> tuple[Array, Array]:
        """The samples [sample, z] of one momentum, and their z."""
        if (name, part) not in self._matrices:
            matrix = self._numbers(name, part, 2)
            separations = self._separations(name)
            if len(separations) not in matrix.shape:
                raise InputError(
                    f"dataset {name} has shape {matrix.shape}, but there are {len(separations)} "
                    "values of z. Give one for each."
                )
            turned = matrix.shape[1] != len(separations)
            self._matrices[name, part] = matrix.T if turned else matrix, separations
        return self._matrices[name, part]

    def _separations(self, name: str) -> Array:
        if axis := axis_near(self._stored, name, "z", self.linked):
            self.units["z"] = axis.unit
            self.origins.setdefault("z", axis.place)
            return axis.values
        if self._file.z is None:
            raise InputError(f"does not give z, so it needs the list 'z', {_NEEDS}")
        return np.array(self._file.z)


def _keys(
    part: Part | None,
    momenta: Sequence[float],
    separations: Sequence[float],
    *,
    with_denominators: bool,
) -> list[Key]:
    parts = [part] if part else PARTS
    limits.require_samples(1, len(parts) * len(momenta) * len(separations))
    keys: list[Key] = list(product(parts, momenta, separations))
    if with_denominators:
        at_rest: list[Key] = [("re", 0, z) for z in (0, *separations)]
        local: list[Key] = [("re", p, 0) for p in momenta]
        keys += [key for key in dict.fromkeys(at_rest + local) if key not in keys]
    return keys


def _block_of(datasets: list[_Dataset], file: File, units: dict[str, str | None]) -> Block:
    part, p, z = zip(*(dataset.key for dataset in datasets), strict=True)
    block = kinematics(
        File(path=file.path, nu=file.nu, labels=file.labels),
        [f"dataset {dataset.name}" for dataset in datasets],
        {"p": p, "z": z, "imaginary": np.array(part) == "im"},
        units,
    )
    for name in datasets[0].fields:
        block.labels[label_key(name)] = [dataset.fields[name] for dataset in datasets]
    most_samples = max(len(dataset.samples) for dataset in datasets)
    block.samples = np.full((most_samples, len(datasets)), np.nan)
    for point, dataset in enumerate(datasets):
        block.samples[: len(dataset.samples), point] = dataset.samples
    return block


def _unwritten_warnings(datasets: list[_Dataset]) -> list[str]:
    """Of the first dataset with exact zeros among its samples."""
    for dataset in datasets:
        zeros = np.count_nonzero(dataset.samples == 0)
        if zeros and np.abs(dataset.samples).max() > 1e-12:
            return [
                f"The dataset {dataset.name} has {zeros} samples that are exactly 0 among others "
                "that are not, as if they were never written. Check it."
            ]
    return []


def _variants(stored: h5py.File, template: str, linked: list[Path]) -> list[dict[str, str]]:
    """The values that the file has for the template's further fields, such as {tsep}."""
    if not FIELD.search(template):
        return [{}]
    branches: list[tuple[str, dict[str, str]]] = [("", {})]
    for step in template.split("/"):
        deeper = []
        for path, fields in branches:
            pattern = _filled(step, fields)
            if not FIELD.search(pattern):
                deeper.append((f"{path}/{pattern}", fields))
            elif isinstance(group := resolved(stored, path, linked), h5py.Group):
                form = pattern_of(pattern, {"p": _NUMBER, "z": _NUMBER})
                matches = filter(None, (re.fullmatch(form, name) for name in group))
                deeper += [(f"{path}/{match[0]}", fields | match.groupdict()) for match in matches]
        branches = deeper
    if not branches:
        raise InputError(f"no dataset has the form {template}. Correct the template.")
    return [fields for _, fields in branches]


def _filled(template: str, fields: dict[str, str]) -> str:
    return FIELD.sub(lambda field: fields.get(field[1], field[0]), template)


def read_hadstruc(file: File, source: Source, selection: Selection) -> Block:
    """A file of Egerer et al. (arXiv:2107.05199): unphased for p <= 3, phased for p >= 4."""
    name = Path(file.path).name
    if file.p is None and "phased" not in name:
        raise InputError(
            "has neither 'unphased' nor 'phased' in its name. Give its momenta as 'p'."
        )
    layout = Hdf5Layout(
        dataset=f"MatElem/bins/{{part}}/{{p}}/{{z}}/insertion_gt/tsep_{source.window}",
        re="Re",
        im="Im",
        p_name="mom_0_0_+{p}",
        p_zero="mom_0_0_0",
        z_name="disp_z+{z}",
        z_zero="disp_0",
        reduce=True,
    )
    momenta = (1, 2, 3) if "unphased" in name else (4, 5, 6)
    stated = file.updated({"p": file.p or momenta, "z": file.z or tuple(range(1, 13))})
    return read(stated, source.model_copy(update={"hdf5": layout}), selection)
