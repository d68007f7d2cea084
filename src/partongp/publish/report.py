"""report.html: one file, with its figures inside it."""

import base64
import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import quote

import jinja2
from markupsafe import Markup, escape

from partongp.atomic import write_text
from partongp.distinct import distinct_warnings
from partongp.publish.matched import CAPTIONS, HEADLINE
from partongp.publish.summary import LEAST_COVERAGE, read_digest
from partongp.rounding import rounded, with_error
from partongp.settings import METHODS
from partongp.storage.tables import read_csv

# Beyond an equal share of this, an ensemble's figures are linked instead of included.
IMAGE_BYTES = 24_000_000
SHIPPED = "a094m358"
_HEADLINE_FIGURE = 7  # of the paper, for a report with no ensemble of a user's
_TEMPLATES = (
    Path(__file__).with_name("report.html.j2"),
    Path(__file__).with_name("report_parts.html.j2"),
)
_SYMBOLS = {
    "nu_max": "&nu;<sub>max</sub>",
    "alpha_s": "&alpha;<sub>s</sub>",
    "chi-squared": "&chi;&sup2;",
    "qbar": "q&#772;",
    "(aP)^2": "(aP)&sup2;",
    "&lt;=": "&le;",
    **{name: f"&{name};" for name in ("nu", "sigma", "alpha", "beta", "mu")},
}
# Not within quotes, options or paths, where a name is to be typed as it is.
_SYMBOL = re.compile(
    rf"(?<![\w;=,/.-])(?<!columns )({'|'.join(map(re.escape, _SYMBOLS))})(?![\w&=/]|[.,]\w)"
)


def symbols(text: str) -> Markup:
    """Our own words, with Greek letters and signs set as such."""
    return Markup(_SYMBOL.sub(lambda match: _SYMBOLS[match[1]], str(escape(text))))


def _beside(number: str | float, value: str | float, error: str | float) -> str:
    """A number to the last digit that `value` +- `error` shows."""
    if number in (None, "") or error in (None, ""):
        return ""
    shown, _, power = rounded(float(value), float(error))
    places = len(shown.partition(".")[2])
    digits = f"{round(float(number) / 10**power, places) + 0.0:.{places}f}"
    return f"{digits}e{power}" if power else digits


class _Images:
    """Includes figures until its allowance is spent."""

    def __init__(self, results: Path, allowance: float) -> None:
        self._results = results
        self._left = allowance

    def __call__(self, path: Path, caption: str) -> dict[str, Any]:
        self._left -= path.stat().st_size
        content = base64.b64encode(path.read_bytes()).decode() if self._left >= 0 else None
        link = quote(path.relative_to(self._results).as_posix())
        return {"caption": caption, "link": link, "content": content}

    def among(self, folder: Path, captions: Mapping[str, str]) -> list[dict[str, Any]]:
        """Those of the named figures that are there."""
        paths = {folder / f"{name}.png": caption for name, caption in captions.items()}
        return [self(path, caption) for path, caption in paths.items() if path.is_file()]


def _captions(figures: Path) -> tuple[dict[str, str], dict[str, str]]:
    """Of the figures of a joint fit, by name: those that lead, and the others."""
    path = figures / CAPTIONS
    listed = json.loads(path.read_bytes()) if path.is_file() else []
    leading = {figure["name"]: figure["caption"] for figure in listed if figure["leads"]}
    others = {figure["name"]: figure["caption"] for figure in listed if not figure["leads"]}
    return leading, others


def _section(
    results: Path, kind: str, name: str, allowance: float, *, brief: bool
) -> dict[str, Any]:
    """An ensemble or a combination. It leads with its matched fit, or its most precise slice."""
    folder = results / kind / name
    images = _Images(results, allowance)
    digest = read_digest(folder / "tables")
    rows = digest["rows"]
    slices = [row for row in rows if not row["slice"].startswith("matched_")]
    main = next((row for row in rows if row not in slices), None) or max(
        slices, key=lambda row: (row["slice"].startswith("re"), -row["mean_x_error"])
    )
    lead, others = _captions(folder / "figures")
    if main in slices:
        lead = {main["slice"]: f"The slice {main['slice']}."}
    others = {row["slice"]: row["slice"] for row in slices if row is not main} | others
    warnings = [("the data", text) for text in digest["warnings"]]
    warnings += [(row["slice"], text) for row in rows for text in row["warning_list"]]
    tables = {path.stem: read_csv(path) for path in sorted((folder / "matched").glob("[!.]*.csv"))}

    def study(kind: str) -> list[dict[str, Any]]:
        captions = {f"{kind}_{row['slice']}": f"{kind.title()} of {row['slice']}" for row in rows}
        return [] if brief else images.among(folder / "study_figures", captions)

    return digest | {
        "name": name,
        "kind": "combination" if kind == "combined" else "ensemble",
        "folder": f"results/{kind}/{name}",
        "main": main,
        "main_figure": folder
        / "figures"
        / (f"{main['slice']}.png" if main in slices else HEADLINE),
        "distinct": distinct_warnings(warnings),
        "tables": tables,
        "lead": images.among(folder / "figures", lead),
        "fits": images.among(folder / "figures", others),
        "overview": images.among(
            folder / "overview", {"coverage": "The coverage of each fit."} if brief else {}
        ),
        "coverage": study("coverage"),
        "sensitivity": study("sensitivity"),
    }


def paper_section(results: Path, captions: Mapping[str, str], departures: str) -> dict[str, Any]:
    """What the report shows of the paper. `departures` says which settings are not the paper's."""
    images = _Images(results, float("inf"))
    claims = read_csv(results / "paper" / "claims.csv")
    numbered = {name: f"Figure {k}. {text}" for k, (name, text) in enumerate(captions.items(), 1)}
    return {
        "claims": claims,
        "departures": departures,
        "verdicts": Counter(claim["verdict"].split()[0] for claim in claims),
        "outright": sum(
            (c["verdict"], c["robust"], c["caveat"]) == ("reproduced", "yes", "") for c in claims
        ),
        "data": read_csv(results / "paper" / "tables" / "fits.csv"),
        "figures": images.among(results / "paper" / "figures", numbered),
        "robustness": images(
            results / "paper" / "robustness" / "bands.png",
            "How far the bands of Figures 6 to 10 move under assumed correlations and redraws.",
        ),
        "resolution": read_csv(results / "paper" / "tables" / "resolution.csv"),
        "matching_closure": images(
            results / "studies" / "matching_closure.png",
            "The matched fit on synthetic data, without and with a higher-twist term.",
        ),
    }


def write_report(
    path: Path,
    names: list[str],
    combinations: list[str],
    failures: Mapping[str, str],
    software: Mapping[str, Any],
    paper: Mapping[str, Any] | None = None,
    *,
    brief: bool = False,
) -> None:
    """The report on the ensembles and combinations whose results lie beside `path`."""
    results = path.parent
    listed = [("combined", name) for name in combinations if f"combination {name}" not in failures]
    listed += [("ensembles", name) for name in names if name not in failures]
    users = []
    shipped = []  # the paper's ensemble, which is shown with the paper
    for number, (kind, name) in enumerate(listed, 1):
        section = _section(results, kind, name, IMAGE_BYTES / len(listed), brief=brief)
        section["id"] = f"result{number}"
        if paper and (kind, name) == ("ensembles", SHIPPED):
            shipped.append(section)
        else:
            users.append(section)

    headline = None
    if users:
        headline = _Images(results, float("inf"))(users[0]["main_figure"], users[0]["label"])
    elif paper:
        headline = paper["figures"][_HEADLINE_FIGURE - 1]
    pages = sorted(results.glob("summary/overlay_*.png")) if path.name == "report.html" else []
    overlays = {file.stem: file.stem for file in pages}
    page = _template().render(
        users=users,
        shipped=shipped,
        failures=failures,
        headline=headline,
        paper=paper,
        overlays=_Images(results, IMAGE_BYTES / 8).among(results / "summary", overlays),
        software=software,
        methods=[*METHODS, "ansatz"],
        least_coverage=LEAST_COVERAGE,
    )
    write_text(path, page)


def _template() -> jinja2.Template:
    loader = jinja2.DictLoader({path.name: path.read_text(encoding="utf-8") for path in _TEMPLATES})
    environment = jinja2.Environment(
        loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters |= {
        "short": _short,
        "pm": _plus_minus,
        "beside": _beside,
        "symbols": symbols,
    }
    return environment.get_template(_TEMPLATES[0].name)


def _short(value: str | float) -> str:
    return "" if value in (None, "") else f"{float(value):.3g}"


def _plus_minus(value: str | float, error: str | float) -> str:
    return "" if value in (None, "") else with_error(float(value), float(error), "\u00b1")
