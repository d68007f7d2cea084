"""Write the paper's tables and the claims."""

from pathlib import Path

from partongp.config import Paper
from partongp.paper.robustness import read_variations
from partongp.paper.stored import Stored
from partongp.paper.tables import write_claims, write_fits, write_hyperparameters, write_resolution
from partongp.publish.compare import write_expected
from partongp.settings import Settings
from partongp.workflow.step import run, warn


def main(
    paper: Paper,
    settings: Settings,
    departures: str,
    results: list[Path],
    variations: list[Path],
    out: list[Path],
) -> None:
    claims = out[0]
    stored = Stored.load(claims.parent, paper)
    tables = claims.parent / "tables"
    write_hyperparameters(tables / "hyperparameters", settings)
    write_resolution(tables / "resolution", stored)
    write_fits(tables / "fits.csv", stored)
    write_claims(claims, tables, stored, read_variations(variations), departures)
    warn("the paper", filter(None, [departures]))
    write_expected(
        tables / "numbers.csv", claims.parents[1], [*results, claims, tables / "resolution.csv"]
    )


if __name__ == "__main__":
    run(main)
