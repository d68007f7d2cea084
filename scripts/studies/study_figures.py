"""Draw the coverage and the sensitivity of each slice of an ensemble."""

from pathlib import Path

import pandas as pd

from partongp.ensembles.description import read_label
from partongp.figures.canvas import both_formats
from partongp.figures.studies import draw_coverage, draw_sensitivity
from partongp.gp.posterior import Posterior
from partongp.storage.results import load_folder
from partongp.workflow.step import run


def main(folder: Path, posteriors: Path, coverage: Path, sensitivity: Path, out: Path) -> None:
    label, fits = read_label(folder), load_folder(Posterior, posteriors)
    for study, draw in ((coverage, draw_coverage), (sensitivity, draw_sensitivity)):
        as_text = {"slice": str, "value": str}
        table = pd.read_csv(study / f"{study.name}.csv", converters=as_text)
        for name, rows in table.groupby("slice"):
            draw(both_formats(out, f"{study.name}_{name}"), rows, fits[str(name)], label)


if __name__ == "__main__":
    run(main, contain=True)
