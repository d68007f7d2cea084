"""List every result with its hash."""

from pathlib import Path
from typing import Any

from partongp.publish.manifest import write_manifest
from partongp.storage.stages import STAGES
from partongp.workflow.step import run


def main(
    shared: list[Path], root: Path, names: list[str], software: dict[str, Any], out: Path
) -> None:
    write_manifest(
        out, shared + [root / name / stage for name in names for stage in STAGES], software
    )


if __name__ == "__main__":
    run(main)
