"""Reconstruct one slice of the paper."""

from pathlib import Path
from typing import Any

from partongp.ensembles.fits import reconstruct_slice
from partongp.errors import located
from partongp.paper.slices import paper_slice
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.results import save
from partongp.workflow.step import run


def main(data: list[Path], request: dict[str, Any], settings: Settings, out: Path) -> None:
    piece, source = paper_slice(data, request, settings, AnsatzSettings())
    with located("config.yaml: paper"):
        save(reconstruct_slice(piece, source), out)


if __name__ == "__main__":
    run(main)
