"""What each member adds to a combination: its residuals, its own moment, and the fit without it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.fits.engine import solve
from partongp.fits.parts import FEWEST_POINTS, largest_shift, without
from partongp.fits.request import Request
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet
from partongp.observables.effects import CURVE_POINTS, EFFECTS, PHYSICAL_PION_MEV, effect_rows
from partongp.observables.ioffe_time import IoffeTime
from partongp.results.cautions import improbable
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.results.posterior import LEADING_MOMENT, Posterior
from partongp.storage.tables import Row

_LATTICE_EFFECTS = [name for name, effect in EFFECTS.items() if effect.needs]
_PHYSICAL_POINT = {"spacing_fm": 0.0, "pion_mass_mev": PHYSICAL_PION_MEV, "size_fm": np.inf}


class _Contribution(NamedTuple):
    """A data set in the fit of one part. `points` are those at nu > 0, if it is a lattice."""

    data: DataSet
    record: Observed
    points: IoffeTime | None


class _Probe(NamedTuple):
    """A lattice's points, and the slope by each of them of the moment that they give alone."""

    points: IoffeTime
    slopes: Array


def _parts(fits: Mapping[str, Distribution]) -> dict[str, Posterior]:
    return {name: fit for name, fit in fits.items() if isinstance(fit, Posterior)}


def _contributions(fit: Distribution, data_sets: Sequence[DataSet]) -> Iterator[_Contribution]:
    by_name = {data.name: data for data in data_sets}
    for record in list(fit.data_sets):
        if record.name not in by_name:
            continue
        data = by_name[record.name]
        of_part = data.of_part(fit.part) if isinstance(data, IoffeTime) and fit.part else None
        yield _Contribution(data, record, of_part.only(of_part.nu > 0) if of_part else None)


def residual_rows(fits: Mapping[str, Distribution], data_sets: Sequence[DataSet]) -> list[Row]:
    """Each datum beside the fit, with its effects."""
    rows = []
    parts = {name: fit for name, fit in fits.items() if isinstance(fit, Distribution) and fit.part}
    for name, fit in parts.items():
        for _, record, points in _contributions(fit, data_sets):
            shown = np.flatnonzero(record.at > 0) if points else np.arange(record.points)
            for point, datum in enumerate(shown):
                row: Row = {"distribution": name, "ensemble": record.name}
                if points:
                    row |= {"z_fm": points.conditions["z_fm"][point], "nu": points.nu[point]}
                else:
                    row["at"] = record.at[datum]
                mean = record.mean[datum]
                error = record.error[datum]
                fitted = record.fitted[datum]
                pull = (mean - fitted) / error if error else None
                rows.append(row | {"mean": mean, "error": error, "fitted": fitted, "pull": pull})
    return rows


def member_rows(
    fits: Mapping[str, Distribution], data_sets: Sequence[DataSet], request: Request
) -> tuple[list[Row], dict[str, Any]]:
    """For each part and member: chi-squared, its own moment, and the shift without it.

    Also, for each part, how that moment would move with a and with the pion mass. The fits' records
    of their data sets are told of the shifts.
    """
    rows = []
    trends = {}
    for name, fit in _parts(fits).items():
        probes = []
        for data, record, points in _contributions(fit, data_sets):
            row: Row = {
                "distribution": name,
                "ensemble": record.name,
                "n": LEADING_MOMENT[fit.part],
            }
            row["points"] = len(points.nu) if points else record.points
            for key in ("spacing_fm", "pion_mass_mev"):
                row[key] = points.conditions[key][0] if points else None
            row["chi2"] = record.chi2
            if isinstance(data, IoffeTime) and points and len(points.nu) >= FEWEST_POINTS:
                alone, slopes = _fitted_alone(data, fit, request)
                probes.append(_Probe(points, slopes))
                row |= _columns_alone(alone, fit, probes[-1])
            if len(fit.data_sets) > 1 and (rest := without(data_sets, request, fit, data)):
                row |= _columns_without(rest, fit)
                place = fit.data_sets.index(record)
                fit.data_sets[place] = replace(record, shift=row["largest_shift_of_f"])
            rows.append(row)
        if probes:
            trends[name] = _trends(fit, max(probes, key=lambda probe: len(probe.slopes)))
    return rows, trends


def _fitted_alone(data: IoffeTime, joint: Posterior, request: Request) -> tuple[Posterior, Array]:
    """A lattice's own fit, and the slope of its moment by each point, in the joint fit's units."""
    assert joint.matching is not None
    changes: dict[str, Any] = dict.fromkeys(_LATTICE_EFFECTS, 0)
    changes["sea"] = "free"  # a lattice's own moment is that of one part
    changes["divided"] = True if joint.quantity.divided_by else None
    request = replace(request, settings=joint.settings, matching=joint.matching.updated(changes))

    # A unit source on each point reads off the derivative.
    moving = (data.imaginary == (joint.part == "im")) & (data.nu > 0)
    probed = data.but(shared={"probe": np.eye(len(data.nu))[:, moving]})
    alone = solve([probed], request, joint.part, diagnose=False)
    slopes = moment_rows(joint.grid, np.array([float(LEADING_MOMENT[joint.part])]))[0]
    slopes = slopes @ alone.shared["probe"]
    if alone.unit == 1 and isinstance(data.normalization, float):
        slopes = slopes * data.normalization
    return replace(alone, shared={}), slopes


def _columns_alone(alone: Posterior, joint: Posterior, probe: _Probe) -> Row:
    moment = alone.moments([LEADING_MOMENT[joint.part]])
    return {
        "alone": moment.mean[0],
        "alone_error": moment.std[0],
        "alone_chi2": alone.chi2,
        "alone_fits": "badly" if improbable(alone.chi2, alone.points) else "well",
        "expected": _expected_moment(joint, probe, {})[0],
    }


def _columns_without(rest: Distribution, joint: Posterior) -> Row:
    moment = rest.moments([LEADING_MOMENT[joint.part]])
    joint_moment = joint.moments([LEADING_MOMENT[joint.part]])
    return {
        "without": moment.mean[0],
        "without_error": moment.std[0],
        "shift_in_bands": (moment.mean[0] - joint_moment.mean[0]) / joint_moment.std[0],
        "largest_shift_of_f": largest_shift(joint, rest),
    }


def _expected_moment(
    fit: Posterior, probe: _Probe, lattice: Mapping[str, float]
) -> tuple[float, float]:
    """The moment and its error that the probe's points would give, on a lattice changed so."""
    nu = probe.points.nu
    conditions = {**probe.points.conditions, "nu": nu}
    conditions |= {key: np.full(len(nu), value) for key, value in lattice.items()}
    names = [effect["effect"] for effect in fit.effects]
    row = probe.slopes @ effect_rows(names, fit.nu.max(), conditions)
    row *= np.repeat([name in _LATTICE_EFFECTS for name in names], CURVE_POINTS)

    physical = fit.moments([LEADING_MOMENT[fit.part]])
    variance = physical.cov[0, 0]
    if fit.effects_cov is not None:
        of_effects = fit.effects_cov[:-1, :-1]
        with_moment = fit.effects_cov[:-1, -1]
        variance += row @ of_effects @ row + 2 * (fit.size or 1) * row @ with_moment
    shift = row @ np.ravel([effect["curve"] for effect in fit.effects])
    return float(physical.mean[0] + shift), float(np.sqrt(max(variance, 0)))


def _trends(fit: Posterior, probe: _Probe) -> dict[str, Any]:
    """The moment and its error against a at the physical mass, and against the mass at a = 0."""
    trends = {}
    for key in ("spacing_fm", "pion_mass_mev"):
        values = np.linspace(_PHYSICAL_POINT[key], 1.05 * fit.lattice[key].max(), 12).tolist()
        moments = [_expected_moment(fit, probe, _PHYSICAL_POINT | {key: value}) for value in values]
        trends[key] = [values, *zip(*moments, strict=True)]
    return trends
