"""Fit the ansatz to one slice of the paper."""

from pathlib import Path
from typing import Any

from partongp.ensembles.fits import fit_slice_ansatz
from partongp.paper.slices import paper_slice
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.results import save
from partongp.workflow.step import run


def main(
    data: list[Path], request: dict[str, Any], ansatz: AnsatzSettings, seed: int, out: Path
) -> None:
    piece, source = paper_slice(data, request, Settings(), ansatz)
    save(fit_slice_ansatz(piece, source, seed), out)


if __name__ == "__main__":
    run(main)
