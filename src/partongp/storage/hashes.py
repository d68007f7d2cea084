"""SHA-256 of files and folders. A large file is read again only if it may have changed."""

import hashlib
import json
import os
import time
from pathlib import Path

_LARGE = 1_000_000  # bytes


class Memory:
    """Where the hashes of large files are kept, and whether new ones may be added."""

    folder: Path | None = None
    writable = False


def digest(value: object) -> str:
    """A short hash of plain data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def sha256(path: Path) -> str:
    """The hash of a file's content."""
    status = path.stat()
    if Memory.folder is None or status.st_size < _LARGE:
        return _read(path)
    # A program can set a file's date back, but not the time of its last change.
    state = [status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_ino]
    entry = Memory.folder / digest(str(path.resolve()))
    try:
        *known, checksum = json.loads(entry.read_bytes())
        if known == state:
            return str(checksum)
    except (OSError, ValueError):
        pass
    # A change within the same tick of the file system's clock would go unseen.
    tick = 20_000_000 if status.st_ctime_ns % 10**9 else 2_000_000_000
    settled = time.time_ns() - status.st_ctime_ns > tick
    checksum = _read(path)
    if Memory.writable and settled:
        Memory.folder.mkdir(parents=True, exist_ok=True)
        draft = entry.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps([*state, checksum]))
        draft.replace(entry)
    return checksum


def content(path: Path) -> str:
    """The hash of a file or of a folder's visible files, or why there is none."""
    try:
        if path.is_dir():
            return digest({child.name: content(child) for child in path.glob("[!.]*")})
        return sha256(path) if path.is_file() else "missing"
    except (OSError, ValueError):
        return "unreadable"


def _read(path: Path) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()
