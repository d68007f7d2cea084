"""HDF5 files with one dataset of samples for each part, momentum and separation."""

import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import h5py
import numpy as np

from partongp import limits
from partongp.arrays import Array, finite
from partongp.errors import InputError, located
from partongp.readers.block import Block, kinematics
from partongp.readers.hdf5_sources import require_written, resolved, with_its_storage
from partongp.readers.headings import heading
from partongp.readers.selection import FIELD, Selection, label_key, pattern_of
from partongp.readers.source import File, Hdf5Layout, Source
from partongp.settings import PARTS, Part
from partongp.storage.text import require_file

Key = tuple[Part, float, float]  # part, p, z


class _Dataset(NamedTuple):
    name: str
    key: Key
    fields: dict[str, str]  # the values of the template's further fields
    samples: Array


def read(file: File, source: Source, selection: Selection) -> Block:
    """One file, laid out as the description's `hdf5` says."""
    layout = source.hdf5
    if layout is None or file.p is None or file.z is None:
        raise InputError(
            "an HDF5 file needs 'hdf5: {dataset: ...}' and the lists 'p' and 'z', in ensemble.yaml "
            "or as --set 'hdf5.dataset=P{p}/z{z}' --set 'p=[1,2]'; or 'format: hadstruc'."
        )
    keys = _keys(file.part, file.p, file.z, with_denominators=layout.reduce or source.reduce)
    require_file(Path(file.path), None)

    linked: list[Path] = []
    datasets = []
    try:
        with h5py.File(file.path, "r", locking=False) as stored:
            variants = _variants(stored, _name(layout, keys[0], {}), linked)
            points = list(product(filter(selection.admits_labels, variants), keys))
            for fields, key in points:
                name = _name(layout, key, fields)
                named = "{part}" in layout.dataset or file.part == key[0]
                samples = _samples(stored, name, key[0], len(points), linked, named=named)
                datasets.append(_Dataset(name=name, key=key, fields=fields, samples=samples))
    except (OSError, RuntimeError, KeyError):
        raise InputError("is not a readable HDF5 file. Check that it was copied whole.") from None
    if not datasets:
        return Block.empty(file.path)

    block = _block_of(datasets, file)
    block.linked = list(dict.fromkeys(linked))
    block.tell("stated", "datasets", f"{len(datasets)} of the form {layout.dataset}")
    for path in block.linked:
        block.tell("stated", "linked file", path.name)
    block.warnings += _unwritten_warnings(datasets)
    return block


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


def _block_of(datasets: list[_Dataset], file: File) -> Block:
    part, p, z = zip(*(dataset.key for dataset in datasets), strict=True)
    block = kinematics(
        File(path=file.path, nu=file.nu, labels=file.labels),
        [f"dataset {dataset.name}" for dataset in datasets],
        {"p": p, "z": z, "imaginary": np.array(part) == "im"},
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
                matches = filter(None, (re.fullmatch(pattern_of(pattern), name) for name in group))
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


def _name(layout: Hdf5Layout, key: Key, fields: dict[str, str]) -> str:
    part, p, z = key
    p_name = layout.p_zero if p == 0 and layout.p_zero else layout.p_name.replace("{p}", f"{p:g}")
    z_name = layout.z_zero if z == 0 and layout.z_zero else layout.z_name.replace("{z}", f"{z:g}")
    path = layout.dataset.replace("{part}", getattr(layout, part))
    path = path.replace("{p}", p_name).replace("{z}", z_name)
    return _filled(path, fields)


def _samples(
    stored: h5py.File, name: str, part: Part, count: int, linked: list[Path], *, named: bool
) -> Array:
    """`named` says that a list of real numbers is known to be of this part."""
    with located(f"dataset {name}"):
        dataset = resolved(stored, name, linked)
    if not isinstance(dataset, h5py.Dataset):
        raise InputError(
            f"the dataset {name} is missing. Correct the template, or the lists 'p' and 'z'; for "
            "one part alone, state 'part'."
        )
    shape: tuple[int, ...] = dataset.shape or ()
    members = dataset.dtype.names or ()
    fields = {
        heading({"r": "re", "i": "im"}.get(member, member)).part: member for member in members
    }
    compound = fields.keys() == {"re", "im"} and len(members) == 2
    ends_in_pair = len(shape) > 1 and shape[-1] == 2 and dataset.dtype.kind == "f"
    paired = ends_in_pair and max(shape) * 2 == dataset.size > 4
    is_list = bool(shape) and max(shape) == dataset.size
    if not (compound or dataset.dtype.kind in "fiuc") or not (is_list or paired):
        raise InputError(
            f"dataset {name} has shape {shape}. It must be one list of numbers, or of pairs of a "
            "real and an imaginary part."
        )
    limits.require_samples(dataset.size, count)
    with located(f"dataset {name}"):
        require_written(dataset, linked)
    values = with_its_storage(dataset)[()].ravel()
    if compound:
        values = values[fields[part]]
    elif paired:
        values = values[int(part == "im") :: 2]
    elif values.dtype.kind == "c":
        values = values.imag if part == "im" else values.real
    elif not named:
        raise InputError(
            f"dataset {name} is not complex. State 'part', or put {{part}} in its path."
        )
    return finite(values, f"dataset {name}", 1)
