"""Several ensembles as one distribution at the physical point, and what each adds to it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from partongp.arrays import Array, is_correlated
from partongp.config import Combination
from partongp.ensembles.data_sets import data_sets_of
from partongp.ensembles.matched import (
    completed,
    matching_of,
    moment_rows,
    require_stated_assumption,
    theory_variations,
    varied,
)
from partongp.ensembles.members import Member, common_operator
from partongp.errors import InputError, located
from partongp.fits.engine import solve
from partongp.fits.parts import FEWEST_POINTS, largest_shift, solve_parts, without
from partongp.fits.request import Request, lattice_among
from partongp.gp.rows import moment_rows as rows_of_moments
from partongp.observables.data_set import DataSet
from partongp.observables.effects import (
    CURVE_POINTS,
    EFFECTS,
    PHYSICAL_PION_MEV,
    default_sizes,
    effect_rows,
)
from partongp.observables.ioffe_time import IoffeTime
from partongp.results.cautions import improbable
from partongp.results.observed import Observed
from partongp.results.posterior import LEADING_MOMENT, Posterior
from partongp.settings import Settings
from partongp.storage.tables import Row

_LATTICE_EFFECTS = [name for name, effect in EFFECTS.items() if effect.needs]


class Combined:
    """`fits` holds the distributions by name. `source` is their provenance."""

    def __init__(
        self,
        name: str,
        members: list[Member],
        asked: Combination,
        settings: Settings,
        source: dict[str, Any],
    ) -> None:
        operator, self._sets = common_operator(members, asked), list[DataSet]()
        for member in members:
            with located(member.name):
                self._sets += _sets_of(member, asked)
        lattice = lattice_among(self._sets)
        known = (
            {
                key: None
                for key in lattice[0].conditions
                if all(key in m.conditions for m in lattice)
            }
            if lattice
            else {}
        )
        given = (default_sizes(known) if lattice else {}) | asked.model_dump(exclude_none=True)
        matching = matching_of(self._sets, given | {"operator": operator})
        require_stated_assumption(self._sets, matching)
        whose = {
            key: next(filter(None, (getattr(m.description, key) for m in members)), None)
            for key in ("hadron", "flavour")
        }
        chosen = settings.updated({"method": "hierarchical", "sigma": None} | asked.reconstruction)
        total = (
            None if lattice else next(filter(None, (m.data.normalization for m in members)), None)
        )
        self._request = Request(chosen, matching, total, None, **whose)
        origins = {member.description.origin for member in members}
        doubts = [f"{m.name}: {text}" for m in members for text in m.data.warnings]
        doubts += ["The volume is left out: not every member states its sites."] * bool(
            lattice and "size_fm" not in known
        )
        doubts += [
            f"{m.name}: its moments are taken as physical, but its pion has {mass:g} MeV. Add the "
            "extrapolation to their errors."
            for m in members
            if m.data.kind == "moments"
            and (mass := m.data.pion_mass_mev or 0) > 1.1 * PHYSICAL_PION_MEV
        ]
        about: dict[str, Any] = whose | {
            "ensemble": name,
            "members": [member.name for member in members],
            "origin": next(each for each in ("synthetic", "digitised", "real") if each in origins),
            "correlated": any(is_correlated(each.cov) for each in self._sets),
            "data_warnings": doubts,
            "provenance": source,
        }
        self.fits = completed(
            self._sets, self._request, solve_parts(self._sets, self._request), about
        )

    def moments(self) -> list[Row]:
        """The lowest moments, and how they move with mu, alpha_s and the order."""
        changes = theory_variations(self._sets, self._request)
        return moment_rows(
            self.fits, changes, lambda change: varied(self._sets, self._request, change)
        )

    def _each(self, fit: Posterior) -> Iterator[tuple[DataSet, Observed, IoffeTime | None]]:
        """Each data set of a fit, its record there, and if it is a lattice its points of
        that part.
        """
        by_name = {each.name: each for each in self._sets}
        for record in fit.data_sets:
            if (data := by_name.get(record.name)) is not None:
                own = data.of_part(fit.part) if isinstance(data, IoffeTime) else None
                yield data, record, own and own.only(own.nu > 0)

    def _parts(self) -> dict[str, Posterior]:
        return {name: fit for name, fit in self.fits.items() if isinstance(fit, Posterior)}

    def residuals(self) -> list[Row]:
        """Each datum beside the fit, with its effects."""
        rows = []
        for name, fit in self._parts().items():
            for _, record, points in self._each(fit):
                shown = np.flatnonzero(record.at > 0 if points else np.ones(record.points))
                for k, at in enumerate(shown):
                    mean, error, model = record.mean[at], record.error[at], record.fitted[at]
                    where = (
                        {"z_fm": points.conditions["z_fm"][k], "nu": points.nu[k]}
                        if points
                        else {"at": record.at[at]}
                    )
                    row = {"distribution": name, "ensemble": record.name, **where}
                    rows.append(
                        row
                        | {
                            "mean": mean,
                            "error": error,
                            "fitted": model,
                            "pull": (mean - model) / error if error else None,
                        }
                    )
        return rows

    def members(self) -> tuple[list[Row], dict[str, Any]]:
        """For each part and member: chi-squared, its own moment, and the shift without it.

        Also, for each part, how that moment would move with a and with the pion mass.
        """
        rows, trends = [], {}
        for name, fit in self._parts().items():
            n, responses = LEADING_MOMENT[fit.part], []
            whole = fit.moments([n])
            for data, record, points in list(self._each(fit)):
                found: Row = {"distribution": name, "ensemble": record.name, "n": n}
                found["points"] = len(points.nu) if points else record.points
                found |= {
                    key: points and points.conditions[key][0]
                    for key in ("spacing_fm", "pion_mass_mev")
                }
                found["chi2"] = record.chi2
                if points and len(points.nu) >= FEWEST_POINTS:
                    single, response = self._alone(data, points, fit)
                    responses.append((points, response))
                    moment = single.moments([n])
                    found |= {
                        "alone": moment.mean[0],
                        "alone_error": moment.std[0],
                        "alone_chi2": single.chi2,
                        "alone_fits": "badly" if improbable(single.chi2, single.points) else "well",
                        "expected": _moved(fit, points, response, {})[0],
                    }
                if len(fit.data_sets) > 1 and (
                    rest := without(self._sets, self._request, fit, data)
                ):
                    moment, shift = rest.moments([n]), largest_shift(fit, rest)
                    found |= {"without": moment.mean[0], "without_error": moment.std[0]}
                    found["shift_in_bands"] = (moment.mean[0] - whole.mean[0]) / whole.std[0]
                    found["largest_shift_of_f"] = shift
                    fit.data_sets[fit.data_sets.index(record)] = replace(record, shift=shift)
                rows.append(found)
            if responses:
                trends[name] = _trends(fit, max(responses, key=lambda each: len(each[1])))
        return rows, trends

    def _alone(self, data: DataSet, points: IoffeTime, fit: Posterior) -> tuple[Posterior, Array]:
        """A lattice's own fit, and the slope of its moment by each point, in the joint
        fit's units.
        """
        assert fit.matching is not None and isinstance(data, IoffeTime)
        divided = bool(fit.quantity.divided_by) or None
        matching = fit.matching.updated(dict.fromkeys(_LATTICE_EFFECTS, 0) | {"divided": divided})
        # A unit source on each point reads off the derivative.
        moving = (data.imaginary == (fit.part == "im")) & (data.nu > 0)
        probe = data.but(shared={"probe": np.eye(len(data.nu))[:, moving]})
        single = solve(
            [probe],
            replace(self._request, settings=fit.settings, matching=matching),
            fit.part,
            False,
        )
        row = rows_of_moments(fit.grid, np.array([float(LEADING_MOMENT[fit.part])]))[0]
        stated = data.normalization if isinstance(data.normalization, float) else 1.0
        return replace(single, shared={}), row @ single.shared["probe"] * (
            stated if single.unit == 1 else 1
        )


def _sets_of(member: Member, asked: Combination) -> list[DataSet]:
    """A member keeps its own M(0), shrinkage and model error, unless the combination sets those."""
    described = member.description
    own = described.matching.normalization if described.matching else None
    if own == "free" and member.data.kind == "ioffe_time":
        raise InputError("needs M(0) = 1 and points within z_max_fm. Mend it, or take it out.")
    settings = described.reconstruction | (
        described.matching.reconstruction if described.matching else {}
    )
    kept = {
        key: float(settings[key])
        for key in ("shrinkage", "model_error")
        if key in settings and key not in asked.reconstruction
    }
    sets = data_sets_of(member.data, described, own, None, asked.z_max_fm)
    return [each.but(name=member.name if len(sets) == 1 else each.name, **kept) for each in sets]


def _moved(
    fit: Posterior, own: IoffeTime, response: Array, changes: dict[str, float]
) -> tuple[float, float]:
    """The moment that these points would give alone, with the fitted lattice effects, and
    its error.
    """
    conditions = own.conditions | {key: np.full(len(own.nu), v) for key, v in changes.items()}
    names = [each["effect"] for each in fit.effects]
    row = response @ effect_rows(names, fit.nu.max(), conditions | {"nu": own.nu})
    row *= np.repeat([name in _LATTICE_EFFECTS for name in names], CURVE_POINTS)
    whole = fit.moments([LEADING_MOMENT[fit.part]])
    variance = whole.cov[0, 0]
    if (cov := fit.effects_cov) is not None:
        variance += row @ cov[:-1, :-1] @ row + 2 * (fit.size or 1) * row @ cov[:-1, -1]
    shift = row @ np.ravel([each["curve"] for each in fit.effects])
    return float(whole.mean[0] + shift), float(np.sqrt(max(variance, 0)))


def _trends(fit: Posterior, probe: tuple[IoffeTime, Array]) -> dict[str, Any]:
    """The moment and its error against a at the physical mass, and against the mass at a = 0."""
    physical = {"spacing_fm": 0.0, "pion_mass_mev": PHYSICAL_PION_MEV, "size_fm": np.inf}
    found = {}
    for key in ("spacing_fm", "pion_mass_mev"):
        values = np.linspace(physical[key], 1.05 * fit.lattice[key].max(), 12).tolist()
        found[key] = [
            values,
            *zip(*(_moved(fit, *probe, physical | {key: v}) for v in values), strict=True),
        ]
    return found
