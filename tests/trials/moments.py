"""Fits of synthetic moments, beside their truth."""

import numpy as np
from scipy.optimize import least_squares
from scipy.special import betaln

import partongp
from partongp.arrays import Array
from partongp.studies.truths import FAMILIES, members, unit_rule

X = np.linspace(0.05, 0.8, 16)
_NODES, _WEIGHTS = unit_rule(96)
ALL_X = np.concatenate([_NODES, X])
POWERS = np.arange(6)
_ERRORS = np.array([0, 0.02, 0.04, 0.08, 0.2, 0.3])


def families(sets: int) -> Array:
    """Truths, indexed [family, set, x], on the nodes of the quadrature and then on X."""
    rng = np.random.default_rng(0)
    return np.array([members(name, sets, ALL_X, "re", rng) for name in FAMILIES])


def cells(truths: Array, ratios: bool, two_exponents: bool = False) -> tuple[Array, Array]:
    """Coverage and relative width, indexed [family, x]: of n = 0 to 3, or of ratios to n = 5."""
    rng = np.random.default_rng(1)
    bands = []
    for f in truths.reshape(-1, len(ALL_X)):
        moments = (_NODES ** POWERS[:, None] * _WEIGHTS) @ f[: len(_NODES)]
        n = POWERS[2:] if ratios else POWERS[:4]
        exact = moments[n] / (moments[1] if ratios else 1)
        error = _ERRORS[n] * np.abs(exact)
        data = partongp.Moments(
            n, rng.normal(exact, error), error=error, ratio_to=1 if ratios else None
        )
        if two_exponents:
            bands.append(_two_exponents(data, error, moments[0], rng))
        else:
            band = partongp.fit(data, normalization=moments[0] if ratios else None, no_sea=True).at(
                X
            )
            bands.append((band.mean, band.std))
    mean, std = np.moveaxis(np.reshape(bands, (*truths.shape[:2], 2, -1)), 2, 0)
    true = truths[..., len(_NODES) :]
    return (np.abs(mean - true) <= std).mean(axis=1), np.median(std / np.abs(true), axis=1)


def _two_exponents(
    data: partongp.Moments, error: Array, size: float, rng: np.random.Generator
) -> tuple[Array, Array]:
    """The central 68% of x^a (1-x)^b, fitted to replicas."""
    used = error > 0

    def residuals(point: Array, values: Array) -> Array:
        model = np.exp(betaln(point[0] + 1 + POWERS, point[1] + 1) - betaln(*point + 1))
        return np.asarray(
            ((model / model[1] if data.ratio_to else size * model)[data.n.astype(int)] - values)[
                used
            ]
            / error[used]
        )

    replicas = rng.normal(data.mean, error, (20, len(error)))
    a, b = np.array(
        [
            least_squares(residuals, [0, 3], bounds=(-0.99, 50), args=(replica,)).x
            for replica in replicas
        ]
    ).T[..., None]
    low, high = np.percentile(
        size * X**a * (1 - X) ** b / np.exp(betaln(a + 1, b + 1)),
        [15.87, 84.13],
        axis=0,
        method="weibull",
    )
    return (low + high) / 2, (high - low) / 2
