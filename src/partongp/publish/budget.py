"""The error budget of a matched fit, and its effects beside their priors, as rows."""

from collections.abc import Mapping

import numpy as np

from partongp.gp.rows import moment_rows
from partongp.results.distribution import Distribution
from partongp.results.gaussian import TRUNCATION
from partongp.storage.tables import Row

X = np.linspace(0.05, 0.95, 19)
POWERS = np.arange(4.0)
EFFECT_COLUMNS = ("distribution", "effect", "nu", "fitted", "error", "prior", "data")


def budget_rows(fits: Mapping[str, Distribution]) -> list[Row]:
    """For each part, each moment and f at each x: the value, its error, and that by source.

    The sources add in quadrature to the error, but for those of truncation, which come on top.
    """
    rows = []
    for name, fit in fits.items():
        if fit.part and fit.budget:
            rows += [{"distribution": name} | row for row in _rows_of(fit)]
    return rows


def _rows_of(fit: Distribution) -> list[Row]:
    low, high = fit.quantity.window or (0, 1)
    spots = X[(low <= X) & (high >= X)]
    quantities = [f"f({x:.2f})" for x in spots]
    operator = fit.grid.interpolation_rows(spots)
    if not fit.quantity.window:
        quantities = [f"moment{n:.0f}" for n in POWERS] + quantities
        operator = np.vstack([moment_rows(fit.grid, POWERS), operator])

    columns = {"value": operator @ fit.mean}
    for source, cov in {"error": fit.cov, **fit.budget}.items():
        columns[source] = np.sqrt(np.maximum(((operator @ cov) * operator).sum(axis=1), 0))
    in_all = [columns[source] for source in ("error", *TRUNCATION) if source in columns]
    columns["error_with_truncation"] = np.linalg.norm(in_all, axis=0)
    return [
        {"quantity": quantity} | {name: float(values[row]) for name, values in columns.items()}
        for row, quantity in enumerate(quantities)
    ]


def effect_rows(fits: Mapping[str, Distribution]) -> list[Row]:
    """Each effect's size times h(nu), at one nu, with its error and the width of its prior."""
    return [
        {"distribution": name} | {key: effect[key] for key in EFFECT_COLUMNS if key in effect}
        for name, fit in fits.items()
        for effect in getattr(fit, "effects", ())
    ]
