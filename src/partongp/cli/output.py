"""One fit as text, as JSON, or in the file that its ending asks for."""

import json
from pathlib import Path

from partongp.atomic import write_text
from partongp.errors import InputError
from partongp.publish.exports import write_band
from partongp.results.fit import Fit
from partongp.results.labels import data_mark
from partongp.results.posterior import Posterior
from partongp.rounding import rounded, with_error
from partongp.storage.results import HDF5_ENDINGS, save


def require_known_ending(path: Path) -> None:
    """Refuse a name whose ending promises what would not be in the file."""
    if path.suffix.lower() not in (*HDF5_ENDINGS, "", ".csv", ".json"):
        raise InputError(f"{path}: end the name in .h5 (the whole result), .csv or .json.")


def write(path: Path, fit: Fit, account: list[str]) -> None:
    """The band as CSV, the object of --json, or all as HDF5."""
    if path.suffix.lower() == ".csv":
        write_band(path, fit.in_x())
    elif path.suffix.lower() == ".json":
        write_text(path, as_json(fit, account) + "\n")
    else:
        save(fit, path)


def as_json(result: Fit, account: list[str]) -> str:
    """One object; docs/tutorial.md lists its keys. What a kind of result lacks is null."""
    fit = result.in_x()
    arrays = {"x": fit.x, "mean": fit.mean, "std": fit.std, "nu": getattr(fit, "nu", None)}
    moments = None if fit.quantity.window else fit.moments()
    arrays |= {"moments": moments and moments.mean, "moments_cov": moments and moments.cov}
    return json.dumps(
        {
            "sigma": getattr(fit, "sigma", None),
            **{
                name: None if values is None else values.tolist() for name, values in arrays.items()
            },
            "slice": fit.about["slice"],
            "part": fit.part,
            "method": fit.settings.method,
            **{name: getattr(result, name, None) for name in ("chi2", "chi2_floored")},
            "data_range": getattr(fit, "data_range", fit.quantity.window),
            "warnings": fit.warnings,
            "account": account,
            "data": fit.about["origin"],
            "scheme": fit.quantity.scheme,
            "quantity": str(fit.quantity),
            "data_sets": [
                {key: getattr(data, key) for key in ("name", "points", "chi2", "shift")}
                for data in result.data_sets
            ],
        }
    )


def as_text(result: Fit) -> str:
    """A few lines for a terminal."""
    fit = result.in_x()
    low, high = fit.quantity.window or (0, fit.x[-1])
    x = [at for at in (0.05, *(step / 10 for step in range(1, 201))) if low <= at <= high + 1e-9]
    values = fit.at(x)
    name, value, error = fit.headline()
    lines = [
        f"slice {fit.about['slice']}, {fit.quantity.scheme}, method {fit.settings.method}",
        f"f: {fit.quantity.words}",
        data_mark(fit.about),
    ]
    if result.points:
        sigma = f"sigma = {fit.sigma:.4g}, " if isinstance(fit, Posterior) else ""
        lines.append(f"{sigma}chi-squared = {result.chi2:.3g} for {result.points} points")
    if isinstance(fit, Posterior):
        decided = fit.data_range
        lines.append(
            "the data decide "
            + ("for x from {:.2f} to {:.2f}".format(*decided) if decided else "nowhere")
        )
    lines += [f"{name} = {with_error(value, error)}", f"{'x':>5} {'f(x)':>10} {'error':>10}"]
    for at, mean, std in zip(x, values.mean, values.std, strict=True):
        digits, spread, power = rounded(mean, std)
        ending = f"e{power}" if power else ""
        lines.append(f"{at:5.2f} {digits + ending:>10} {(spread or '0') + ending:>10}")
    return "\n".join(filter(None, lines))
