"""Fit one MS-bar distribution to all separations, if the description asks for it."""

from dataclasses import replace
from pathlib import Path

from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.matched import match, moment_table
from partongp.ensembles.slices import settings_of
from partongp.ensembles.stored import stored_measurements
from partongp.errors import located
from partongp.settings import Settings
from partongp.storage.results import save
from partongp.storage.tables import write_csv
from partongp.workflow.step import run


def main(folder: Path, data: Path, settings: Settings, out: Path) -> None:
    description = read_description(folder)
    if (request := description.matching) is None:
        return
    measurements, source = stored_measurements(data)
    with located(folder / FILE_NAME):
        chosen = settings_of(description, settings).updated(request.reconstruction)
        fits = match(measurements, request, chosen)
        rows = moment_table(measurements, request, chosen, fits)
    about = measurements.marks | {"z_max": request.z_max, "provenance": source}
    for position, (name, fit) in enumerate(fits.items()):
        save(replace(fit, about=about | {"slice": name, "position": position}), out / f"{name}.h5")
    marks = {"data": about["origin"], "scheme": "matched"}
    write_csv(out / "moments.csv", [row | marks for row in rows])


if __name__ == "__main__":
    run(main, contain=True)
