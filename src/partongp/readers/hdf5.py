"""HDF5 files with one dataset of samples for each part, momentum and separation."""

from collections.abc import Callable
from itertools import product
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from partongp import limits
from partongp.arrays import Array, finite
from partongp.errors import InputError, located
from partongp.readers.block import Block, kinematics
from partongp.readers.hdf5_sources import require_written, resolved
from partongp.readers.headings import heading
from partongp.readers.source import File, Hdf5Layout, Source
from partongp.settings import PARTS, Part
from partongp.storage.text import require_file

Key = tuple[Part, float, float]  # part, p, z


def read(file: File, source: Source) -> Block:
    """One file, laid out as the description's `hdf5` says."""
    layout = source.hdf5
    if layout is None or file.p is None or file.z is None:
        raise InputError(
            "an HDF5 file needs 'hdf5: {dataset: ...}' and the lists 'p' and 'z', in ensemble.yaml "
            "or as --set 'hdf5.dataset=P{p}/z{z}' --set 'p=[1,2]'; or 'format: hadstruc'."
        )
    parts = [file.part] if file.part else PARTS
    limits.require_samples(1, len(parts) * len(file.p) * len(file.z))
    points: list[Key] = list(product(parts, file.p, file.z))
    keys = list(points)
    if layout.reduce:
        at_rest: list[Key] = [("re", 0, z) for z in (0, *file.z)]
        local: list[Key] = [("re", p, 0) for p in file.p]
        keys += [key for key in dict.fromkeys(at_rest + local) if key not in points]
    require_file(Path(file.path), None)
    linked: list[Path] = []
    try:
        with h5py.File(file.path, "r", locking=False) as stored:
            columns = [_samples(stored, layout, key, len(keys), file.part, linked) for key in keys]
    except (OSError, RuntimeError, KeyError):
        raise InputError("is not a readable HDF5 file. Check that it was copied whole.") from None
    names = [f"dataset {_name(layout, key)}" for key in keys]
    for name, column in zip(names, columns, strict=True):
        if len(column) != len(columns[0]):
            raise InputError(
                f"{name} has {len(column)} samples, but {names[0]} has {len(columns[0])}. "
                "Give every point the same samples."
            )
    part, p, z = zip(*points, strict=True)
    found: dict[str, Any] = {"p": p, "z": z, "imaginary": np.array(part) == "im"}
    block = kinematics(File(path=file.path, nu=file.nu), names[: len(points)], found)
    block.samples, block.linked = np.column_stack(columns), list(dict.fromkeys(linked))
    block.ratio = _reduced_ratio(points, keys, names) if layout.reduce else None
    block.tell("stated", "datasets", f"{len(keys)} of the form {layout.dataset}")
    for path in block.linked:
        block.tell("stated", "linked file", path.name)
    block.warnings += [
        f"The {name} ends in samples that are exactly 0, as if they were never written. Check it."
        for name, column in zip(names, columns, strict=True)
        if column[0] and not column[-1]
    ][:1]
    return block


def read_hadstruc(file: File, source: Source) -> Block:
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
    return read(stated, source.model_copy(update={"hdf5": layout}))


def _name(layout: Hdf5Layout, key: Key) -> str:
    part, p, z = key
    p_name = layout.p_zero if p == 0 and layout.p_zero else layout.p_name.replace("{p}", f"{p:g}")
    z_name = layout.z_zero if z == 0 and layout.z_zero else layout.z_name.replace("{z}", f"{z:g}")
    path = layout.dataset.replace("{part}", getattr(layout, part))
    return path.replace("{p}", p_name).replace("{z}", z_name)


def _samples(
    stored: h5py.File,
    layout: Hdf5Layout,
    key: Key,
    count: int,
    stated: Part | None,
    linked: list[Path],
) -> Array:
    name = _name(layout, key)
    with located(f"dataset {name}"):
        dataset = resolved(stored, name, linked)
    if not isinstance(dataset, h5py.Dataset):
        raise InputError(
            f"the dataset {name} is missing. Correct the template, or the lists 'p' and 'z'; for "
            "one part alone, state 'part'."
        )
    shape = dataset.shape or ()
    fields = {heading({"r": "re", "i": "im"}.get(f, f)).part: f for f in dataset.dtype.names or ()}
    compound = fields.keys() == {"re", "im"} and len(dataset.dtype.names) == 2
    if not (compound or dataset.dtype.kind in "fiuc") or not shape or max(shape) != dataset.size:
        raise InputError(f"dataset {name} has shape {shape}. It must be one list of numbers.")
    limits.require_samples(dataset.size, count)
    with located(f"dataset {name}"):
        require_written(dataset, linked)
    values = dataset[()].ravel()
    if compound:
        values = values[fields[key[0]]]
    elif values.dtype.kind == "c":
        values = values.imag if key[0] == "im" else values.real
    elif "{part}" not in layout.dataset and stated != key[0]:
        raise InputError(
            f"dataset {name} is not complex. State 'part', or put {{part}} in its path."
        )
    return finite(values, f"dataset {name}", 1)


def _reduced_ratio(
    points: list[Key], keys: list[Key], names: list[str]
) -> Callable[[Array], Array]:
    """M(z, p) Re M(0, 0) / (Re M(0, p) Re M(z, 0)), sample by sample."""
    column = {key: at for at, key in enumerate(keys)}
    local = [column["re", p, 0] for _, p, _ in points]
    at_rest = [column["re", 0, z] for _, _, z in points]

    def ratio(samples: Array) -> Array:
        for at in {*local, *at_rest}:
            if not samples[:, at].all():
                raise InputError(f"{names[at]} holds a zero, and the ratio divides by it. Mend it.")
        top = samples[:, : len(points)] * samples[:, [column["re", 0, 0]]]
        return np.asarray(top / (samples[:, local] * samples[:, at_rest]))

    return ratio
