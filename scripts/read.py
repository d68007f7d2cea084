"""Read an ensemble's files into measurements."""

from pathlib import Path

from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.load import load_measurements
from partongp.ensembles.stored import MEASUREMENTS
from partongp.storage.results import save
from partongp.workflow.step import run


def main(folder: Path, out: Path) -> None:
    data, _ = load_measurements(folder, read_description(folder), folder.name, folder / FILE_NAME)
    for message in data.notes + data.warnings:
        print(message)
    save(data, out / MEASUREMENTS)


if __name__ == "__main__":
    run(main, contain=True)
