"""Give Table II against the number of nu points, the eigenvalue cut and the seed."""

from pathlib import Path

from partongp.config import Closure
from partongp.settings import Settings
from partongp.storage.tables import write_csv
from partongp.studies.sensitivity import closure_sensitivity
from partongp.workflow.step import run


def main(closure: Closure, settings: Settings, seed: int, seeds: int, out: Path) -> None:
    write_csv(out, closure_sensitivity(closure, settings, seed, seeds), digits=4)


if __name__ == "__main__":
    run(main)
