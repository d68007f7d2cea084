"""Hashes of what a job depends on but Snakemake does not watch: its code and libraries."""

import re
from functools import cache
from pathlib import Path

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
    found = [path.with_name(name) for name in _ASSET.findall(text)]
    for dotted, names in _IMPORT.findall(text):
        base = PACKAGE.joinpath(*dotted.split("."))
        modules = [base / name for name in re.findall(r"\w+", names)] if base.is_dir() else [base]
        found += [module.with_suffix(".py") for module in modules]
    return [each for each in found if each.is_file()]


def sources(script: str) -> list[Path]:
    """A script and everything of partongp that it uses, directly or not."""
    found = [HOME / "scripts" / f"{script}.py"]
    for path in found:
        found += [each for each in dict.fromkeys(_needs(path)) if each not in found]
    return found


_source_hash = cache(sha256)


@cache
def code(script: str, conda: bool) -> str:
    """Changes when the script, its imports or the libraries that make its bits change."""
    files = sources(script)
    draws = any(path.suffix == ".mplstyle" for path in files)
    libraries = ["numpy", "scipy", "h5py"] + ["matplotlib"] * draws
    versions = (
        [_source_hash(HOME / "environment.yml")] if conda else map(library_version, libraries)
    )
    return digest([*map(_source_hash, files), *versions])
