"""Redo the paper's claims under assumed correlations, or under redraws of the points."""

from functools import partial
from pathlib import Path
from typing import Literal

from partongp.config import Paper
from partongp.ensembles.stored import stored_measurements
from partongp.paper.robustness import VARIATIONS, redone, write_variations
from partongp.paper.stored import Stored
from partongp.workflow.step import run, together


def main(
    kind: Literal["correlations", "redraws"],
    paper: Paper,
    seed: int,
    data: Path,
    results: list[Path],
    out: Path,
) -> None:
    stored = Stored.load(out.parents[1], paper)
    varied = VARIATIONS[kind](stored_measurements(data)[0], paper.robustness, seed)
    write_variations(
        out, together(*(partial(redone, stored, *variation) for variation in varied.items()))
    )


if __name__ == "__main__":
    run(main)
