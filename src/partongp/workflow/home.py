"""Where the one copy of the workflow is, and what it runs on."""

import json
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from partongp.version import __version__

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel carries the top of the repository inside the package.
HOME = PACKAGE / "_home" if (PACKAGE / "_home").is_dir() else PACKAGE.parents[1]

_LIBRARIES = ("numpy", "scipy", "h5py", "matplotlib", "pandas", "pydantic", "snakemake")


@cache
def library_version(name: str) -> str | None:
    """None if the library is not installed."""
    try:
        return metadata.version(name)
    except metadata.PackageNotFoundError:
        return None


def software() -> dict[str, object]:
    """The version and commit of partongp, and the versions of what it runs on."""
    libraries = {name: library_version(name) for name in _LIBRARIES}
    return {
        "version": __version__,
        "commit": _commit(),
        "libraries": {"python": platform.python_version(), **libraries},
    }


def _commit() -> str | None:
    """With '-dirty' if tracked files have changed; None where it is unknown."""
    try:
        if (HOME / ".git").exists():
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            done = subprocess.run(describe, cwd=HOME, capture_output=True, text=True, check=True)
            return done.stdout.strip()
        # pip records the commit of an install from a git URL.
        origin = json.loads(metadata.distribution("partongp").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    except (OSError, subprocess.CalledProcessError, metadata.PackageNotFoundError, KeyError):
        return None
