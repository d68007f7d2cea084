"""The list of all results with their hashes, and the archive that holds them."""

import hashlib
import json
import zipfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from partongp.atomic import whole, write_text
from partongp.config import Config
from partongp.ensembles.description import Description
from partongp.errors import InputError
from partongp.storage.hashes import sha256

FORMAT_VERSION = 1

_README = """\
Results of partongp {version} (commit {commit}), which reconstructs parton distributions by the
method of Dutrieux, Karpie, Orginos and Zafeiropoulos, arXiv:2412.05227.

results/report.html     start here; it says which data are real, digitised or synthetic
results/manifest.json   the SHA-256 of every result, and the versions of the software
config.yaml             the settings of the run
data/*/ensemble.yaml    the description of each ensemble; its data files are not included
"""


def write_manifest(path: Path, outputs: Iterable[Path], software: Mapping[str, Any]) -> None:
    """List the files in `outputs`, which are files and folders beside or below `path`."""
    files = [
        file
        for output in outputs
        for file in (output.rglob("*") if output.is_dir() else [output])
        if file.is_file() and not any(p[0] == "." for p in file.relative_to(path.parent).parts)
    ]
    hashes = {file.relative_to(path.parent).as_posix(): sha256(file) for file in files}
    content = {"format_version": FORMAT_VERSION, **software, "files": hashes}
    write_text(path, json.dumps(content, indent=1, sort_keys=True) + "\n")


def write_archive(
    path: Path, manifest: Path, config: Config, descriptions: Mapping[str, Description]
) -> None:
    """One zip file with the results of the manifest, the settings and a README."""
    listed = json.loads(manifest.read_bytes())
    with whole(path) as draft, zipfile.ZipFile(draft, "w") as archive:

        def add(name: str, content: str | bytes) -> None:
            # ZipInfo's fixed date keeps the archive's bits the same from run to run.
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o644 << 16
            archive.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=3)

        add(
            "README.txt",
            _README.format(version=listed["version"], commit=listed["commit"] or "unknown"),
        )
        settings: dict[str, Any] = config.model_dump(mode="json") | {"data_folders": ["data"]}
        for combination in settings["combinations"].values():
            _without_folders(combination["global_fits"])
        add("config.yaml", yaml.safe_dump(settings, sort_keys=False))
        for name, description in descriptions.items():
            add(
                f"data/{name}/ensemble.yaml",
                yaml.safe_dump(_portable(description), sort_keys=False),
            )
        add("results/manifest.json", manifest.read_bytes())
        for name, expected in listed["files"].items():
            file = manifest.parent / name
            content = file.read_bytes() if file.is_file() else b""
            if hashlib.sha256(content).hexdigest() != expected:
                raise InputError(f"{file}: has changed since it was made. Delete it and run again.")
            add(f"results/{name}", content)


def _portable(description: Description) -> dict[str, Any]:
    """The description without the folders of this machine."""
    plain = description.model_dump(mode="json", exclude_unset=True)
    _without_folders([*plain["files"], *(plain.get("matching") or {}).get("global_fits", ())])
    return plain


def _without_folders(files: list[dict[str, Any]]) -> None:
    for file in files:
        for key in ("path", "covariance"):
            if file.get(key) and Path(file[key]).is_absolute():
                file[key] = Path(file[key]).name
