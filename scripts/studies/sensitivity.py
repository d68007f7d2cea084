"""Vary each setting on each slice of an ensemble."""

from pathlib import Path

from partongp.results.posterior import Posterior
from partongp.storage.results import load_folder
from partongp.storage.tables import write_csv
from partongp.studies.sensitivity import COLUMNS, sensitivity
from partongp.workflow.step import run


def main(posteriors: Path, out: Path) -> None:
    rows = [row for fit in load_folder(Posterior, posteriors).values() for row in sensitivity(fit)]
    write_csv(out / "sensitivity.csv", rows, COLUMNS, digits=4)


if __name__ == "__main__":
    run(main, contain=True)
