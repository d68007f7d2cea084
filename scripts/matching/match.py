"""Fit one MS-bar distribution to all separations, if the description asks for it."""

from pathlib import Path

from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.global_fits import compare_with
from partongp.ensembles.matched import about_of, completed, match, moment_table, require_matchable
from partongp.ensembles.slices import settings_of
from partongp.ensembles.stored import stored_measurements
from partongp.errors import located
from partongp.publish.matched import warnings_of, write_matched
from partongp.settings import Settings
from partongp.workflow.step import depends_on, run, warn


def main(folder: Path, data: Path, settings: Settings, out: Path) -> None:
    description = read_description(folder)
    if (request := description.matching) is None:
        return
    depends_on(folder / each.path for each in request.global_fits)
    measurements, source = stored_measurements(data)
    with located(folder / FILE_NAME):
        chosen = settings_of(description, settings).updated(request.reconstruction)
        fits = completed(
            require_matchable(measurements, request),
            match(measurements, request, chosen),
            about_of(measurements, description, request, source),
        )
        tables = {"moments": moment_table(measurements, request, chosen, fits)}
        comparisons = [compare_with(each, folder, fits) for each in request.global_fits]
    write_matched(out, fits, tables, comparisons, {})
    for place, messages in warnings_of(fits, comparisons).items():
        warn(f"{folder.name}/{place}", messages)


if __name__ == "__main__":
    run(main, contain=True)
