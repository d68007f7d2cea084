"""Fit all of an ensemble's data at once, if its description or their kind asks for it."""

from pathlib import Path

from partongp.declarations.registry import kind_named
from partongp.ensembles.analysis import Analysis, has_joint_fit
from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.global_fits import compare_with
from partongp.ensembles.stored import stored_measurements
from partongp.errors import located
from partongp.publish.matched import warnings_of, write_matched
from partongp.settings import Settings
from partongp.workflow.step import depends_on, run, warn


def main(folder: Path, data: Path, settings: Settings, out: Path) -> None:
    description = read_description(folder)
    measurements, source = stored_measurements(data)
    if not has_joint_fit(kind_named(measurements.kind), description):
        return
    requests = description.matching.global_fits if description.matching else ()
    depends_on(folder / global_fit.path for global_fit in requests)
    with located(folder / FILE_NAME):
        analysis = Analysis(measurements, description, settings, provenance=source)
        fits = analysis.fit_all()
        tables = analysis.tables(fits)
        comparisons = [compare_with(global_fit, folder, fits) for global_fit in requests]
    write_matched(out, fits, tables, comparisons, {})
    for place, messages in warnings_of(fits, comparisons).items():
        warn(f"{folder.name}/{place}", messages)


if __name__ == "__main__":
    run(main, contain=True)
