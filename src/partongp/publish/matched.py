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
    all_tables = {
        **tables,
        "budget": budget_rows(in_x),
        "effects": effect_rows(in_x),
        "data_sets": _data_set_rows(in_x),
        "comparison": [row for comparison in comparisons for row in comparison.rows],
    }
    for name, rows in all_tables.items():
        if rows:
            columns = list(dict.fromkeys(key for row in (*rows, marks) for key in row))
            write_csv(folder / f"{name}.csv", [row | marks for row in rows], columns)
    shown: dict[str, object] = {
        "comparisons": [comparison.curves for comparison in comparisons],
        **curves,
    }
    shown["warnings"] = [text for comparison in comparisons for text in comparison.warnings]
    write_text(folder / CURVES, json.dumps(shown))


def _data_set_rows(fits: Mapping[str, Distribution]) -> list[Row]:
    """Those of the two parts, which q and qbar would only repeat."""
    rows: list[Row] = []
    for name, fit in fits.items():
        if fit.part is None:
            continue
        for data in fit.data_sets:
            numbers = {"points": data.points, "chi2": data.chi2, "largest_shift_of_f": data.shift}
            rows.append({"distribution": name, "data_set": data.name, **numbers})
    return rows


def read_curves(folder: Path) -> dict[str, Any]:
    """What write_matched left for the figures, and the warnings of the comparisons."""
    path = folder / CURVES
    return dict(json.loads(path.read_bytes())) if path.is_file() else {"warnings": []}


def warnings_of(fits: Mapping[str, Fit], comparisons: Sequence[Comparison]) -> dict[str, list[str]]:
    """By the name of the fit, or of the comparison."""
    of_fits = {
        f"matched_{name}": fit.warnings
        for name, fit in fits.items()
        if fit.part and isinstance(fit, Distribution)
    }
    return of_fits | {
        "global fits": [text for comparison in comparisons for text in comparison.warnings]
    }
