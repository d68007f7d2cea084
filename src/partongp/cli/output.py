"""One fit as text, as JSON, or in the file that its ending asks for."""

import json
from pathlib import Path

from partongp.errors import InputError
from partongp.gp.posterior import Posterior, first_moment
from partongp.labels import data_mark, scheme
from partongp.publish.exports import write_band
from partongp.rounding import rounded
from partongp.storage.atomic import write_text
from partongp.storage.results import HDF5_ENDINGS, save


def require_known_ending(path: Path) -> None:
    """Refuse a name whose ending promises what would not be in the file."""
    if path.suffix.lower() not in (*HDF5_ENDINGS, "", ".csv", ".json"):
        raise InputError(f"{path}: end the name in .h5 (the whole result), .csv or .json.")


def write(path: Path, fit: Posterior, account: list[str]) -> None:
    """The band as CSV, the object of --json, or all as HDF5."""
    if path.suffix.lower() == ".csv":
        write_band(path, fit)
    elif path.suffix.lower() == ".json":
        write_text(path, as_json(fit, account) + "\n")
    else:
        save(fit, path)


def as_json(fit: Posterior, account: list[str]) -> str:
    """One object; docs/tutorial.md lists its keys."""
    moments = fit.moments()
    arrays = {"x": fit.x, "mean": fit.mean, "std": fit.std, "nu": fit.nu}
    arrays |= {"moments": moments.mean, "moments_cov": moments.cov}
    return json.dumps(
        {
            "sigma": fit.sigma,
            **{name: values.tolist() for name, values in arrays.items()},
            "slice": fit.about["slice"],
            "part": fit.part,
            "method": fit.settings.method,
            "chi2": fit.chi2,
            "chi2_floored": fit.chi2_floored,
            "data_range": fit.data_range,
            "warnings": fit.warnings,
            "account": account,
            "data": fit.about["origin"],
            "scheme": scheme(fit),
        }
    )


def as_text(fit: Posterior) -> str:
    """A few lines for a terminal."""
    x = [0.05, *(step / 10 for step in range(1, int(10 * fit.x[-1]) + 1))]
    found, decided = fit.at(x), fit.data_range
    lines = [
        f"slice {fit.about['slice']}, {scheme(fit)}, method {fit.settings.method}",
        data_mark(fit.about),
        f"sigma = {fit.sigma:.4g}, chi-squared = {fit.chi2:.3g} for {fit.points} points",
        "the data decide "
        + ("for x from {:.2f} to {:.2f}".format(*decided) if decided else "nowhere"),
        first_moment(fit),
        f"{'x':>5} {'f(x)':>10} {'error':>10}",
    ]
    for at, mean, std in zip(x, found.mean, found.std, strict=True):
        value, error, power = rounded(mean, std)
        ending = f"e{power}" if power else ""
        lines.append(f"{at:5.2f} {value + ending:>10} {(error or '0') + ending:>10}")
    return "\n".join(filter(None, lines))
