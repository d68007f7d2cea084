"""A distribution as plain files that read back exactly."""

import os
from pathlib import Path

import numpy as np
import yaml

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.posterior import Distribution
from partongp.labels import scheme
from partongp.publish.hepdata import read_submission, write_submission
from partongp.settings import Settings
from partongp.storage.atomic import write_text
from partongp.storage.tables import read_csv, write_csv


def write_exports(folder: Path, fit: Distribution, name: str, replicas: int, seed: int) -> None:
    """band.csv, covariance.csv, replicas.csv and hepdata/ in `folder`."""
    write_band(folder / "band.csv", fit)
    origin = fit.about.get("origin") or "unknown"
    remark = f"{origin} data; {scheme(fit)}; one column for each x of band.csv"
    _write_matrix(folder / "covariance.csv", fit.cov, f"covariance; {remark}")
    draws = fit.sample(replicas, seed)
    _write_matrix(folder / "replicas.csv", draws, f"one replica a row; seed {seed}; {remark}")
    write_submission(folder / "hepdata", fit, name)


def write_band(path: Path, fit: Distribution) -> None:
    """x, mean and std with all their digits."""
    marks = {"data": fit.about.get("origin") or "unknown", "scheme": scheme(fit)}
    band = zip(fit.x, fit.mean, fit.std, strict=True)
    write_csv(
        path, [{"x": x, "mean": mean, "std": std} | marks for x, mean, std in band], digits=17
    )


def _write_matrix(path: Path, matrix: Array, remark: str) -> None:
    lines = (",".join(map(repr, row)) for row in matrix.tolist())
    write_text(path, "\n".join([f"# {remark}", *lines, ""]))


def read_export(folder: str | os.PathLike[str]) -> Distribution:
    """The Gaussian in a folder of exports, or in its hepdata/ folder.

    Of the settings only the grid is restored; `about["scheme"]` says whether it is matched.
    """
    path = Path(folder)
    try:
        if (path / "submission.yaml").is_file():
            x, mean, cov, mark = read_submission(path)
        else:
            rows = read_csv(path / "band.csv")
            x, mean = np.array([[row["x"], row["mean"]] for row in rows], dtype=float).T
            cov = np.loadtxt(path / "covariance.csv", delimiter=",").reshape(len(x), len(x))
            mark = rows[0]["scheme"]
    except (OSError, ValueError, LookupError, TypeError, yaml.YAMLError) as error:
        raise InputError(f"{path}: is no complete export ({error}). Export it again.") from None
    spacing = "linear" if np.allclose(np.diff(x), x[1] - x[0]) else "log"
    grid = {"x_min": x[0], "x_max": x[-1], "grid_points": len(x), "grid_spacing": spacing}
    return Distribution(mean, cov, x=x, settings=Settings.parse(grid), about={"scheme": mark})
