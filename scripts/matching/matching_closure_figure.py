"""Draw the closure test of the matched fit."""

from pathlib import Path

from partongp.figures.matched import draw_matching_closure
from partongp.results.posterior import Posterior
from partongp.storage.results import load_folder
from partongp.workflow.step import run


def main(fits: Path, out: list[Path]) -> None:
    draw_matching_closure(out, load_folder(Posterior, fits))


if __name__ == "__main__":
    run(main)
