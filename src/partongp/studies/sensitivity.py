"""How a result moves when one setting changes."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from partongp import limits
from partongp.config import Closure
from partongp.errors import InputError
from partongp.fits.arrays import reconstruct
from partongp.paper.closure import closure_fit, draw_samples, resolution
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed
from partongp.settings import Settings
from partongp.storage.tables import Row

X = np.linspace(0.05, 0.8, 16)
COLUMNS = ("slice", "setting", "value", "x", "shift", "width_ratio", "sigma", "data", "note")


# By which each setting is multiplied.
_KERNEL_FACTORS = {
    "correlation_length": (0.5, 2.0),
    "error_factor": (1.1 / 1.3, 1.5 / 1.3),
    "signal_factor": (2 / 3, 4 / 3),
}
_FLOOR_FACTORS = {"eigenvalue_floor": (1e-2, 1e3)}


def variations(settings: Settings) -> Iterator[tuple[str, object]]:
    """Each setting with a value to try."""
    # The hierarchical prior has no kernel to choose and no prescription.
    has_kernel = settings.method != "hierarchical"
    factors = _KERNEL_FACTORS | _FLOOR_FACTORS if has_kernel else _FLOOR_FACTORS
    for key, (lower, higher) in factors.items():
        yield key, getattr(settings, key) * lower
        yield key, getattr(settings, key) * higher
    if has_kernel:
        yield "anchor", -2 if settings.anchor == -1 else -1
    yield "grid_points", max(8, settings.grid_points // 2)
    yield "grid_points", min(limits.GRID_POINTS, 2 * settings.grid_points)
    yield "grid_spacing", "log" if settings.grid_spacing == "linear" else "linear"
    if has_kernel:
        yield "kernel", "log_matern" if settings.kernel == "log_gaussian" else "log_gaussian"


def sensitivity(fit: Posterior) -> list[Row]:
    """For each variation and x: the mean's shift in units of the band, and the ratio of widths."""

    def refit(**change: Any) -> Posterior:
        return reconstruct(
            fit.nu, fit.data_mean, fit.data_cov, fit.part, **dict(fit.settings) | change
        )

    # Both sides are fitted alike, with no allowance for few samples.
    base = refit().at(X)
    rows = list[Row]()
    for key, value in variations(fit.settings):
        row: Row = {
            "slice": fit.about["slice"],
            "setting": key,
            "value": value,
            "data": fit.about["origin"],
        }
        try:
            other = refit(**{key: value})
        except InputError as error:
            rows.append(row | {"note": str(error)})
            continue
        band = other.at(X)
        width = np.maximum(base.std, 1e-300)
        for x, shift, ratio in zip(
            X, (band.mean - base.mean) / width, band.std / width, strict=True
        ):
            rows.append(row | {"x": x, "shift": shift, "width_ratio": ratio, "sigma": other.sigma})
    return rows


def closure_sensitivity(closure: Closure, settings: Settings, seed: int, seeds: int) -> list[Row]:
    """Table II against the number of nu points, the eigenvalue cut and the seed, one at a time."""
    draws = {
        other_seed: draw_samples(closure.population, derive_seed(other_seed, "closure"))
        for other_seed in range(seed, seed + seeds)
    }
    rows = []
    for case in closure.cases:
        base = {
            "nu_points": closure.nu_points,
            "eigenvalue_floor": case.eigenvalue_floor,
            "seed": seed,
        }
        counts = sorted({6, 8, 11, 16, 21, 31, max(3, round(case.nu_max) + 1)})
        tried: list[tuple[str, float]] = [("nu_points", count) for count in counts]
        tried += [("eigenvalue_floor", 10.0**power) for power in range(-15, -8)]
        tried += [("seed", other_seed) for other_seed in draws]
        for key, value in tried:
            chosen = base | {key: value}
            samples = draws[int(chosen["seed"])]
            cut = case.updated({"eigenvalue_floor": chosen["eigenvalue_floor"]})
            row = {"nu_max": case.nu_max, "varied": key, **chosen, "data": "synthetic"}
            try:
                fit = closure_fit(samples, cut, int(chosen["nu_points"]), settings)
            except InputError as error:
                rows.append(row | {"x": None, "sigma": None, "note": str(error)})
                continue
            x = resolution(fit, samples, closure.width_ratio, closure.x_limit)
            rows.append(row | {"x": x, "sigma": fit.sigma, "note": ""})
    return rows
