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
    found = []
    for name, fit in fits.items():
        if fit.part and (budget := fit.budget):
            low, high = fit.quantity.window or (0, 1)
            powers, spots = (
                POWERS[: 0 if fit.quantity.window else None],
                X[(low <= X) & (high >= X)],
            )
            rows = np.vstack(
                [moment_rows(fit.grid, POWERS)[: len(powers)], fit.grid.interpolation_rows(spots)]
            )
            sources = {"error": fit.cov, **budget}
            sizes = {
                k: np.sqrt(np.maximum(((rows @ cov) * rows).sum(axis=1), 0))
                for k, cov in sources.items()
            }
            beside = [sizes[k] for k in ("error", *TRUNCATION) if k in sizes]
            columns = {
                "value": rows @ fit.mean,
                **sizes,
                "error_with_truncation": np.linalg.norm(beside, axis=0),
            }
            quantities = [f"moment{n:.0f}" for n in powers] + [f"f({x:.2f})" for x in spots]
            found += [
                {"distribution": name, "quantity": quantity}
                | {k: float(v[at]) for k, v in columns.items()}
                for at, quantity in enumerate(quantities)
            ]
    return found


def effect_rows(fits: Mapping[str, Distribution]) -> list[Row]:
    """Each effect's size times h(nu), at one nu, with its error and the width of its prior."""
    return [
        {"distribution": name} | {key: each[key] for key in EFFECT_COLUMNS if key in each}
        for name, fit in fits.items()
        for each in getattr(fit, "effects", ())
    ]
