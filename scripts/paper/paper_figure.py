"""Draw one figure of the paper."""

from pathlib import Path

from partongp.paper.figures import DRAWINGS
from partongp.storage.results import load
from partongp.workflow.step import run


def main(drawing: str, results: list[Path], out: list[Path]) -> None:
    DRAWINGS[drawing](out, *map(load, results))


if __name__ == "__main__":
    run(main)
