"""Export each distribution of an ensemble."""

from pathlib import Path

from partongp.ensembles.stored import distributions
from partongp.publish.exports import write_exports
from partongp.seeds import derive_seed
from partongp.workflow.step import run


def main(posteriors: Path, matched: Path, replicas: int, seed: int, out: Path) -> None:
    for name, fit in distributions(posteriors, matched).items():
        own = derive_seed(seed, fit.about["ensemble"], name, "export")
        write_exports(out / name, fit, name, replicas, own)


if __name__ == "__main__":
    run(main, contain=True)
