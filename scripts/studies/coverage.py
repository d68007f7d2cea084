"""Measure the coverage of each fit of an ensemble, on its own kinematics and errors."""

from functools import cache, partial
from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.config import Studies
from partongp.declarations.registry import kind_named
from partongp.ensembles.analysis import Analysis
from partongp.ensembles.description import read_description
from partongp.ensembles.stored import distributions, stored_measurements
from partongp.results.distribution import Distribution
from partongp.seeds import derive_seed
from partongp.settings import Settings
from partongp.storage.results import load_folder
from partongp.storage.tables import Row, write_csv
from partongp.studies.coverage import COLUMNS, Study, coverage_rows
from partongp.workflow.step import run, together


def main(
    *,
    folder: Path,
    data: Path,
    posteriors: Path | None,
    matched: Path,
    settings: Settings,
    studies: Studies,
    seed: int,
    out: Path,
    ansatz: Path | None = None,
    every_method: bool = False,
) -> None:
    points, _ = stored_measurements(data)
    kind = kind_named(points.kind)
    parametric = load_folder(AnsatzFit, ansatz)
    analysis = cache(lambda: Analysis(points, read_description(folder), settings))

    def rows_of(name: str, fit: Distribution) -> list[Row]:
        study = Study(
            fit=fit,
            sizes=studies,
            seed=derive_seed(seed, fit.about["ensemble"], name, "coverage"),
            analysis=analysis,
            every_method=every_method,
            ansatz=parametric[name].settings if name in parametric else None,
        )
        return [row | {"slice": name} for row in coverage_rows(kind, study)]

    fits = distributions(posteriors, matched)
    tables = together(*(partial(rows_of, name, fit) for name, fit in fits.items() if fit.part))
    write_csv(out / "coverage.csv", [row for rows in tables for row in rows], COLUMNS, digits=4)


if __name__ == "__main__":
    run(main, contain=True)
