"""The files that a description names."""

import re
from pathlib import Path

from partongp.errors import InputError
from partongp.readers.source import File, Kinematics, Source

_FIELDS = {"p": r"[+-]?\d+", "z": r"[+-]?\d+", "part": "(?i:re|im)"}


def files_of(folder: Path, source: Source) -> list[File]:
    """Each file with its full path, and with the description's kinematics where it has none."""
    shared = source.model_dump(include=set(Kinematics.model_fields), exclude_none=True)
    found = []
    for file in source.files:
        stated = shared | file.model_dump(exclude_none=True)
        if file.covariance is not None:
            stated["covariance"] = str(folder / file.covariance)
        for path, from_name in _expand(folder / file.path):
            found.append(File.parse(stated | from_name | {"path": str(path)}))
    return found


def paths_of(files: list[File]) -> list[Path]:
    """Every path that is read, covariance files included."""
    return [Path(name) for file in files for name in (file.path, file.covariance) if name]


def _expand(template: Path) -> list[tuple[Path, dict[str, str]]]:
    """The files whose names fit a template with {p}, {z} or {part}, and the values in each."""
    pattern = re.escape(template.name)
    for key, digits in _FIELDS.items():
        pattern = pattern.replace(re.escape(f"{{{key}}}"), f"(?P<{key}>{digits})", 1)
    if pattern == re.escape(template.name):
        return [(template, {})]
    found = [
        (path, {key: value.lower() for key, value in match.groupdict().items()})
        for path in sorted(template.parent.glob("*"))
        if (match := re.fullmatch(pattern, path.name))
    ]
    if not found:
        raise InputError(
            f"{template}: no file has such a name. Put the files there, or correct it."
        )
    return found
