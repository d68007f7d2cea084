"""A GPD as tables: H on a grid, its form factors, and its density."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from partongp.kinds.gpd.result import Gpd
from partongp.results.gaussian import Gaussian
from partongp.storage.tables import Row, write_csv

_X = np.linspace(0.02, 0.98, 49)
_SKEWNESSES = (0.0, 0.1, 0.2, 0.3, 0.4, 0.5)
_DENSITY_X = np.linspace(0.1, 0.8, 8)
_IMPACTS_FM = np.linspace(0, 1.5, 16)


def table_writers(fits: Mapping[str, Any]) -> dict[str, Callable[[Path], None]]:
    """For each GPD, the name of its folder and what fills that."""
    gpds = [fit for fit in fits.values() if isinstance(fit, Gpd)]
    return {f"gpd_{gpd.part or 'both'}": partial(write_gpd_tables, gpd) for gpd in gpds}


def write_gpd_tables(gpd: Gpd, folder: Path) -> None:
    """gpd.csv, form_factors.csv, density.csv and c20.csv. The stored result has the covariances."""
    write_csv(folder / "gpd.csv", _value_rows(gpd))
    if gpd.has_integrals:
        write_csv(folder / "form_factors.csv", _form_factor_rows(gpd))
        write_csv(folder / "density.csv", _density_rows(gpd))
    if gpd.has_integrals and gpd.has_d_term:
        t = _transfers(gpd, 15)
        write_csv(folder / "c20.csv", _rows(gpd, gpd.c20(t), t=t))


def _transfers(gpd: Gpd, count: int) -> list[float]:
    """Values of t that span the data."""
    return [0.0 - round(float(size), 3) for size in np.linspace(0, gpd.largest_t or 1, count)]


def _rows(gpd: Gpd, values: Gaussian, **where: Any) -> list[Row]:
    marks = {
        "data": gpd.about.get("origin") or "unknown",
        "amplitude": gpd.amplitude,
        "scheme": gpd.quantity.scheme,
        "warnings": " ".join(values.warnings),
    }
    columns = where | {"mean": values.mean, "std": values.std}
    table = np.column_stack(np.broadcast_arrays(*columns.values()))
    return [dict(zip(columns, row, strict=True)) | marks for row in table.tolist()]


def _value_rows(gpd: Gpd) -> list[Row]:
    rows = []
    for xi in _SKEWNESSES:
        for t in _transfers(gpd, 5):
            rows += _rows(gpd, gpd.at(_X, xi, t), x=_X, xi=xi, t=t)
    return rows


def _form_factor_rows(gpd: Gpd) -> list[Row]:
    t = _transfers(gpd, 15)
    rows = []
    powers = (1, 3) if gpd.part == "im" else (0, 2)
    for n in powers:
        for k in range(0, n + 1, 2):
            rows += _rows(gpd, gpd.form_factor(n, t, k), n=n, power_of_xi=k, t=t)
    return rows


def _density_rows(gpd: Gpd) -> list[Row]:
    x = np.repeat(_DENSITY_X, len(_IMPACTS_FM))
    b_fm = np.tile(_IMPACTS_FM, len(_DENSITY_X))
    density = gpd.density(x, b_fm)
    # Each row has its share from beyond the data, in place of one warning for them all.
    unwarned = Gaussian(density.mean, density.cov)
    return _rows(gpd, unwarned, x=x, b_fm=b_fm, share_beyond_data=gpd.beyond_data(x, b_fm))
