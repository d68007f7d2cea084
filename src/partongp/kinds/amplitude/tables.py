"""An amplitude as tables: its Gegenbauer moments, its halves, and how it moves with the data."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path

import numpy as np

from partongp.kinds.amplitude.result import EVEN_HALF, Amplitude
from partongp.storage.tables import Row, write_csv

_X = np.linspace(0.02, 0.5, 25)
_VARIED_NUMBERS = ("fm", "a_2", "a_2_error", "phi_at_half", "phi_at_half_error")


def table_writers(fits: Mapping[str, Amplitude]) -> dict[str, Callable[[Path], None]]:
    """The name of the folder, and what fills that."""
    (fit,) = fits.values()
    return {"amplitude": partial(write_amplitude_tables, fit)}


def write_amplitude_tables(fit: Amplitude, folder: Path) -> None:
    """gegenbauer.csv with the covariance, halves.csv, and from the workflow variations.csv."""
    marks = {"data": fit.about.get("origin") or "unknown", "scheme": fit.quantity.scheme}
    tables = {"gegenbauer": _moment_rows(fit), "halves": _half_rows(fit)}
    tables["variations"] = [
        {"varied": name.removesuffix("_fm")} | dict(zip(_VARIED_NUMBERS, numbers, strict=True))
        for name, table in fit.variations.items()
        for numbers in table.tolist()
    ]
    for name, rows in tables.items():
        if rows:
            write_csv(folder / f"{name}.csv", [row | marks for row in rows])


def _moment_rows(fit: Amplitude) -> list[Row]:
    orders = [2, 4, 6] if EVEN_HALF in fit.quantity.remarks else [1, 2, 3, 4, 5, 6]
    moments = fit.gegenbauer(orders)
    return [
        {"n": n, "mean": moments.mean[k], "std": moments.std[k]}
        | {f"cov_{other}": cov for other, cov in zip(orders, moments.cov[k], strict=True)}
        for k, n in enumerate(orders)
    ]


def _half_rows(fit: Amplitude) -> list[Row]:
    halves = {"even": fit.even(_X)}
    if EVEN_HALF not in fit.quantity.remarks:
        halves["odd"] = fit.odd(_X)
    columns = {"x": _X}
    for name, half in halves.items():
        columns |= {name: half.mean, f"{name}_std": half.std}
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
