"""The folder of a matched fit, of one ensemble or of a combination."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from partongp.atomic import write_text
from partongp.declarations.kind import Kind
from partongp.declarations.registry import declaration_of
from partongp.ensembles.global_fits import Comparison
from partongp.publish.budget import budget_rows, effect_rows
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.storage.results import save
from partongp.storage.tables import Row, write_csv

CURVES = "curves.json"
# In the folder of its figures:
CAPTIONS = "captions.json"
HEADLINE = "matched_headline.png"


def declaration_among(fits: Mapping[str, Fit]) -> Kind:
    """The kind of the ensemble that these are the results of. A combination is of linear data."""
    return declaration_of(
        next(filter(None, (fit.about.get("kind") for fit in fits.values())), None)
    )


def write_matched(
    folder: Path,
    fits: Mapping[str, Fit],
    tables: Mapping[str, list[Row]],
    comparisons: Sequence[Comparison],
    curves: Mapping[str, object],
) -> None:
    """The fits, each table that has rows, and the further `curves` that their figures need."""
    for name, fit in fits.items():
        save(fit, folder / f"{name}.h5")
    marks = {"data": next(iter(fits.values())).about["origin"], "scheme": "matched"}
    in_x = {name: fit for name, fit in fits.items() if isinstance(fit, Distribution)}
    own = {"budget": budget_rows(in_x), "effects": effect_rows(in_x)}
    own["data_sets"] = [
        {
            "distribution": name,
            "data_set": each.name,
            "points": each.points,
            "chi2": each.chi2,
            "largest_shift_of_f": each.shift,
        }
        for name, fit in in_x.items()
        if fit.part
        for each in fit.data_sets
    ]
    own["comparison"] = [row for each in comparisons for row in each.rows]
    for name, rows in {**tables, **own}.items():
        if rows:
            columns = list(dict.fromkeys(key for row in (*rows, marks) for key in row))
            write_csv(folder / f"{name}.csv", [row | marks for row in rows], columns)
    shown: dict[str, object] = {"comparisons": [each.curves for each in comparisons], **curves}
    shown["warnings"] = [text for each in comparisons for text in each.warnings]
    write_text(folder / CURVES, json.dumps(shown))


def read_curves(folder: Path) -> dict[str, Any]:
    """What write_matched left for the figures, and the warnings of the comparisons."""
    path = folder / CURVES
    return dict(json.loads(path.read_bytes())) if path.is_file() else {"warnings": []}


def warnings_of(fits: Mapping[str, Fit], comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """By the name of the fit, or of the comparison."""
    found = {
        f"matched_{k}": fit.warnings
        for k, fit in fits.items()
        if fit.part and isinstance(fit, Distribution)
    }
    return found | {"global fits": [text for each in comparisons for text in each.warnings]}
