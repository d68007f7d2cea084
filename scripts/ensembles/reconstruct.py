"""Reconstruct each slice of an ensemble."""

import json
from pathlib import Path

from partongp.atomic import write_text
from partongp.ensembles.description import FILE_NAME
from partongp.ensembles.fits import hierarchical_twin, reconstruct_slice
from partongp.ensembles.stored import stored_slices
from partongp.errors import located
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.results import save
from partongp.workflow.step import run, warn


def main(*, folder: Path, data: Path, settings: Settings, beside: bool, out: Path) -> None:
    slices, notes, source = stored_slices(folder, data, settings, AnsatzSettings())
    write_text(out / "notes.json", json.dumps(notes))
    for position, piece in enumerate(slices):
        with located(folder / FILE_NAME):
            fit = reconstruct_slice(piece, source, position)
        print(piece.name, f"sigma = {fit.sigma:.4g}")
        warn(f"{folder.name}/{piece.name}", fit.warnings)
        save(fit, out / f"{piece.name}.h5")
        if beside and piece.settings.method == "paper":
            fit = reconstruct_slice(hierarchical_twin(piece), source, position)
            save(fit, out / "hierarchical" / f"{piece.name}.h5")


if __name__ == "__main__":
    run(main, contain=True)
