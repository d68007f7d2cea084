"""From an ensemble's measurements, bare or renormalised, to the points of each momentum."""

from dataclasses import replace
from typing import Any

import numpy as np

from partongp.arrays import Mask, errors_of, is_correlated
from partongp.data.account import Entry
from partongp.data.measurements import Measurements
from partongp.data.sources import root_of, tag_of
from partongp.ensembles.data_sets import lattice_conditions
from partongp.errors import InputError, located
from partongp.fits.request import Request
from partongp.kinds.lamet import LametKeys
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.renormalisation import fitted_mass, renormalised
from partongp.observables.data_set import DataSet
from partongp.qcd.operators import operator_named
from partongp.readers.source import Source
from partongp.settings import PARTS
from partongp.units import HBAR_C, momentum_gev


def reference_rows(points: Measurements, coordinate: str) -> Mask:
    """The rows that bare data are divided by, which no limit on p or nu is meant for."""
    if coordinate == "p":
        return np.asarray(points.p == 0)
    if coordinate == "nu":
        return np.asarray((points.p == 0) | (points.z == 0))
    return np.zeros(len(points.mean), dtype=bool)


def with_separations(points: Measurements, source: Source) -> Measurements:
    """Points that are given by lambda and P get z = lambda / P."""
    if not np.isnan(points.z).all() or not np.all(points.p > 0):
        return points
    if points.p_unit == "GeV":
        momenta = points.p
    elif points.spacing_fm and points.sites:
        momenta = momentum_gev(1, points.spacing_fm, points.sites) * points.p
    else:
        return points
    account = [*points.account, Entry("stated", "z", "lambda / P, in fm")]
    return replace(points, z=points.nu * HBAR_C / momenta, z_unit="fm", account=account)


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """The points of each part and momentum, renormalised first if they are bare."""
    scheme = request.section("lamet", LametKeys)
    if points.z_fm is None or np.isnan(points.p).any():
        raise InputError(
            "LaMET needs the z and the p of every point, and 'lattice.spacing_fm'. Give them, or "
            "give lambda with P in GeV."
        )
    rest_value = request.normalization or points.normalization or 1.0
    if isinstance(rest_value, str):
        raise InputError("LaMET needs h(0) as a number other than 0. State 'normalization'.")

    if _is_bare(points, scheme.switch_fm, rest_value):
        points, traits = _renormalised(points, scheme, request)
    else:
        traits = _as_renormalised(scheme, request, rest_value)
    if scheme.correlation_fm is not None:
        points = _with_assumed_correlation(points, scheme.correlation_fm)
        note = (
            f"A correlation exp(-|dz| / {scheme.correlation_fm:g} fm) is assumed at each momentum."
        )
        traits["notes"] = (*traits.get("notes", ()), note)

    groups: list[DataSet] = []
    for part in PARTS:
        for p in np.unique(points.p[points.of_part(part) & (points.p > 0)]).tolist():
            rows = np.flatnonzero(points.of_part(part) & np.isclose(points.p, p, rtol=1e-5))
            with located(f"momentum {part}_p{p:g}"):
                groups.append(_one_momentum(points.subset(rows), p, traits))
    if not groups:
        raise InputError("LaMET needs points at a momentum above 0. Add them.")
    return groups


def _is_bare(points: Measurements, switch_fm: float, rest_value: float) -> bool:
    """In the hybrid scheme, the points at rest up to the switch are all h(0)."""
    z_fm = points.z_fm
    assert z_fm is not None
    short = (points.p == 0) & ~points.imaginary & (z_fm > 0) & (z_fm <= switch_fm)
    return not np.allclose(points.mean[short], rest_value, rtol=1e-3)


def _renormalised(
    bare: Measurements, scheme: LametKeys, request: Request
) -> tuple[Measurements, dict[str, Any]]:
    """The points in the hybrid scheme, and what their data sets keep of the way there."""
    matching = request.stated_matching()
    traits: dict[str, Any] = {"normalization": 1.0}
    mass = scheme.mass_gev or 0.0
    mass_error = scheme.mass_error_gev
    if scheme.mass_gev is None and operator_named(matching.operator).at_rest:
        mass, mass_error, traits["mass_fit"] = fitted_mass(bare, matching, scheme.mass_range_fm)
        traits["fitted_mass_error_gev"] = mass_error
        idle = (
            {"lamet.mass_error_gev": "m' is fitted, with its own error"}
            if scheme.mass_error_gev
            else {}
        )
    else:
        idle = _idle_mass_range(scheme, "m' is stated, and not fitted")

    doubts = request.no_effect(idle)
    if bare.normalization not in (None, 1):
        doubts.append(
            "'normalization' in the description has no effect: bare data are renormalised to "
            "h(0) = 1. To scale the result, state its 'charge'."
        )
    traits["reading_doubts"] = tuple(doubts)
    traits["notes"] = (
        f"The bare data are renormalised with m' = {mass:.4g} +/- {mass_error:.2g} GeV.",
    )
    return renormalised(bare, scheme.switch_fm, mass), traits


def _as_renormalised(scheme: LametKeys, request: Request, rest_value: float) -> dict[str, Any]:
    if scheme.mass_gev is not None:
        raise InputError(
            "'lamet.mass_gev' renormalises bare data, but no bare rows at p = 0 are "
            "there. Add them, or remove it."
        )
    doubts = request.no_effect(_idle_mass_range(scheme, "the data are renormalised already"))
    return {"normalization": float(rest_value), "reading_doubts": tuple(doubts)}


def _idle_mass_range(scheme: LametKeys, reason: str) -> dict[str, str]:
    is_default = scheme.mass_range_fm == LametKeys.model_fields["mass_range_fm"].default
    return {} if is_default else {"lamet.mass_range_fm": reason}


def _with_assumed_correlation(points: Measurements, length_fm: float) -> Measurements:
    if is_correlated(points.cov):
        raise InputError("the data have correlations of their own. Remove 'lamet.correlation_fm'.")
    z_fm = points.z_fm
    assert z_fm is not None
    errors = errors_of(points.cov)
    same_curve = (points.p == points.p[:, None]) & (points.imaginary == points.imaginary[:, None])
    cov = np.outer(errors, errors) * np.exp(-np.abs(z_fm - z_fm[:, None]) / length_fm) * same_curve
    return replace(points, cov=cov, shared={f"points {tag_of(points.mean, cov)}": root_of(cov)})


def _one_momentum(points: Measurements, p: float, traits: dict[str, Any]) -> HybridPoints:
    z_fm = points.z_fm
    assert z_fm is not None
    rest_value = traits["normalization"]
    for row in np.flatnonzero((z_fm == 0) & ~points.imaginary):
        allowed = 0.01 * abs(rest_value) + 3 * errors_of(points.cov)[row]
        if abs(points.mean[row] - rest_value) > allowed:
            raise InputError(
                f"these data are not in the hybrid scheme: h(0) is {points.mean[row]:.3g}, and "
                f"not {rest_value:g}. State 'normalization'."
            )
    part = "im" if points.imaginary[0] else "re"
    return HybridPoints(points.nu, z_fm, points.mean, points.cov, part=part).but(
        shared=points.shared,
        counts=points.sample_counts,
        momentum_gev=float(np.median(points.nu[z_fm > 0] / z_fm[z_fm > 0]) * HBAR_C),
        p=p,
        lattice_tag=points.sample_tag,
        **lattice_conditions(points),
        **traits,
    )
