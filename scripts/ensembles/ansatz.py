"""Fit the ansatz to each slice of an ensemble at fixed z."""

from pathlib import Path

from partongp.ensembles.description import FILE_NAME
from partongp.ensembles.fits import fit_slice_ansatz
from partongp.ensembles.stored import stored_slices
from partongp.errors import located
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.results import save
from partongp.workflow.step import run, warn


def main(
    folder: Path, data: Path, settings: Settings, ansatz: AnsatzSettings, seed: int, out: Path
) -> None:
    slices, _, source = stored_slices(folder, data, settings, ansatz)
    # A quasi-PDF reaches beyond x = 1, which the ansatz cannot.
    for piece in (candidate for candidate in slices if candidate.p is None):
        with located(folder / FILE_NAME):
            fit = fit_slice_ansatz(piece, source, seed)
        warn(f"{folder.name}/{piece.name}", fit.warnings)
        save(fit, out / f"{piece.name}.h5")


if __name__ == "__main__":
    run(main, contain=True)
