"""Read an ensemble's files into measurements."""

from pathlib import Path

from partongp.data.account import in_words
from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.load import load_measurements
from partongp.ensembles.stored import MEASUREMENTS
from partongp.storage.results import save
from partongp.workflow.step import depends_on, run, warn


def main(folder: Path, out: Path) -> None:
    data, paths = load_measurements(
        folder, read_description(folder), folder.name, folder / FILE_NAME
    )
    depends_on(paths)  # with the files behind HDF5's links, which no description names
    print(*in_words(data.account), *data.notes, sep="\n")
    warn(folder.name, data.warnings)
    save(data, out / MEASUREMENTS)


if __name__ == "__main__":
    run(main, contain=True, retry=True)
