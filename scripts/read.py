"""Read an ensemble's files into measurements."""

from pathlib import Path

from partongp.data.description import FILE_NAME, read_description
from partongp.data.load import load_measurements
from partongp.storage.results import save
from partongp.workflow.ensemble import MEASUREMENTS
from partongp.workflow.step import run


def main(folder: Path, out: Path) -> None:
    data = load_measurements(folder, read_description(folder), folder.name, folder / FILE_NAME)
    for message in data.notes + data.warnings:
        print(message)
    save(data, out / MEASUREMENTS)


if __name__ == "__main__":
    run(main, contain=True)
