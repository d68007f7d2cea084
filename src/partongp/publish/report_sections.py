"""What the report shows of an ensemble or of a combination."""

import json
from pathlib import Path
from typing import Any

from partongp.distinct import distinct_warnings
from partongp.publish.matched import CAPTIONS, HEADLINE
from partongp.publish.pictures import Picture, Pictures
from partongp.publish.summary import read_digest
from partongp.storage.tables import read_csv

_STUDIES = {"coverage": "How often the band holds the truth", "sensitivity": "What the settings do"}


def result_section(
    results: Path, kind: str, name: str, allowance: float, *, brief: bool, opens: bool
) -> dict[str, Any]:
    """It leads with its matched fit, or its most precise slice.

    If it `opens` the page, its `headline` stands at the top, and not again below.
    """
    folder = results / kind / name
    figures = folder / "figures"
    digest = read_digest(folder / "tables")
    rows = digest["rows"]
    slices = [row for row in rows if not row["slice"].startswith("matched_")]
    main = next((row for row in rows if row not in slices), None) or max(
        slices, key=lambda row: (row["slice"].startswith("re"), -row["mean_x_error"])
    )
    leading, others = _captions(figures)
    if main in slices:
        leading = {main["slice"]: f"{main['title']}."}
    others = {row["slice"]: f"{row['title']}." for row in slices if row is not main} | others

    headline: Picture | None = None
    if opens:
        path = figures / (f"{main['slice']}.png" if main in slices else HEADLINE)
        shown = [
            key for key in leading if (figures / f"{key}.png").read_bytes() == path.read_bytes()
        ]
        caption = leading.pop(shown[0]) if shown else f"{main['title']}."
        headline = Pictures(results).one(path, caption)

    pictures = Pictures(results, allowance)
    warnings = [("the data", text) for text in digest["warnings"]]
    warnings += [(row["title"], text) for row in rows for text in row["warning_list"]]
    section = digest | {
        "name": name,
        "kind": "combination" if kind == "combined" else "ensemble",
        "folder": f"results/{kind}/{name}",
        "main": main,
        "headline": headline,
        "titles": {row["slice"].removeprefix("matched_"): row["title"] for row in rows},
        "distinct": distinct_warnings(warnings),
        "tables": {path.stem: read_csv(path) for path in sorted(folder.glob("matched/[!.]*.csv"))},
        "lead": pictures.among(figures, leading),
        "fits": pictures.among(figures, others, small=True),
        "overview": pictures.among(
            folder / "overview", {"coverage": "The coverage of each fit."} if brief else {}
        ),
    }
    for study, words in _STUDIES.items():
        captions = {f"{study}_{row['slice']}": f"{row['title']}. {words}." for row in rows}
        section[study] = pictures.among(
            folder / "study_figures", {} if brief else captions, small=True
        )
    return section


def _captions(figures: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Of the figures of a joint fit, by name: those that lead, and the others."""
    path = figures / CAPTIONS
    listed = json.loads(path.read_bytes()) if path.is_file() else []
    leading = {figure["name"]: figure["caption"] for figure in listed if figure["leads"]}
    others = {figure["name"]: figure["caption"] for figure in listed if not figure["leads"]}
    return leading, others
