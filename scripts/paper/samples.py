"""Draw the samples of the closure tests."""

from pathlib import Path

from partongp.config import Population
from partongp.paper.closure import draw_samples
from partongp.seeds import derive_seed
from partongp.storage.results import save
from partongp.workflow.step import run


def main(population: Population, seed: int, out: Path) -> None:
    save(draw_samples(population, derive_seed(seed, "closure")), out)


if __name__ == "__main__":
    run(main)
