"""Draw the coverage and the sensitivity of each slice of an ensemble."""

from functools import partial
from pathlib import Path

import pandas as pd

from partongp.ensembles.description import read_label
from partongp.ensembles.stored import distributions
from partongp.figures.canvas import both_formats
from partongp.figures.studies import draw_coverage, draw_sensitivity
from partongp.workflow.step import run, together


def main(
    folder: Path,
    posteriors: Path | None,
    matched: Path,
    coverage: Path,
    sensitivity: Path | None,
    out: Path,
) -> None:
    label = read_label(folder)
    tasks = []
    fits = distributions(posteriors, matched)
    for study, draw in ((coverage, draw_coverage), (sensitivity, draw_sensitivity)):
        if study is None:
            continue
        as_text = {"slice": str, "value": str}
        table = pd.read_csv(study / f"{study.name}.csv", converters=as_text)
        for name, rows in table.groupby("slice"):
            paths = both_formats(out, f"{study.name}_{name}")
            tasks.append(partial(draw, paths, rows, fits[str(name)], label))
    together(*tasks)


if __name__ == "__main__":
    run(main, contain=True)
