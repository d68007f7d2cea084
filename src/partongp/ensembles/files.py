"""The files that a description names."""

import re
from pathlib import Path

from partongp.errors import InputError
from partongp.readers.selection import FIELD, pattern_of
from partongp.readers.source import File, Source, StatedKinematics

_FIELDS = {"p": r"[+-]?\d+", "z": r"[+-]?\d+", "part": "(?i:re|im)"}


def files_of(folder: Path, source: Source) -> list[File]:
    """Each file with its full path, and with the description's kinematics where it has none."""
    shared = source.model_dump(include=set(StatedKinematics.model_fields), exclude_none=True)
    files = []
    for file in source.files:
        stated = shared | file.model_dump(exclude_none=True)
        if file.covariance is not None:
            stated["covariance"] = str(folder / file.covariance)
        for path, from_name in _expand(folder / file.path):
            kinematics = {key: from_name.pop(key) for key in _FIELDS if key in from_name}
            files.append(
                File.parse(
                    stated | kinematics | {"path": str(path), "labels": file.labels | from_name}
                )
            )
    return files


def paths_of(files: list[File]) -> list[Path]:
    """Every path that is read, covariance files included."""
    return [Path(name) for file in files for name in (file.path, file.covariance) if name]


def _expand(template: Path) -> list[tuple[Path, dict[str, str]]]:
    """The files that fit a template with fields such as {p}, and the values in each."""
    steps = [at for at, step in enumerate(template.parts) if FIELD.search(step)]
    if not steps or template.exists():
        return [(template, {})]
    start = next((at for at in steps if not Path(*template.parts[: at + 1]).exists()), steps[-1])
    base = Path(*template.parts[:start])
    rest = template.parts[start:]
    pattern = pattern_of("/".join(rest), _FIELDS)
    matches = [
        (path, match.groupdict())
        for path in sorted(base.glob("/".join("*" * len(rest))))
        if (match := re.fullmatch(pattern, path.relative_to(base).as_posix()))
    ]
    if not matches:
        raise InputError(
            f"{template}: no file has such a name. Put the files there, or correct it."
        )
    return matches
