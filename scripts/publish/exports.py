"""Export each distribution of an ensemble or of a combination."""

from functools import partial
from pathlib import Path

from partongp.ensembles.stored import distributions
from partongp.kinds.gpd.result import Gpd
from partongp.kinds.gpd.tables import write_gpd_tables
from partongp.publish.exports import write_exports
from partongp.publish.lhapdf import write_lhapdf
from partongp.seeds import derive_seed
from partongp.storage.results import load_folder
from partongp.workflow.step import run, together


def main(
    matched: Path,
    replicas: int,
    seed: int,
    truncation: bool,
    out: Path,
    posteriors: Path | None = None,
) -> None:
    fits = distributions(posteriors, matched)
    quasi = {
        k.replace("matched_lamet", "quasi"): own
        for k, fit in fits.items()
        if (own := getattr(fit, "quasi", None))
    }
    fits, gpds = fits | quasi, load_folder(Gpd, matched / "gpd")
    seeds = {
        name: derive_seed(seed, fit.about["ensemble"], name, "export") for name, fit in fits.items()
    }
    together(
        partial(
            write_lhapdf,
            out / "lhapdf",
            {k: fit for k, fit in fits.items() if fit.matching},
            truncation,
        ),
        *(partial(write_exports, out / k, fit, k, replicas, seeds[k]) for k, fit in fits.items()),
        *(partial(write_gpd_tables, out / f"gpd_{k}", fit) for k, fit in gpds.items()),
    )


if __name__ == "__main__":
    run(main, contain=True)
