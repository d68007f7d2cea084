"""The files behind an HDF5 dataset, and whether all of its numbers are really there.

HDF5 gives a fill value, usually 0, for whatever is missing or was never written.
"""

import math
import os
from pathlib import Path

import h5py

from partongp.errors import InputError

_DEEPEST = 16


def resolved(
    file: h5py.File, name: str, linked: list[Path], depth: int = 0
) -> h5py.HLObject | None:
    """The object at `name`. Links are followed one by one, and their files added to `linked`."""
    if depth > _DEEPEST:
        raise InputError(f"the links to {name} form a loop. Mend them.")
    found = file
    for step in filter(None, name.split("/")):
        if not isinstance(found, h5py.Group) or (link := found.get(step, getlink=True)) is None:
            return None
        if isinstance(link, h5py.ExternalLink):
            other = _opened(found.file, link.filename, "HDF5_EXT_PREFIX", linked)
            found = resolved(other, link.path, linked, depth + 1)
        elif isinstance(link, h5py.SoftLink):
            path = link.path if link.path.startswith("/") else f"{found.name}/{link.path}"
            found = resolved(found.file, path, linked, depth + 1)
        else:
            found = found[step]
    return found


def require_written(dataset: h5py.Dataset, linked: list[Path], depth: int = 0) -> None:
    """Refuse a dataset with a part that was never written, or whose source is gone."""
    whole = True
    if dataset.is_virtual:
        mapped = 0
        for source in dataset.virtual_sources():
            file = dataset.file
            if source.file_name != ".":
                file = _opened(file, source.file_name, "HDF5_VDS_PREFIX", linked)
            inner = resolved(file, source.dset_name, linked, depth + 1)
            if not isinstance(inner, h5py.Dataset):
                raise InputError(
                    f"its source {source.dset_name} is missing from {Path(file.filename).name}, "
                    "and would read as zeros. Restore it."
                )
            require_written(inner, linked, depth + 1)
            mapped += min(source.vspace.get_select_npoints(), inner.size)
        whole = mapped >= dataset.size
    elif dataset.external:
        for name, offset, size in dataset.external:
            linked.append(Path(name))
            needed = offset + min(size, dataset.nbytes)
            whole &= Path(name).is_file() and Path(name).stat().st_size >= needed
    elif dataset.chunks:
        chunks = (-(-n // chunk) for n, chunk in zip(dataset.shape, dataset.chunks, strict=True))
        whole = dataset.id.get_num_chunks() >= math.prod(chunks)
    else:
        whole = dataset.id.get_storage_size() > 0
    if not whole:
        raise InputError("was never written in full, and would read as zeros. Write it again.")


def _opened(parent: h5py.File, name: str, prefix: str, linked: list[Path]) -> h5py.File:
    """A file that another names, looked for where HDF5 looks."""
    folders = [
        *filter(None, os.environ.get(prefix, "").split(":")),
        str(Path(parent.filename).parent),
        ".",
    ]
    places = [Path(folder, each) for each in (name, Path(name).name) for folder in folders]
    if (path := next((each for each in places if each.is_file()), None)) is None:
        raise InputError(f"its source, the file {name}, is missing. Put it beside this one.")
    linked.append(path)
    return h5py.File(path, "r", locking=False)
