"""report.html: one file, with its figures inside it."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import jinja2
from markupsafe import Markup, escape

from partongp.atomic import write_text
from partongp.publish.pictures import Pictures
from partongp.publish.report_sections import result_section
from partongp.publish.summary import LEAST_COVERAGE
from partongp.rounding import rounded, with_error
from partongp.settings import METHODS

# Beyond an equal share of this, an ensemble's figures are linked instead of included.
IMAGE_BYTES = 12_000_000
SHIPPED = "a094m358"
_HEADLINE_FIGURE = 7  # of the paper, for a report with no ensemble of a user's
_TEMPLATES = (
    Path(__file__).with_name("report.html.j2"),
    Path(__file__).with_name("report_parts.html.j2"),
    Path(__file__).with_name("report.css"),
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
    users: list[dict[str, Any]] = []
    shipped: list[dict[str, Any]] = []  # the paper's ensemble, which is shown with the paper
    for number, (kind, name) in enumerate(listed, 1):
        is_shipped = paper is not None and (kind, name) == ("ensembles", SHIPPED)
        allowance = IMAGE_BYTES / len(listed)
        opens = not (users or is_shipped)
        section = result_section(results, kind, name, allowance, brief=brief, opens=opens)
        (shipped if is_shipped else users).append(section | {"id": f"result{number}"})

    pages = sorted(results.glob("summary/overlay_*.png")) if path.name == "report.html" else []
    titles = {name: title for section in users for name, title in section["titles"].items()}
    overlays = {}
    for file in pages:
        name = file.stem.removeprefix("overlay_").partition("_page")[0]
        overlays[file.stem] = f"{' = '.join(titles.get(name, name).split(' = ')[:2])}."
    page = _template().render(
        users=users,
        shipped=shipped,
        failures=failures,
        opening_figure=None if users else _HEADLINE_FIGURE,
        paper=paper,
        overlays=Pictures(results, IMAGE_BYTES / 8).among(
            results / "summary", overlays, small=True
        ),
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
        "listed": _listed,
    }
    return environment.get_template(_TEMPLATES[0].name)


def _short(value: str | float) -> str:
    return "" if value in (None, "") else f"{float(value):.3g}"


def _plus_minus(value: str | float, error: str | float) -> str:
    return "" if value in (None, "") else with_error(float(value), float(error), "\u00b1")


def _listed(words: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
