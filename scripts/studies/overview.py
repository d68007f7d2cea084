"""Draw the coverage of the method in use, for all of an ensemble's fits at once."""

from pathlib import Path

import pandas as pd

from partongp.ensembles.description import read_label
from partongp.ensembles.stored import distributions
from partongp.figures.canvas import both_formats
from partongp.figures.studies import draw_overview
from partongp.workflow.step import run


def main(folder: Path, posteriors: Path | None, matched: Path, coverage: Path, out: Path) -> None:
    table = pd.read_csv(coverage / "coverage.csv", converters={"slice": str})
    if len(table):
        fits = distributions(posteriors, matched)
        draw_overview(both_formats(out, "coverage"), table, fits, read_label(folder))


if __name__ == "__main__":
    run(main, contain=True)
