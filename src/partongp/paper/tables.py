"""Tables I and II, the claims table, and macros for the numbers in them."""

from pathlib import Path

from partongp.atomic import write_text
from partongp.paper.claims import with_caveats
from partongp.paper.robustness import Variation
from partongp.paper.stored import PUBLISHED_RESOLUTION, Stored
from partongp.paper.verdicts import COLUMNS
from partongp.publish.latex import Raw, write_macros, write_tabular
from partongp.publish.markdown import markdown_table
from partongp.settings import Settings
from partongp.storage.tables import write_csv


def write_hyperparameters(stem: Path, settings: Settings) -> None:
    """Table I: the choices as configured, and what each does."""
    a = settings.error_factor
    b = settings.signal_factor
    length = settings.correlation_length
    kernel = ("Matern 5/2 in ln x", r"Mat\'ern 5/2 in $\ln x$")
    if settings.kernel == "log_gaussian":
        kernel = (
            "sigma^2 exp(-(ln x - ln x')^2 / (2 l^2))",
            r"$\sigma^2 \exp[-(\ln x - \ln x')^2 / 2l^2]$",
        )
    sigma = (
        f"widest band beyond the anchor = max({a:g} dM, {b:g} |M|)",
        rf"widest band $= \max({a:g}\,\Delta M, {b:g}\,|M|)$",
    )
    if settings.sigma is not None:
        sigma = (f"{settings.sigma:g}",) * 2
    choices = [
        ("K(x, x')", "$K(x, x')$", *kernel, "smooth, with small and large x unrelated"),
        ("l", "$l$", f"{length:.4g}", f"{length:.4g}", "the range in ln x over which f is smooth"),
        ("g(x)", "$g(x)$", "sigma", r"$\sigma$", "favours f > 0; 100% uncertainty at x = 0"),
        ("sigma", r"$\sigma$", *sigma, "how uncertain the extrapolation in nu is"),
    ]
    if settings.method != "paper":
        choices.append(
            ("method", "method", settings.method, settings.method, "replaces the choices above")
        )
    rows = [{"quantity": row[0], "choice": row[2], "effect": row[4]} for row in choices]
    write_csv(stem.with_suffix(".csv"), rows)
    cells = [(Raw(row[1]), Raw(row[3]), row[4]) for row in choices]
    write_tabular(stem.with_suffix(".tex"), ("Quantity", "Choice", "Effect"), cells, "lll")


def write_resolution(stem: Path, stored: Stored) -> None:
    """Table II."""
    rows = [
        {"nu_max": nu_max, "x": x, "paper": PUBLISHED_RESOLUTION.get(nu_max), "data": "synthetic"}
        for nu_max, x in stored.resolution.items()
    ]
    write_csv(stem.with_suffix(".csv"), rows)
    header = (Raw(r"$\nu_\mathrm{max}$"), Raw("$x$ (synthetic data)"), Raw("$x$ (paper)"))
    cells = [(row["nu_max"], row["x"], row["paper"]) for row in rows]
    write_tabular(stem.with_suffix(".tex"), header, cells, "rrr")


def write_fits(path: Path, stored: Stored) -> None:
    """Each fit with its data, sigma and chi-squared."""
    fits = {f"closure_{name}": fit for name, fit in stored.closures.items()} | stored.fits
    rows = [
        {"fit": name, "data": fit.about["origin"], "scheme": "unmatched", "points": fit.points}
        | {"nu_max": float(fit.nu.max()), "sigma": fit.sigma, "chi2": fit.chi2_floored}
        | {"chi2_stated": fit.chi2}
        for name, fit in fits.items()
    ]
    write_csv(path, rows)


def _qualified_verdict(row: dict[str, str]) -> str:
    verdict = row["verdict"]
    if row["robust"] == "no":
        verdict += ", not robust"
    if row["caveat"]:
        verdict += f". {row['caveat']}"
    return verdict


def write_claims(
    csv: Path, tables: Path, stored: Stored, variations: list[Variation], departures: str = ""
) -> None:
    """claims.csv; and in `tables` its Markdown and LaTeX forms, and macros.tex."""
    claims = with_caveats(stored)
    rows = [claim.row(variations) for claim in claims]
    write_csv(
        csv,
        [row | {"settings": departures or "the paper's"} for row in rows],
        (*COLUMNS, "settings"),
    )
    notice = markdown_table([], [departures]) + "\n" if departures else ""
    write_text(
        tables / "claims.md", notice + markdown_table(rows, (*COLUMNS[:6], "robust", "caveat"))
    )
    cells = [[*(row[name] for name in COLUMNS[:4]), _qualified_verdict(row)] for row in rows]
    if departures:
        cells.append([departures, "", "", "", ""])
    widths = "".join(rf"p{{{share}\linewidth}}" for share in (0.22, 0.11, 0.16, 0.13, 0.22))
    write_tabular(tables / "claims.tex", [name.title() for name in COLUMNS[:5]], cells, widths)
    macros: dict[str, float | None] = {}
    for claim in claims:
        macros |= {f"paper/{claim.key}/{k}": value for k, value in enumerate(claim.numbers, 1)}
    for name, fit in (stored.closures | stored.fits).items():
        macros |= {f"paper/{name}/sigma": fit.sigma, f"paper/{name}/chi2": fit.chi2_floored}
    origins = sorted({fit.about["origin"] for fit in stored.fits.values()} | {"synthetic"})
    write_macros(tables / "macros.tex", macros, f"{' and '.join(origins)} data, unmatched")
