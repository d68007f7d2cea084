"""Outputs that appear whole or not at all."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from partongp.errors import OutputError

SUFFIX = ".partial"


def remove(path: Path) -> None:
    """Remove a file or a folder, if it is there."""
    if path.is_dir() and not path.is_symlink():
        shutil.rmtree(path)
    else:
        path.unlink(missing_ok=True)


@contextmanager
def whole(path: Path, *, folder: bool = False) -> Iterator[Path]:
    """A hidden place to write to, which becomes `path` once the block has finished."""
    draft = path.parent / f".{path.name}.{os.getpid()}{SUFFIX}"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            if folder:
                draft.mkdir()
            yield draft
            if folder:
                remove(path)
            draft.replace(path)
        finally:
            remove(draft)
    except OSError as error:
        raise OutputError(
            f"{path}: cannot be written ({error.strerror or error}). "
            "Check the path, its permissions and the free space."
        ) from None


def write_text(path: Path, text: str) -> None:
    """Write UTF-8 with Unix line ends."""
    with whole(path) as draft:
        draft.write_bytes(text.encode())
