"""What a result records of its making. No path, host, user or time is among it."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from partongp.storage.hashes import sha256
from partongp.version import __version__


def provenance(inputs: Iterable[Path], seed: int | None = None) -> dict[str, Any]:
    """The hash of each input by its file name, the seed if one is used, and the version."""
    hashes: dict[str, str] = {}
    for path in dict.fromkeys(inputs):
        name = path.name if path.name not in hashes else f"{path.name} ({len(hashes) + 1})"
        hashes[name] = sha256(path)
    return {"inputs": hashes, "seed": seed, "version": __version__}


def descended(path: Path, about: Mapping[str, Any]) -> dict[str, Any]:
    """The provenance of a result made from the stored result `path`, with that one's inputs."""
    direct = provenance([path], about["provenance"]["seed"])
    return direct | {"inputs": about["provenance"]["inputs"] | direct["inputs"]}
