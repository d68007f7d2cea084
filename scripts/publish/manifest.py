"""List every result with its hash."""

from pathlib import Path

from partongp.publish.manifest import write_manifest
from partongp.workflow.home import software
from partongp.workflow.step import run


def main(listed: list[str], out: Path) -> None:
    write_manifest(out, [out.parents[1] / name for name in listed], software())


if __name__ == "__main__":
    run(main)
