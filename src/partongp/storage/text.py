"""Users' files, opened for reading only, in whatever encoding they were saved."""

import codecs
import gzip
import zlib
from pathlib import Path

from partongp import limits
from partongp.errors import InputError


def require_file(path: Path, limit: int | None = limits.FILE_BYTES) -> None:
    """Refuse a file that is missing, unreadable or larger than `limit` bytes."""
    try:
        if not path.is_file():
            raise InputError("there is no such file. Check the name and the folder.")
        path.open("rb").close()
    except OSError as error:
        raise InputError(f"cannot be read ({error.strerror}). Check its permissions.") from None
    if limit is not None:
        limits.require(path.stat().st_size, limit, "bytes", "Check that this is the right file.")


def read_bytes(path: Path, limit: int = limits.FILE_BYTES) -> bytes:
    """The content of a file, unpacked if it is packed with gzip."""
    require_file(path, limit)
    raw = first_bytes(path, limit + 1)
    limits.require(len(raw), limit, "or more bytes unpacked", "Split the file.")
    return raw


def first_bytes(path: Path, count: int = 200) -> bytes:
    """The start of that content, by which a format is known."""
    require_file(path, None)
    with path.open("rb") as stream:
        packed = stream.read(2) == b"\x1f\x8b"
        stream.seek(0)
        try:
            if packed:
                return gzip.GzipFile(fileobj=stream).read(count)
        except (OSError, EOFError, zlib.error):
            raise InputError("is not a readable gzip file. Check that it is whole.") from None
        return stream.read(min(count, path.stat().st_size))


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file, with Unix line ends."""
    raw = read_bytes(path, limit)
    encoding = _encoding(raw)
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise InputError(f"is damaged {encoding} text. Save it again as UTF-8.") from None
        # Numbers and keys are ASCII in every code page, so a wrong one can only garble a title.
        text = raw.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError("is not a text file. Check 'format', or save it as UTF-8 text.")
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # UTF-16 without a mark: every other byte of ASCII text is zero.
    head = raw[:400]
    even = head[::2].count(0)
    odd = head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"
