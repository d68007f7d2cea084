"""Export each posterior of the paper."""

from pathlib import Path

from partongp.publish.exports import write_exports
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed
from partongp.storage.results import load_as
from partongp.workflow.step import run


def main(posteriors: list[Path], replicas: int, seed: int, out: Path) -> None:
    for path in posteriors:
        name = path.stem if path.parent.name == "fits" else f"closure_{path.stem}"
        replica_seed = derive_seed(seed, "paper", name, "export")
        write_exports(out / name, load_as(Posterior, path), name, replicas, replica_seed)


if __name__ == "__main__":
    run(main, folder=True)
