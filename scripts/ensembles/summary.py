"""Join the tables of all ensembles, list those that failed, and overlay shared slices."""

import json
from pathlib import Path

from partongp.atomic import write_text
from partongp.figures.canvas import SERIES, both_formats, drawn_with
from partongp.figures.fits import draw_overlay
from partongp.publish.summary import overlay_pages, read_digest, write_summary
from partongp.results.posterior import Posterior
from partongp.settings import FigureOptions
from partongp.storage.results import load_as
from partongp.storage.stages import COMBINED_STAGES, failures_among, without_folders
from partongp.storage.tables import Row
from partongp.workflow.kept import Product, make_or_reuse
from partongp.workflow.step import run


def main(
    *,
    names: list[str],
    combinations: list[str],
    refused: dict[str, str],
    stages: dict[str, list[str]],
    options: FigureOptions,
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
    pages = overlay_pages(rows, len(SERIES))
    make_or_reuse(
        [
            overlay(both_formats(out, f"overlay_{title}"), page, root, options)
            for title, page in pages.items()
        ]
    )


def overlay(paths: list[Path], page: list[Row], root: Path, options: FigureOptions) -> Product:
    name = page[0]["slice"]
    labels = [row["label"] for row in page]
    files = [root / row["ensemble"] / "posteriors" / f"{name}.h5" for row in page]

    def draw() -> None:
        fits = [load_as(Posterior, file) for file in files]
        with drawn_with(options):
            draw_overlay(paths, list(zip(labels, fits, strict=True)))

    settings = [labels, options.model_dump(mode="json")]
    return Product(paths=paths, inputs=files, settings=settings, make=draw)


if __name__ == "__main__":
    run(main, folder=True)
