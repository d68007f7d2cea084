"""report.html: one file, with its figures inside it."""

import base64
import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2

from partongp.publish.summary import LEAST_COVERAGE, read_digest
from partongp.storage.atomic import write_text
from partongp.storage.tables import read_csv

# Beyond an equal share of this, an ensemble's figures are linked instead of included.
IMAGE_BYTES = 24_000_000
_TEMPLATE = Path(__file__).with_name("report.html.j2")


class _Images:
    """Includes figures until its allowance is spent."""

    def __init__(self, results: Path, allowance: float) -> None:
        self._results, self._left = results, allowance

    def __call__(self, path: Path, caption: str) -> dict[str, Any]:
        self._left -= path.stat().st_size
        content = base64.b64encode(path.read_bytes()).decode() if self._left >= 0 else None
        link = quote(path.relative_to(self._results).as_posix())
        return {"caption": caption, "link": link, "content": content}


def _ensemble(results: Path, name: str, allowance: float) -> dict[str, Any]:
    folder, image = results / "ensembles" / name, _Images(results, allowance)
    digest = read_digest(folder / "tables")
    slices = [row["slice"] for row in digest["rows"] if row["scheme"] == "unmatched"]
    matched = (folder / "matched" / "moments.csv").is_file()

    def study(kind: str) -> list[dict[str, Any]]:
        paths = {each: folder / "study_figures" / f"{kind}_{each}.png" for each in slices}
        return [image(path, f"{kind} of {each}") for each, path in paths.items() if path.is_file()]

    return digest | {
        "name": name,
        "matched": [image(folder / "figures" / "matched.png", "MS-bar fit")] if matched else [],
        "moments": read_csv(folder / "matched" / "moments.csv") if matched else [],
        "fits": [image(folder / "figures" / f"{each}.png", each) for each in slices],
        "coverage": study("coverage"),
        "sensitivity": study("sensitivity"),
    }


def write_report(
    path: Path, names: list[str], captions: Mapping[str, str], software: Mapping[str, Any]
) -> None:
    """The report on the paper and on the named ensembles, whose results lie beside `path`."""
    results = path.parent
    failures = json.loads((results / "summary" / "failures.json").read_bytes())
    working = [name for name in names if name not in failures]
    image, claims = _Images(results, float("inf")), read_csv(results / "paper" / "claims.csv")
    overlay = _Images(results, IMAGE_BYTES / 8)
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["short"] = lambda value: (
        "" if value in (None, "") else f"{float(value):.3g}"
    )
    page = environment.from_string(_TEMPLATE.read_text(encoding="utf-8")).render(
        claims=claims,
        verdicts=Counter(claim["verdict"] for claim in claims),
        paper_data=read_csv(results / "paper" / "tables" / "fits.csv"),
        figures=[
            image(results / "paper" / "figures" / f"{name}.png", f"Figure {number}. {caption}")
            for number, (name, caption) in enumerate(captions.items(), 1)
        ],
        resolution=read_csv(results / "paper" / "tables" / "resolution.csv"),
        ensembles=[_ensemble(results, name, IMAGE_BYTES / len(working)) for name in working],
        failures=failures,
        overlays=[
            overlay(file, file.stem) for file in sorted(results.glob("summary/overlay_*.png"))
        ],
        matching_closure=image(
            results / "studies" / "matching_closure.png",
            "The matched fit on synthetic data, without and with a higher-twist term.",
        ),
        software=software,
        least_coverage=LEAST_COVERAGE,
    )
    write_text(path, page)
