"""A GPD as tables: H on a grid, its form factors, and its density."""

from pathlib import Path

import numpy as np

from partongp.kinds.gpd.result import Gpd
from partongp.results.gaussian import Gaussian
from partongp.storage.tables import Row, write_csv

_X = np.linspace(0.02, 0.98, 49)
_SKEWS, _IMPACTS = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5), np.linspace(0, 1.5, 16)


def transfers(fit: Gpd, count: int) -> list[float]:
    """Values of t that span the data."""
    return [round(-each, 3) + 0.0 for each in np.linspace(0, fit.largest_t or 1, count).tolist()]


def write_gpd_tables(folder: Path, fit: Gpd) -> None:
    """gpd.csv, form_factors.csv and density.csv. The stored result has every covariance."""
    marks = {
        "data": fit.about.get("origin") or "unknown",
        "amplitude": fit.amplitude,
        "scheme": fit.quantity.scheme,
    }

    def rows(found: Gaussian, **where: object) -> list[Row]:
        table = np.broadcast_arrays(*map(np.asarray, where.values()), found.mean, found.std)
        names, note = [*where, "mean", "std"], {"warnings": " ".join(found.warnings)}
        return [
            dict(zip(names, row, strict=True)) | marks | note
            for row in np.column_stack(table).tolist()
        ]

    ts = transfers(fit, 5)
    write_csv(
        folder / "gpd.csv",
        [row for xi in _SKEWS for t in ts for row in rows(fit.at(_X, xi, t), x=_X, xi=xi, t=t)],
    )
    orders = [(n, k) for n in range(fit.part == "im", 4, 2) for k in range(0, n + 1, 2)]
    many = transfers(fit, 15)
    write_csv(
        folder / "form_factors.csv",
        [
            row
            for n, k in orders
            for row in rows(fit.form_factor(n, many, k), n=n, power_of_xi=k, t=many)
        ],
    )
    x, b = (each.ravel() for each in np.meshgrid(np.linspace(0.1, 0.8, 8), _IMPACTS, indexing="ij"))
    found = fit.density(x, b)
    write_csv(
        folder / "density.csv",
        rows(Gaussian(found.mean, found.cov), x=x, b_fm=b, share_beyond_data=fit.beyond_data(x, b)),
    )
