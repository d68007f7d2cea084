"""Users' files, opened for reading only, in whatever encoding they were saved."""

import codecs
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


def read_text(path: Path, limit: int = limits.FILE_BYTES) -> str:
    """The text of a file, with Unix line ends."""
    require_file(path, limit)
    raw = path.read_bytes()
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
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) == 0:
        return "utf-16-be" if even else "utf-16-le"
    return "utf-8"
