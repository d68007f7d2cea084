"""Bare matrix elements B(z, P) in the hybrid scheme, sample by sample.

    h = B(z, P) / B(z, 0) up to z_s;     beyond it, exp(m' (z - z_s)) B(z, P) / B(z_s, 0)

Where the rows at z = 0 are there, h is also multiplied by B(0, 0) / B(0, P).
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.measurements import Measurements
from partongp.data.statistics import Statistics
from partongp.errors import InputError
from partongp.qcd.coupling import alpha_s_at
from partongp.qcd.operators import C_F, operator_named, scale_logarithm
from partongp.settings import MatchingSettings
from partongp.units import HBAR_C


class MassFit(NamedTuple):
    """m' and its error in GeV. `table` has the rows z in fm, ln[C0 / B], its error and the line."""

    mass: float
    error: float
    table: Array


def fitted_mass(
    data: Measurements, matching: MatchingSettings, ends: tuple[float, float]
) -> MassFit:
    """m' and its error in GeV, from ln[C0 / B(z, 0)] = m' z + constant for z in fm between `ends`.

    C0 = 1 + C_F (alpha_s / 2 pi) (T l + A5). The error holds the change with its scale, by sqrt(2).
    """
    z = data.z_fm
    at_rest = operator_named(matching.operator).at_rest
    assert z is not None and at_rest is not None
    used = np.flatnonzero(
        (data.p == 0) & ~data.imaginary & (z >= ends[0] - 1e-9) & (z <= ends[1] + 1e-9) & (z > 0)
    )
    if len(used) < 2 or np.ptp(np.sign(data.mean[used])) or not data.mean[used].all():
        raise InputError(
            f"m' is fitted to the real points at p = 0 with z from {ends[0]:g} to {ends[1]:g} fm, "
            "and needs two of one sign. Widen 'lamet.mass_range_fm', or give 'lamet.mass_gev'."
        )
    # An unweighted line: the precise, correlated points lie further from it than their errors.
    design = np.column_stack([z[used] / HBAR_C, np.ones(len(used))])
    cov = data.cov[np.ix_(used, used)]
    slope = np.linalg.pinv(design)[0]

    def log_ratio(mu: float) -> Array:
        log = scale_logarithm(z[used], mu)
        c0 = 1 + C_F * alpha_s_at(matching, mu) / (2 * np.pi) * (at_rest[0] * log + at_rest[1])
        return np.asarray(np.log(c0 / np.abs(data.mean[used])))

    line = log_ratio(matching.mu)
    mass = slope @ line

    weights = slope / data.mean[used]
    statistical = weights @ cov @ weights
    residuals = line - design @ np.linalg.lstsq(design, line)[0]
    scatter = (residuals**2).sum() / max(len(used) - 2, 1)
    by_scale = [slope @ log_ratio(matching.mu * factor) - mass for factor in (2**-0.5, 2**0.5)]
    variance = statistical + scatter * slope @ slope + np.abs(by_scale).max() ** 2
    errors = errors_of(cov) / np.abs(data.mean[used])
    table = np.array([z[used], line, errors, line - residuals])
    return MassFit(float(mass), float(np.sqrt(variance)), table)


def renormalised(data: Measurements, switch_fm: float, mass: float) -> Measurements:
    """The points at z > 0 and p > 0. `mass` is m' in GeV."""
    z = data.z_fm
    assert z is not None
    real = {(round(z[k], 6), data.p[k]): int(k) for k in np.flatnonzero(~data.imaginary)}
    rest = sorted(at for at, p in real if p == 0)
    switch = min(rest, key=lambda at: abs(at - switch_fm))
    if abs(switch - switch_fm) > 0.02 * switch_fm:
        raise InputError(
            f"no point at p = 0 has z = switch_fm; the nearest is {switch:g} fm. Use that."
        )
    moving = np.flatnonzero((z > 0) & (data.p > 0))
    below = [(min(round(z[k], 6), switch), 0.0) for k in moving]
    if lacking := [key for key in below if key not in real]:
        raise InputError(
            f"the real point at p = 0 and z = {lacking[0][0]:g} fm is missing. Add it."
        )
    factors = [moving.tolist(), [real[key] for key in below]]
    if all((0, p) in real for p in (0, *data.p[moving])):
        factors += [[real[0, 0]] * len(moving), [real[0, p] for p in data.p[moving]]]
    powers = np.array([1.0, -1, 1, -1])[: len(factors)]
    ratio = Statistics.of(data.mean, data.cov, data.shared, data.sample_counts).product(
        np.array(factors), powers
    )
    growth = np.exp(mass * np.maximum(z[moving] - switch, 0) / HBAR_C)
    return replace(
        data.subset(moving),
        mean=growth * ratio.mean,
        cov=np.outer(growth, growth) * ratio.covariance(),
        shared={
            key: growth[:, None] * loadings
            for key, loadings in ratio.sources(data.sample_tag).items()
        },
        normalization=1.0,
    )
