"""Export each distribution of an ensemble or of a combination."""

from functools import partial
from pathlib import Path

from partongp.ensembles.stored import distributions
from partongp.publish.exports import write_exports
from partongp.publish.lhapdf import write_lhapdf
from partongp.seeds import derive_seed
from partongp.workflow.step import run, together


def main(
    matched: Path, replicas: int, seed: int, out: Path, posteriors: Path | None = None
) -> None:
    fits = distributions(posteriors, matched)
    seeds = {
        name: derive_seed(seed, fit.about["ensemble"], name, "export") for name, fit in fits.items()
    }
    together(
        partial(write_lhapdf, out / "lhapdf", {k: fit for k, fit in fits.items() if fit.matching}),
        *(partial(write_exports, out / k, fit, k, replicas, seeds[k]) for k, fit in fits.items()),
    )


if __name__ == "__main__":
    run(main, contain=True)
