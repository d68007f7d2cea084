"""Pack the results, the configuration and the manifest."""

from pathlib import Path

from partongp.config import Config
from partongp.ensembles.description import read_description
from partongp.errors import InputError
from partongp.publish.manifest import write_archive
from partongp.storage.stages import read_failures
from partongp.workflow.step import run


def main(manifest: Path, config: Config, folders: dict[str, Path], out: Path) -> None:
    if failures := read_failures(out.parent):
        raise InputError(f"nothing is packed, since {', '.join(failures)} failed. Mend that first.")
    descriptions = {name: read_description(folder) for name, folder in folders.items()}
    write_archive(out, manifest, config, descriptions)


if __name__ == "__main__":
    run(main)
