"""Pack the results, the configuration and the manifest."""

from pathlib import Path

from partongp.config import Config
from partongp.ensembles.description import read_description
from partongp.publish.manifest import write_archive
from partongp.workflow.step import run


def main(manifest: Path, config: Config, folders: dict[str, Path], out: Path) -> None:
    descriptions = {name: read_description(folder) for name, folder in folders.items()}
    write_archive(out, manifest, config, descriptions)


if __name__ == "__main__":
    run(main)
