"""A distribution as plain files that read back exactly."""

import json
import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from partongp.arrays import Array
from partongp.atomic import write_text
from partongp.data.sources import cross_covariance, root_of, tag_of
from partongp.errors import InputError
from partongp.publish.hepdata import read_submission, write_submission
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.origins import UNRESOLVED
from partongp.settings import MatchingSettings, Settings
from partongp.storage.tables import read_csv, write_csv

PARTNER = "partner.csv"


def write_exports(folder: Path, fit: Distribution, name: str, replicas: int, seed: int) -> None:
    """band.csv, covariance.csv, replicas.csv, quantity.json, by_sample.csv and hepdata/."""
    write_band(folder / "band.csv", fit)
    origin = fit.about.get("origin") or "unknown"
    remark = f"{origin} data; {fit.quantity.scheme}; one column for each x of band.csv"
    _write_matrix(folder / "covariance.csv", fit.cov, f"covariance; {remark}")
    draws = fit.sample(replicas, seed)
    _write_matrix(folder / "replicas.csv", draws, f"one replica a row; seed {seed}; {remark}")
    what = {
        "data": origin,
        "words": str(fit.quantity),
        "quantity": json.loads(fit.quantity.to_json()),
    }
    write_text(folder / "quantity.json", json.dumps(what, indent=1) + "\n")
    if (by_sample := fit.by_sample) is not None:
        share = "their spread is the statistical share of the error alone, and not the band"
        _write_matrix(
            folder / "by_sample.csv",
            by_sample,
            f"one of your samples a row; {share}; {remark}",
            "%.10g",
        )
    if fit.partner is not None:
        _write_partner(folder / PARTNER, fit, fit.partner, remark)
    write_submission(folder / "hepdata", fit, name)


def _write_partner(path: Path, fit: Distribution, partner: Distribution, remark: str) -> None:
    """q evolves only together with qbar, so the export of each holds the other."""
    cross = cross_covariance(partner.loadings, fit.loadings, (len(fit.x), len(fit.x)))
    layout = "a row with its mean, then its covariance, then its covariance with band.csv"
    matrix = np.vstack([partner.mean, partner.cov, cross])
    _write_matrix(path, matrix, f"{partner.quantity.combination}: {layout}; {remark}")


def _with_partner(fit: Distribution, path: Path) -> Distribution:
    size = len(fit.x)
    try:
        matrix = np.loadtxt(path, delimiter=",").reshape(2 * size + 1, size)
    except ValueError as error:
        raise InputError(f"{path}: is damaged ({error}). Export it again.") from None
    mean = matrix[0]
    cov = matrix[1 : size + 1]
    cross = matrix[size + 1 :]
    root = root_of(np.block([[fit.cov, cross.T], [cross, cov]]))
    key = f"{UNRESOLVED} {tag_of(fit.mean, mean)}"
    combination = "qbar" if fit.quantity.combination == "q" else "q"
    quantity = replace(fit.quantity, combination=combination)
    partner = replace(fit, mean=mean, cov=cov, quantity=quantity, shared={key: root[size:]})
    return replace(fit, shared={key: root[:size]}, partner=partner)


def write_band(path: Path, fit: Distribution) -> None:
    """x, mean and std with all their digits."""
    marks = {"data": fit.about.get("origin") or "unknown", "scheme": fit.quantity.scheme}
    band = zip(fit.x, fit.mean, fit.std, strict=True)
    write_csv(
        path, [{"x": x, "mean": mean, "std": std} | marks for x, mean, std in band], digits=17
    )


def _write_matrix(path: Path, matrix: Array, remark: str, form: str = "%r") -> None:
    lines = (",".join([form] * len(row)) % tuple(row) for row in matrix.tolist())
    write_text(path, "\n".join([f"# {remark}", *lines, ""]))


def read_export(folder: str | os.PathLike[str]) -> Distribution:
    """Read a distribution back from its exported files.

    Parameters
    ----------
    folder : path
        A folder of exports, or its hepdata/ folder.

    Returns
    -------
    Distribution
        It has its quantity, so it evolves as the result did. Of the settings only the grid is
        restored.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> fit.export("exported")
    >>> np.array_equal(partongp.read_export("exported").cov, fit.cov)
    True
    """
    path = Path(folder)
    try:
        if (path / "submission.yaml").is_file():
            x, mean, cov, marks = read_submission(path)
        else:
            rows = read_csv(path / "band.csv")
            x, mean = np.array([[row["x"], row["mean"]] for row in rows], dtype=float).T
            cov = np.loadtxt(path / "covariance.csv", delimiter=",").reshape(len(x), len(x))
            marks = rows[0]
            if (path / "quantity.json").is_file():
                marks["quantity"] = json.dumps(
                    json.loads((path / "quantity.json").read_bytes())["quantity"]
                )
        quantity = Quantity.from_json(marks["quantity"]) if "quantity" in marks else None
    except (OSError, ValueError, LookupError, TypeError, yaml.YAMLError) as error:
        raise InputError(f"{path}: is no complete export ({error}). Export it again.") from None
    spacing = "linear" if np.allclose(np.diff(x), x[1] - x[0]) else "log"
    grid = {"x_min": x[0], "x_max": x[-1], "grid_points": len(x), "grid_spacing": spacing}
    about = {"scheme": marks["scheme"], "origin": marks["data"]}
    if quantity is None:  # an export of version 0.2.0 or before
        old = Quantity(formula=None if marks["scheme"] == "unmatched" else f"f ({marks['scheme']})")
        return Distribution(
            mean, cov, quantity=old, x=x, settings=Settings.parse(grid), about=about
        )
    known = {key: getattr(quantity, key) for key in ("operator", "mu", "alpha_s", "loops")}
    matching = (
        MatchingSettings.parse({k: v for k, v in known.items() if v is not None})
        if quantity.mu
        else None
    )
    settings = Settings.parse({} if quantity.window else grid)
    fit = Distribution(
        mean,
        cov,
        quantity=quantity,
        x=x,
        settings=settings,
        matching=matching,
        part=quantity.part,
        about=about,
    )
    return _with_partner(fit, path / PARTNER) if (path / PARTNER).is_file() else fit
