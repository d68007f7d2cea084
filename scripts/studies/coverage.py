"""Measure the coverage of each method on each slice of an ensemble, and on its matched fit."""

from functools import partial
from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.config import Studies
from partongp.ensembles.stored import distributions
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed
from partongp.storage.results import load_folder
from partongp.storage.tables import Row, write_csv
from partongp.studies.coverage import COLUMNS, coverage
from partongp.workflow.step import run, together


def main(
    posteriors: Path,
    matched: Path,
    studies: Studies,
    seed: int,
    out: Path,
    ansatz: Path | None = None,
) -> None:
    """Without the ansatz, only the method in use is studied."""
    parametric = load_folder(AnsatzFit, ansatz) if ansatz else {}

    def study(name: str, fit: Posterior) -> list[Row]:
        own = derive_seed(seed, fit.about["ensemble"], name, "coverage")
        settings = parametric[name].settings if name in parametric else None
        return [
            row | {"slice": name, "seed": own}
            for row in coverage(fit, settings, studies, own, alone=not ansatz)
        ]

    fits = {k: v for k, v in distributions(posteriors, matched).items() if isinstance(v, Posterior)}
    found = together(*(partial(study, k, fit) for k, fit in fits.items() if fit.lattice_only))
    rows = [row for each in found for row in each]
    write_csv(out / "coverage.csv", rows, (*COLUMNS, "seed"), digits=4)


if __name__ == "__main__":
    run(main, contain=True)
