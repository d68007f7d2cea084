"""Run the closure test of the matched fit."""

from dataclasses import replace
from pathlib import Path

from partongp.seeds import derive_seed
from partongp.storage.provenance import provenance
from partongp.storage.results import save
from partongp.storage.tables import write_csv
from partongp.studies.matching_closure import closure_fits, closure_row
from partongp.workflow.step import run


def main(seed: int, out: Path) -> None:
    noise_seed = derive_seed(seed, "matching closure")
    fits = closure_fits(noise_seed)
    for name, fit in fits.items():
        save(
            replace(fit, about={**fit.about, "provenance": provenance([], noise_seed)}),
            out / f"{name}.h5",
        )
    write_csv(out / "closure.csv", [closure_row(fit) for fit in fits.values()], digits=4)


if __name__ == "__main__":
    run(main, folder=True)
