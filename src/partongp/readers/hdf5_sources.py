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
        left = dataset.nbytes
        for name, offset, size in dataset.external:
            prefix = os.environ.get("HDF5_EXTFILE_PREFIX") or _ORIGIN
            linked.append(
                Path(prefix.replace(_ORIGIN, str(Path(dataset.file.filename).parent)), name)
            )
            if not linked[-1].is_file() and not os.environ.get("HDF5_EXTFILE_PREFIX"):
                linked[-1] = Path(name)
            if left and not linked[-1].is_file():
                raise InputError(
                    f"its numbers are in the file {name}, which is missing. Restore it."
                )
            whole &= not left or linked[-1].stat().st_size >= offset + min(size, left)
            left -= min(size, left)
    elif dataset.chunks:
        chunks = (-(-n // chunk) for n, chunk in zip(dataset.shape, dataset.chunks, strict=True))
        whole = dataset.id.get_num_chunks() >= math.prod(chunks)
    else:
        whole = dataset.id.get_storage_size() > 0
    if not whole:
        raise InputError("was never written in full, and would read as zeros. Write it again.")


def with_its_storage(dataset: h5py.Dataset) -> h5py.Dataset:
    """The dataset, opened so that raw external files are found beside its own, if they are
    there.
    """
    home = Path(dataset.file.filename).parent
    if not dataset.external or not all((home / name).is_file() for name, *_ in dataset.external):
        return dataset
    file, name, access = dataset.file, dataset.name, h5py.h5p.create(h5py.h5p.DATASET_ACCESS)
    access.set_efile_prefix(_ORIGIN.encode())
    dataset.id.close()  # HDF5 keeps the prefix of a dataset that is open
    return h5py.Dataset(h5py.h5d.open(file.id, name.encode(), dapl=access))


def _opened(parent: h5py.File, name: str, prefix: str, linked: list[Path]) -> h5py.File:
    """A file that another names, looked for as HDF5 does.

    An absolute name is tried as it is, and then without its folders. A relative one keeps them.
    """
    home, given = Path(parent.filename).parent, Path(name)
    listed = os.environ.get(prefix, "").replace(_ORIGIN, str(home)).split(os.pathsep)
    folders: list[str | Path] = [
        *filter(None, listed),
        home,
        ".",
        Path(parent.filename).resolve().parent,
    ]
    places = [given] * given.is_absolute()
    places += [Path(folder, given.name if given.is_absolute() else given) for folder in folders]
    if (path := next((each for each in places if each.is_file()), None)) is None:
        where = "beside this one" if given.is_absolute() else f"at {name}, seen from this one"
        raise InputError(f"its source, the file {name}, is missing. Put it {where}.")
    linked.append(path)
    return h5py.File(path, "r", locking=False)
