"""Write a combination's tables and macros."""

from pathlib import Path

from partongp.ensembles.stored import distributions
from partongp.publish.matched import read_curves
from partongp.publish.summary import notes_of, summary_row, write_ensemble_tables
from partongp.workflow.step import run


def main(matched: Path, label: str, out: Path) -> None:
    fits = distributions(None, matched)
    rows = [summary_row(name, fit, None, None) | {"label": label} for name, fit in fits.items()]
    about = next(iter(fits.values())).about
    digest = {
        "label": label,
        "origin": about["origin"],
        "account": [f"stated: members: {', '.join(about['members'])}"],
        "notes": notes_of(fits),
        "warnings": read_curves(matched)["warnings"],
        "inputs": about["provenance"]["inputs"],
    }
    write_ensemble_tables(out, fits, rows, digest)


if __name__ == "__main__":
    run(main, contain=True)
