"""Draw how far the bands of Figures 6 to 10 move under those variations."""

from pathlib import Path

from partongp.paper.figures import robustness
from partongp.paper.robustness import read_variations
from partongp.results.posterior import Posterior
from partongp.storage.results import load_as
from partongp.workflow.step import run


def main(variations: list[Path], fits: list[Path], out: list[Path]) -> None:
    stored = {path.stem: load_as(Posterior, path) for path in fits}
    robustness(out, stored, *(read_variations([path]) for path in variations))


if __name__ == "__main__":
    run(main)
