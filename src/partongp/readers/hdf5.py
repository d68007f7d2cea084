"""HDF5 files with one dataset of samples for each part, momentum and separation."""

import re
from itertools import product
from pathlib import Path
from typing import Any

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


def read(file: File, source: Source, selection: Selection) -> Block:
    """One file, laid out as the description's `hdf5` says."""
    layout = source.hdf5
    if layout is None or file.p is None or file.z is None:
        raise InputError(
            "an HDF5 file needs 'hdf5: {dataset: ...}' and the lists 'p' and 'z', in ensemble.yaml "
            "or as --set 'hdf5.dataset=P{p}/z{z}' --set 'p=[1,2]'; or 'format: hadstruc'."
        )
    parts = [file.part] if file.part else PARTS
    limits.require_samples(1, len(parts) * len(file.p) * len(file.z))
    keys: list[Key] = list(product(parts, file.p, file.z))
    if layout.reduce or source.reduce:
        at_rest: list[Key] = [("re", 0, z) for z in (0, *file.z)]
        local: list[Key] = [("re", p, 0) for p in file.p]
        keys += [key for key in dict.fromkeys(at_rest + local) if key not in keys]
    require_file(Path(file.path), None)
    linked: list[Path] = []
    try:
        with h5py.File(file.path, "r", locking=False) as stored:
            variants = _variants(stored, _name(layout, keys[0], {}), linked)
            variants = [
                v for v in variants if all([selection.admits(label_key(k), v[k]) for k in v])
            ]
            points = list(product(variants, keys))
            names = [_name(layout, key, fields) for fields, key in points]
            columns = [
                _samples(
                    stored,
                    name,
                    key[0],
                    len(points),
                    "{part}" in layout.dataset or file.part == key[0],
                    linked,
                )
                for name, (_, key) in zip(names, points, strict=True)
            ]
    except (OSError, RuntimeError, KeyError):
        raise InputError("is not a readable HDF5 file. Check that it was copied whole.") from None
    if not points:
        return Block.empty(file.path)
    part, p, z = zip(*(key for _, key in points), strict=True)
    found: dict[str, Any] = {"p": p, "z": z, "imaginary": np.array(part) == "im"}
    own = File(path=file.path, nu=file.nu, labels=file.labels)
    block = kinematics(own, [f"dataset {name}" for name in names], found)
    block.labels |= {label_key(k): [fields[k] for fields, _ in points] for k in variants[0]}
    block.samples = np.full((max(map(len, columns)), len(columns)), np.nan)
    for at, column in enumerate(columns):
        block.samples[: len(column), at] = column
    block.linked = list(dict.fromkeys(linked))
    block.tell("stated", "datasets", f"{len(points)} of the form {layout.dataset}")
    for path in block.linked:
        block.tell("stated", "linked file", path.name)
    block.warnings += [
        f"The dataset {name} has {np.count_nonzero(column == 0)} samples that are exactly 0 among "
        "others that are not, as if they were never written. Check it."
        for name, column in zip(names, columns, strict=True)
        if column.any() and not column.all() and np.abs(column).max() > 1e-12
    ][:1]
    return block


def _variants(stored: h5py.File, template: str, linked: list[Path]) -> list[dict[str, str]]:
    """The values that the file has for the template's further fields, such as {tsep}."""
    found: list[tuple[str, dict[str, str]]] = [("", {})]
    for step in template.split("/") if FIELD.search(template) else ():
        deeper = []
        for path, fields in found:
            own = FIELD.sub(lambda name, known=fields: known.get(name[1], name[0]), step)  # type: ignore[misc]
            if not FIELD.search(own):
                deeper.append((f"{path}/{own}", fields))
            elif isinstance(group := resolved(stored, path, linked), h5py.Group):
                matches = filter(None, (re.fullmatch(pattern_of(own), name) for name in group))
                deeper += [(f"{path}/{each[0]}", fields | each.groupdict()) for each in matches]
        found = deeper
    if not found:
        raise InputError(f"no dataset has the form {template}. Correct the template.")
    return [fields for _, fields in found]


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
    return FIELD.sub(lambda name: fields.get(name[1], name[0]), path)


def _samples(
    stored: h5py.File, name: str, part: Part, count: int, named: bool, linked: list[Path]
) -> Array:
    """`named` says that a list of real numbers is known to be of this part."""
    with located(f"dataset {name}"):
        dataset = resolved(stored, name, linked)
    if not isinstance(dataset, h5py.Dataset):
        raise InputError(
            f"the dataset {name} is missing. Correct the template, or the lists 'p' and 'z'; for "
            "one part alone, state 'part'."
        )
    shape: list[int] = list(dataset.shape or ())
    fields = {heading({"r": "re", "i": "im"}.get(f, f)).part: f for f in dataset.dtype.names or ()}
    compound = fields.keys() == {"re", "im"} and len(dataset.dtype.names) == 2
    paired = (
        len(shape) > 1
        and shape[-1] == 2
        and max(shape) * 2 == dataset.size > 4
        and dataset.dtype.kind == "f"
    )
    if (
        not (compound or dataset.dtype.kind in "fiuc")
        or not shape
        or (max(shape) != dataset.size and not paired)
    ):
        raise InputError(
            f"dataset {name} has shape {tuple(shape)}. It must be one list of numbers, or of "
            "pairs of a "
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
