"""Export each result of an ensemble or of a combination."""

from pathlib import Path

from partongp.ensembles.stored import stored_fits
from partongp.publish.exporting import ExportSettings, export_tasks
from partongp.publish.matched import declaration_among
from partongp.workflow.step import run, together


def main(
    *,
    matched: Path,
    replicas: int,
    seed: int,
    truncation: bool,
    out: Path,
    posteriors: Path | None = None,
) -> None:
    fits = stored_fits(posteriors, matched)
    settings = ExportSettings(replicas=replicas, seed=seed, truncation=truncation)
    together(*export_tasks(out, fits, declaration_among(fits), settings))


if __name__ == "__main__":
    run(main, contain=True)
