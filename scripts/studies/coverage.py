"""Measure the coverage of each method on each slice of an ensemble."""

from pathlib import Path

from partongp.ansatz.fit import AnsatzFit
from partongp.config import Studies
from partongp.gp.posterior import Posterior
from partongp.seeds import derive_seed
from partongp.storage.results import load_folder
from partongp.storage.tables import write_csv
from partongp.studies.coverage import COLUMNS, coverage
from partongp.workflow.step import run


def main(posteriors: Path, ansatz: Path, studies: Studies, seed: int, out: Path) -> None:
    rows, parametric = [], load_folder(AnsatzFit, ansatz)
    for name, fit in load_folder(Posterior, posteriors).items():
        own = derive_seed(seed, fit.about["ensemble"], name, "coverage")
        settings = parametric[name].settings if name in parametric else None
        rows += [row | {"seed": own} for row in coverage(fit, settings, studies, own)]
        print(name, flush=True)
    write_csv(out / "coverage.csv", rows, (*COLUMNS, "seed"), digits=4)


if __name__ == "__main__":
    run(main, contain=True)
