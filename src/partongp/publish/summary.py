"""An ensemble's tables, and the table of all ensembles."""

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from partongp.ansatz.fit import AnsatzFit
from partongp.atomic import write_text
from partongp.distinct import distinct_warnings
from partongp.publish.budget import budget_rows
from partongp.publish.latex import Raw, with_error, write_macros, write_tabular
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.labels import result_in_words
from partongp.results.posterior import Posterior
from partongp.storage.tables import Row, write_csv

LEAST_COVERAGE = 0.63
DIGEST = "digest.json"
COLUMNS = (
    *("ensemble", "label", "slice", "data", "scheme", "method"),
    *("points", "nu_max", "sigma", "chi2", "mean_x", "mean_x_error"),
    *("data_x_min", "data_x_max", "least_coverage", "warnings", "quantity"),
)


def least_coverage(rows: Sequence[Mapping[str, str]]) -> dict[str, dict[str, Mapping[str, str]]]:
    """By slice and method, the row of coverage.csv with the lowest coverage."""
    worst: dict[str, dict[str, Mapping[str, str]]] = {}
    for row in sorted(rows, key=lambda row: -float(row["coverage"])):
        worst.setdefault(row["slice"], {})[row["method"]] = row
    return worst


def _coverage_warnings(worst: Mapping[str, Mapping[str, str]], method: str) -> list[str]:
    if method not in worst:
        return ["The coverage is unknown: the prescription has no solution for the test data."]
    share = {name: float(row["coverage"]) for name, row in worst.items()}
    if share[method] >= LEAST_COVERAGE:
        return []
    others = [name for name in ("hierarchical", "calibrated") if name in share and name != method]
    if share.get("hierarchical", 0) >= LEAST_COVERAGE:
        others = ["hierarchical"]  # the wider band of `calibrated` is then not needed
    remedy = "".join(
        f" With the method '{name}' the lowest share is {share[name]:.0%}." for name in others
    )
    row = worst[method]
    place = ", ".join(filter(None, (f"x = {row['x']}", row.get("place"))))
    return [
        f"The band covers too little: it holds the truth in {share[method]:.0%} of {row['sets']} "
        f"synthetic data sets, not 68%, at {place} for the family '{row['family']}'.{remedy}"
    ]


def summary_row(
    name: str,
    fit: Distribution,
    ansatz: AnsatzFit | None,
    worst: Mapping[str, Mapping[str, str]] | None,
) -> Row:
    """One result's row. `worst` is its entry of least_coverage, if it was studied."""
    method = fit.settings.method
    row: Row = {"ensemble": fit.about["ensemble"], "slice": name, "data": fit.about["origin"]}
    row |= {"scheme": fit.quantity.scheme, "method": method}
    row["short_scheme"] = _short_scheme(fit.quantity)
    row |= {"quantity": str(fit.quantity), "headline": fit.headline()}
    row["title"] = result_in_words(fit.quantity, fit.part, fit.about)
    # q and qbar would only repeat the warnings of the two parts.
    warnings = fit.warnings if fit.part else []
    if window := fit.quantity.window:
        row |= {"data_x_min": window[0], "data_x_max": window[1]}
    else:
        first = fit.moments(1)
        row |= {"mean_x": float(first.mean[0]), "mean_x_error": float(first.std[0])}
    if fit.part and fit.points:
        row |= {"chi2": fit.chi2, "points": fit.points}
    if isinstance(fit, Posterior):
        low, high = fit.data_range or (None, None)
        row |= {"nu_max": max(fit.nu.tolist(), default=None), "sigma": fit.sigma}
        row |= {"data_x_min": low, "data_x_max": high}
    if worst is not None:
        warnings += _coverage_warnings(worst, method)
        row["coverage"] = {studied: float(cell["coverage"]) for studied, cell in worst.items()}
        row["least_coverage"] = row["coverage"].get(method)
    if ansatz:
        warnings += ansatz.warnings
    return row | {"warnings": " ".join(warnings), "warning_list": warnings}


def _short_scheme(quantity: Quantity) -> str:
    """For the LaTeX table, which has little room."""
    word = "unmatched"
    if quantity.mu is not None:
        word = "MS-bar" if quantity.loops is None else "matched"
    return f"{word}, divided" if quantity.divided_by else word


def notes_of(fits: Mapping[str, Distribution]) -> list[str]:
    """What the fits note of themselves, each kind once."""
    notes = ((name, text) for name, fit in fits.items() for text in fit.notes)
    return [f"{text} [{places}]" for text, places in distinct_warnings(notes)]


def write_summary(folder: Path, rows: Sequence[Row]) -> None:
    """summary.csv and summary.tex."""
    write_csv(folder / "summary.csv", rows, COLUMNS)
    header = ("Ensemble", "Slice", "Data", "Scheme", Raw(r"$\nu_\mathrm{max}$"), Raw(r"$\sigma$"))
    cells = [
        (
            *(row[key] for key in ("label", "slice", "data", "short_scheme")),
            *(row.get(key) for key in ("nu_max", "sigma", "chi2")),
            with_error(row["mean_x"], row["mean_x_error"]) if "mean_x" in row else None,
        )
        for row in rows
    ]
    last = (Raw(r"$\chi^2$"), Raw(r"$\langle x \rangle$"))
    write_tabular(folder / "summary.tex", (*header, *last), cells, "llllrrrr")


def write_ensemble_tables(
    folder: Path, fits: Mapping[str, Distribution], rows: Sequence[Row], digest: dict[str, Any]
) -> None:
    """The summary, the moments, the macros, and what the report needs."""
    write_summary(folder, rows)
    moments = []
    macros = {}
    for (name, fit), row in zip(fits.items(), rows, strict=True):
        if not fit.quantity.window:
            moments += _moment_rows(fit, row)
        for key, value in _macros(fit, row).items():
            macros[f"{row['ensemble']}/{name}/{key}"] = value
    write_csv(folder / "moments.csv", moments, digits=17)
    remark = f"{digest['origin']} data; keys with matched_ are matched to MS-bar, others unmatched"
    write_macros(folder / "macros.tex", macros, remark)
    write_text(folder / DIGEST, json.dumps(digest | {"rows": rows}, indent=1, sort_keys=True))


def _moment_rows(fit: Distribution, summary: Row) -> list[Row]:
    moments = fit.moments()
    rows = []
    for n, (mean, std, cov) in enumerate(zip(moments.mean, moments.std, moments.cov, strict=True)):
        row = {"slice": summary["slice"], "n": n, "moment": mean, "error": std}
        row |= {f"covariance_{k}": value for k, value in enumerate(cov)}
        rows.append(row | {"data": summary["data"], "scheme": summary["scheme"]})
    return rows


def _macros(fit: Distribution, summary: Row) -> dict[str, object]:
    """The numbers of one result that a paper may quote."""
    quoted = ("nu_max", "sigma", "chi2", "data_x_min", "data_x_max", "least_coverage")
    macros = {key: summary[key] for key in quoted if summary.get(key) is not None}
    if fit.quantity.window:
        return macros
    moments = fit.moments()
    for n, (mean, std) in enumerate(zip(moments.mean, moments.std, strict=True)):
        macros[f"moment{n}"] = with_error(mean, std)
    if isinstance(fit, Posterior) and fit.matching:
        for row in budget_rows({"": fit})[: len(moments.mean)]:
            macros |= {f"{row['quantity']}/{source}": row[source] for source in fit.budget}
    return macros


def write_ansatz_table(path: Path, fits: Mapping[str, AnsatzFit]) -> None:
    """A row for each mode of each fit, or one with no mode in it."""
    columns = (
        "slice",
        "data",
        "mode",
        "share",
        "alpha",
        "beta",
        "gaussian",
        "converged",
        "at_bound",
    )
    rows: list[Row] = []
    for name, fit in fits.items():
        whole = {"slice": name, "data": fit.about["origin"], "gaussian": fit.gaussian}
        whole |= {"converged": float(fit.converged.mean()), "at_bound": float(fit.at_bound.mean())}
        modes = [
            whole | {"mode": number, "share": share, "alpha": alpha, "beta": beta}
            for number, (alpha, beta, share) in enumerate(fit.modes, 1)
        ]
        rows += modes or [whole]
    write_csv(path, rows, columns)


def read_digest(tables: Path) -> dict[str, Any]:
    """What write_ensemble_tables left for the summaries."""
    return dict(json.loads((tables / DIGEST).read_bytes()))


def overlay_pages(rows: Sequence[Row], most: int) -> dict[str, list[Row]]:
    """For each slice that ensembles share, their rows in even pages of at most `most`."""
    sharing: dict[str, list[Row]] = {}
    for row in rows:
        if not row["slice"].startswith("matched_"):
            sharing.setdefault(row["slice"], []).append(row)
    pages = {}
    for name, members in sharing.items():
        count = math.ceil(len(members) / most) if len(members) > 1 else 0
        for page in range(count):
            start, stop = (len(members) * edge // count for edge in (page, page + 1))
            pages[name if count == 1 else f"{name}_page{page + 1:02}"] = members[start:stop]
    return pages
