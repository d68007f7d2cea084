"""Write an ensemble's tables and macros."""

import json
from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.data.account import in_words
from partongp.declarations.registry import kind_named
from partongp.ensembles.analysis import description_warnings
from partongp.ensembles.description import read_description
from partongp.ensembles.stored import distributions, stored_measurements
from partongp.publish.matched import read_curves
from partongp.publish.summary import (
    least_coverage,
    notes_of,
    summary_row,
    write_ansatz_table,
    write_ensemble_tables,
)
from partongp.results.posterior import Posterior
from partongp.storage.results import load_folder
from partongp.storage.tables import read_csv
from partongp.workflow.step import run, warn


def main(
    folder: Path,
    data: Path,
    posteriors: Path | None,
    ansatz: Path | None,
    matched: Path,
    coverage: Path,
    out: Path,
) -> None:
    description = read_description(folder)
    label = description.label or folder.name
    measurements = stored_measurements(data)[0]
    parametric = load_folder(AnsatzFit, ansatz)
    fits = distributions(posteriors, matched)
    worst = least_coverage(read_csv(coverage / "coverage.csv"))
    rows = [
        summary_row(
            name,
            fit,
            parametric.get(name),
            worst.get(name, {} if isinstance(fit, Posterior) else None),
        )
        | {"label": label}
        for name, fit in fits.items()
    ]
    for row in rows:
        warn(f"{folder.name}/{row['slice']}", row["warning_list"])
    idle = description_warnings(description, kind_named(measurements.kind))
    warn(folder.name, idle)
    digest = {
        "label": label,
        "origin": measurements.about["origin"],
        "notes": measurements.notes
        + (json.loads((posteriors / "notes.json").read_bytes()) if posteriors else [])
        + notes_of(fits),
        "account": in_words(measurements.account),
        "warnings": measurements.warnings + idle + read_curves(matched)["warnings"],
        "inputs": measurements.about["provenance"]["inputs"],
    }
    write_ensemble_tables(out, fits, rows, digest)
    write_ansatz_table(out / "ansatz.csv", parametric)


if __name__ == "__main__":
    run(main, contain=True)
