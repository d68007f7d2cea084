"""Join the tables of all ensembles, list those that failed, and overlay shared slices."""

import json
from pathlib import Path

from partongp.atomic import write_text
from partongp.figures.canvas import SERIES, both_formats
from partongp.figures.fits import draw_overlay
from partongp.publish.summary import overlay_pages, read_digest, write_summary
from partongp.results.posterior import Posterior
from partongp.storage.results import load_as
from partongp.storage.stages import COMBINED_STAGES, failures_among, without_folders
from partongp.workflow.step import run


def main(
    names: list[str],
    combinations: list[str],
    refused: dict[str, str],
    stages: dict[str, list[str]],
    out: Path,
) -> None:
    root = out.parent / "ensembles"
    failures = refused | failures_among(root, stages)
    combined = failures_among(out.parent / "combined", dict.fromkeys(combinations, COMBINED_STAGES))
    failures |= {f"combination {name}": message for name, message in combined.items()}
    write_text(
        out / "failures.json",
        json.dumps({k: without_folders(v) for k, v in failures.items()}, indent=1),
    )
    folders = [root / name for name in names if name not in failures]
    folders += [out.parent / "combined" / name for name in combinations if name not in combined]
    rows = [row for folder in folders for row in read_digest(folder / "tables")["rows"]]
    write_summary(out, rows)
    for title, page in overlay_pages(rows, len(SERIES)).items():
        fits = [
            (
                row["label"],
                load_as(Posterior, root / row["ensemble"] / "posteriors" / f"{row['slice']}.h5"),
            )
            for row in page
        ]
        draw_overlay(both_formats(out, f"overlay_{title}"), page[0]["slice"], fits)


if __name__ == "__main__":
    run(main, folder=True)
