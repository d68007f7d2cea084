"""The files behind an HDF5 dataset, and whether all of its numbers are really there.

HDF5 gives a fill value, usually 0, for whatever is missing or was never written.
"""

import math
import os
from pathlib import Path

import h5py

from partongp.errors import InputError

_DEEPEST = 16
_ORIGIN = "${ORIGIN}"  # in a prefix, the folder of the file that names another


def resolved(
    file: h5py.File, name: str, linked: list[Path], depth: int = 0
) -> h5py.HLObject | None:
    """The object at `name`. Links are followed one by one, and their files added to `linked`."""
    if depth > _DEEPEST:
        raise InputError(f"the links to {name} form a loop. Mend them.")
    member = file
    for step in filter(None, name.split("/")):
        if not isinstance(member, h5py.Group) or (link := member.get(step, getlink=True)) is None:
            return None
        if isinstance(link, h5py.ExternalLink):
            other = _opened(member.file, link.filename, "HDF5_EXT_PREFIX", linked)
            member = resolved(other, link.path, linked, depth + 1)
        elif isinstance(link, h5py.SoftLink):
            path = link.path if link.path.startswith("/") else f"{member.name}/{link.path}"
            member = resolved(member.file, path, linked, depth + 1)
        else:
            member = member[step]
    return member


def require_written(dataset: h5py.Dataset, linked: list[Path], depth: int = 0) -> None:
    """Refuse a dataset with a part that was never written, or whose source is gone."""
    if dataset.is_virtual:
        whole = _mapped_entries(dataset, linked, depth) >= dataset.size
    elif dataset.external:
        whole = _raw_files_are_whole(dataset, linked)
    elif dataset.chunks:
        chunks = (
            math.ceil(n / size) for n, size in zip(dataset.shape, dataset.chunks, strict=True)
        )
        whole = dataset.id.get_num_chunks() >= math.prod(chunks)
    else:
        whole = dataset.id.get_storage_size() > 0
    if not whole:
        raise InputError("was never written in full, and would read as zeros. Write it again.")


def _mapped_entries(dataset: h5py.Dataset, linked: list[Path], depth: int) -> int:
    """How many entries of a virtual dataset its sources give."""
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
    return mapped


def _raw_files_are_whole(dataset: h5py.Dataset, linked: list[Path]) -> bool:
    whole = True
    bytes_left = dataset.nbytes
    for name, offset, size in dataset.external:
        path = _raw_file(dataset, name)
        linked.append(path)
        if not bytes_left:
            continue
        if not path.is_file():
            raise InputError(f"its numbers are in the file {name}, which is missing. Restore it.")
        needed = min(size, bytes_left)
        whole = whole and path.stat().st_size >= offset + needed
        bytes_left -= needed
    return whole


def _raw_file(dataset: h5py.Dataset, name: str) -> Path:
    folder = Path(dataset.file.filename).parent
    if prefix := os.environ.get("HDF5_EXTFILE_PREFIX"):
        return Path(prefix.replace(_ORIGIN, str(folder)), name)
    return folder / name if (folder / name).is_file() else Path(name)


def with_its_storage(dataset: h5py.Dataset) -> h5py.Dataset:
    """The dataset, opened so that its raw external files are looked for beside its file."""
    home = Path(dataset.file.filename).parent
    if not dataset.external or not all((home / name).is_file() for name, *_ in dataset.external):
        return dataset
    file = dataset.file
    name = dataset.name
    access = h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
    access.set_efile_prefix(_ORIGIN.encode())
    dataset.id.close()  # HDF5 keeps the prefix of a dataset that is open
    return h5py.Dataset(h5py.h5d.open(file.id, name.encode(), dapl=access))


def _opened(parent: h5py.File, name: str, prefix: str, linked: list[Path]) -> h5py.File:
    """A file that another names, looked for as HDF5 does.

    An absolute name is tried as it is, and then without its folders. A relative one keeps them.
    """
    home = Path(parent.filename).parent
    given = Path(name)
    listed = os.environ.get(prefix, "").replace(_ORIGIN, str(home)).split(os.pathsep)
    folders: list[str | Path] = [
        *filter(None, listed),
        home,
        ".",
        Path(parent.filename).resolve().parent,
    ]
    if given.is_absolute():
        places = [given, *(Path(folder, given.name) for folder in folders)]
    else:
        places = [Path(folder, given) for folder in folders]
    path = next((place for place in places if place.is_file()), None)
    if path is None:
        where = "beside this one" if given.is_absolute() else f"at {name}, seen from this one"
        raise InputError(f"its source, the file {name}, is missing. Put it {where}.")
    linked.append(path)
    return h5py.File(path, "r", locking=False)
