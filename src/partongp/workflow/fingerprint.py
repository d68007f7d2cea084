"""Hashes of what a job depends on but Snakemake does not watch: its code and libraries."""

import re
from functools import cache
from pathlib import Path

from partongp.declarations.registry import all_kinds
from partongp.storage.hashes import digest, sha256
from partongp.workflow.home import HOME, PACKAGE, library_version

_IMPORT = re.compile(r"^\s*from partongp([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)
_ASSET = re.compile(r'with_name\("([\w.]+)"\)')


@cache
def _needs(path: Path) -> list[Path]:
    """The modules that a file imports from partongp, and the style or template that it opens."""
    if path.suffix != ".py":
        return []
    text = path.read_text(encoding="utf-8")
    needed = [path.with_name(name) for name in _ASSET.findall(text)]
    for dotted, names in _IMPORT.findall(text):
        base = PACKAGE.joinpath(*dotted.split("."))
        modules = [base / name for name in re.findall(r"\w+", names)] if base.is_dir() else [base]
        needed += [module.with_suffix(".py") for module in modules]
        if base.is_dir() and base != PACKAGE:  # which may hold the declaration of a kind
            needed.append(base / "__init__.py")
    return [file for file in needed if file.is_file()]


def _with_needs(path: Path) -> list[Path]:
    """A file and everything of partongp that it uses, directly or not."""
    files = [path]
    known = {path}
    for file in files:
        new = [needed for needed in dict.fromkeys(_needs(file)) if needed not in known]
        files += new
        known.update(new)
    return files


def sources(script: str) -> list[Path]:
    """Those of a script."""
    return _with_needs(HOME / "scripts" / f"{script}.py")


_source_hash = cache(sha256)


@cache
def code(script: str, *, conda: bool) -> str:
    """Changes when the script, its imports or the libraries that make its bits change."""
    files = sources(script)
    draws = any(path.suffix == ".mplstyle" for path in files)
    libraries = ["numpy", "scipy", "h5py"]
    if draws:
        libraries.append("matplotlib")
    versions = (
        [_source_hash(HOME / "environment.yml")] if conda else map(library_version, libraries)
    )
    return digest([*map(_source_hash, files), *versions])


@cache
def module_digest(name: str) -> str:
    """The same for a module that a job reached by its name, as it does those of a kind of data."""
    base = PACKAGE.joinpath(*name.split(".")[1:])
    path = base / "__init__.py" if base.is_dir() else base.with_suffix(".py")
    return digest(list(map(_source_hash, _with_needs(path)))) if path.is_file() else "missing"


@cache
def reading_digest() -> str:
    """Changes with all that decides of which kind a file is taken to be, and with no other edit."""
    return digest(
        [
            repr(
                (kind.name, kind.reading.layouts, kind.reading.value_headings, kind.reading.labels)
            )
            + kind.reading.telling_remarks
            + repr([(c.spellings, c.other_spellings, c.in_remarks) for c in kind.columns])
            for kind in all_kinds()
        ]
    )
