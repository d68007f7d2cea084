"""Several ensembles as one distribution at the physical point."""

from dataclasses import replace
from typing import Any

from partongp.arrays import is_correlated
from partongp.config import Combination
from partongp.declarations.features import Feature
from partongp.ensembles.analysis import ensemble_request, in_order, require_keys
from partongp.ensembles.data_sets import data_sets_of
from partongp.ensembles.member_tables import residual_rows
from partongp.ensembles.members import Member, common_operator
from partongp.ensembles.variations import moment_rows, theory_variations
from partongp.errors import InputError, located
from partongp.fits.dispatch import yielding_to
from partongp.fits.joining import common_conditions
from partongp.fits.request import Level, Request, make_request
from partongp.observables.data_set import DataSet
from partongp.observables.effects import PHYSICAL_PION_MEV, default_sizes
from partongp.results.labels import least_real_origin
from partongp.settings import MatchingSettings, Settings
from partongp.storage.tables import Row

_HEAVY_PION_MEV = 1.1 * PHYSICAL_PION_MEV


class Combined:
    """`fits` holds the distributions by name. `config` has the settings of config.yaml."""

    def __init__(
        self,
        name: str,
        members: list[Member],
        combination: Combination,
        config: Settings,
        provenance: dict[str, Any],
    ) -> None:
        operator = common_operator(members, combination)
        data_sets: list[DataSet] = []
        for member in members:
            with located(member.name):
                data_sets += _data_sets_of(member, combination.z_max_fm, operator, config)

        request = _request_for(members, data_sets, combination, operator, config)
        self._data_sets = yielding_to(request, data_sets)
        about = request.names | {
            "ensemble": name,
            "members": [member.name for member in members],
            "origin": least_real_origin(*(member.data.about for member in members)),
            "correlated": any(is_correlated(data.cov) for data in data_sets),
            "data_warnings": _member_warnings(members, data_sets),
            "provenance": provenance,
        }
        self._members = {member.name: member for member in members}
        self._fitting = members[0].kind.fitting
        if not members[0].kind.supports(Feature.COMBINATION):  # it has figures of its own
            about["kind"] = members[0].kind.name
        self._request = replace(request, about=about)
        self.fits: dict[str, Any] = in_order(self._fitting.fit_all(self._data_sets, self._request))

    def moments(self) -> list[Row]:
        """The lowest moments, and how they move with mu, alpha_s and the order."""
        if "kind" in self._request.about:
            return []
        return moment_rows(self.fits, list(theory_variations(self._data_sets, self._request)))

    def residuals(self) -> list[Row]:
        """Each datum beside the fit, with its effects."""
        return residual_rows(self.fits, self._data_sets)

    def members(self) -> tuple[list[Row], dict[str, Any]]:
        """A row for each part and member, and how the moment moves with a and the pion mass."""
        rows, trends = self._fitting.members(self.fits, self._data_sets, self._request)
        for row in rows:
            if (member := self._members.get(row["ensemble"])) and member.has_lattice_effects:
                row.update(
                    spacing_fm=member.data.spacing_fm, pion_mass_mev=member.data.pion_mass_mev
                )
        return rows, trends


def _data_sets_of(
    member: Member, z_max_fm: float | None, operator: str, config: Settings
) -> list[DataSet]:
    """A member keeps its own M(0), shrinkage and model error, and takes the combination's reach."""
    reach = {"z_max": None, "z_max_fm": z_max_fm, "operator": operator}
    request = ensemble_request(member.data, member.description, config, reach)
    if request.normalization == "free" and member.has_lattice_effects:
        raise InputError("needs M(0) = 1 and points within z_max_fm. Mend it, or take it out.")
    require_keys(member.kind, request)
    data_sets = [data.but(member=member.name) for data in data_sets_of(member.data, request)]
    if len(data_sets) == 1:
        return [data_sets[0].but(name=member.name)]
    return [
        data if data.name else data.but(name=f"{member.name}, {data.label}") for data in data_sets
    ]


def _request_for(
    members: list[Member],
    data_sets: list[DataSet],
    combination: Combination,
    operator: str,
    config: Settings,
) -> Request:
    defaults: dict[str, Any] = {"method": "hierarchical", "operator": operator}
    if conditions := common_conditions(data_sets):
        defaults |= default_sizes(conditions)
    for key in ("hadron", "flavour"):
        defaults[key] = next(filter(None, (getattr(m.description, key) for m in members)), None)

    keys = {*MatchingSettings.model_fields, "z_max_fm"} - {"operator"}
    stated = combination.model_dump(include=keys, exclude_none=True) | combination.reconstruction
    request = make_request(
        [member.kind for member in members],
        config=config,
        described=[Level("the combination", stated)],
        defaults=defaults,
        from_files=True,
    )
    return request.for_data(data_sets)


def _member_warnings(members: list[Member], data_sets: list[DataSet]) -> list[str]:
    warnings = [f"{member.name}: {text}" for member in members for text in member.data.warnings]
    conditions = common_conditions(data_sets)
    if "spacing_fm" in conditions and "size_fm" not in conditions:
        warnings.append("The volume is left out: not every member states its sites.")
    for member in members:
        mass = member.data.pion_mass_mev or 0
        if not member.has_lattice_effects and mass > _HEAVY_PION_MEV:
            warnings.append(
                f"{member.name}: its {member.kind.title} are taken as physical, but its pion has "
                f"{mass:g} MeV. Add the extrapolation to their errors."
            )
    return warnings
