"""Several ensembles as one distribution at the physical point, and what each adds to it."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.config import Combination
from partongp.data.covariance import is_correlated, shrunk
from partongp.ensembles.matched import completed, joint_of, moment_rows, theory_variations
from partongp.ensembles.members import Member, common_operator
from partongp.errors import InputError, located
from partongp.gp.cautions import fits_badly
from partongp.gp.grid import grid_for
from partongp.gp.noise import Noise
from partongp.gp.operators import moment_rows as rows_of_moments
from partongp.gp.posterior import Posterior
from partongp.matching.effects import EFFECTS, PHYSICAL_PION_MEV, default_sizes, effects_at
from partongp.matching.fit import LEADING_MOMENT
from partongp.matching.joint import Joint, fit_parts
from partongp.settings import MatchingSettings, Settings
from partongp.storage.tables import Row

_LATTICE_EFFECTS = [name for name, effect in EFFECTS.items() if effect.needs]


class Combined:
    """`fits` holds the distributions by name. `source` is their provenance."""

    def __init__(
        self,
        name: str,
        members: list[Member],
        request: Combination,
        settings: Settings,
        source: dict[str, Any],
    ) -> None:
        operator, pieces = common_operator(members, request), []
        for member in members:
            own = member.description.matching
            with located(member.name):
                piece = joint_of(
                    member.data, own.normalization if own else None, z_max_fm=request.z_max_fm
                )
                if piece.normalization is None or not np.count_nonzero(piece.nu):
                    raise InputError(
                        "needs M(0) = 1 and points within z_max_fm. Mend it, or take it out."
                    )
            pieces.append(piece)
        self._members, self._joint = members, Joint.of_all(pieces)
        stated = request.model_dump(include=set(MatchingSettings.model_fields), exclude_none=True)
        sizes = default_sizes(self._joint.conditions)
        self._matching = MatchingSettings.parse(sizes | stated | {"operator": operator})
        self._settings = settings.updated(
            {"method": "hierarchical", "sigma": None} | request.reconstruction
        )
        origins = {member.description.origin for member in members}
        about: dict[str, Any] = {
            "ensemble": name,
            "members": [member.name for member in members],
            "hadron": members[0].description.hadron,
            "flavour": members[0].description.flavour,
            "origin": next(each for each in ("synthetic", "digitised", "real") if each in origins),
            "correlated": is_correlated(self._joint.cov),
            "data_warnings": [f"{m.name}: {text}" for m in members for text in m.data.warnings],
            "provenance": source,
        }
        if "size_fm" not in self._joint.conditions:
            about["data_warnings"] += ["The volume is left out: not every member states its sites."]
        self.fits = completed(
            self._joint, fit_parts(self._joint, self._matching, self._settings), about
        )

    def moments(self) -> list[Row]:
        """The lowest moments, and how they move with mu, alpha_s and the order."""
        return moment_rows(
            self.fits,
            theory_variations(self._joint, self._matching),
            lambda change: fit_parts(self._joint, self._matching.updated(change), self._settings),
        )

    def _parts(self) -> Iterator[tuple[str, Posterior, Joint, Array]]:
        """Each part's name, fit and points, and the fitted M at those points."""
        for name, fit in self.fits.items():
            if isinstance(fit, Posterior) and fit.fitted is not None:
                joint = self._joint.only(self._joint.of_part(fit.part))
                yield name, fit, joint, fit.fitted[len(fit.nu) - len(joint.nu) :]

    def residuals(self) -> list[Row]:
        """Each point beside the fit, with its effects."""
        return [
            {"distribution": name, "ensemble": self._members[int(k)].name, "z_fm": z, "nu": nu}
            | {
                "mean": mean,
                "error": error,
                "fitted": model,
                "pull": (mean - model) / error if error else None,
            }
            for name, _, joint, fitted in self._parts()
            for k, z, nu, mean, error, model in zip(
                joint.member,
                joint.conditions["z_fm"],
                joint.nu,
                joint.mean,
                errors_of(joint.cov),
                fitted,
                strict=True,
            )
        ]

    def members(self) -> tuple[list[Row], dict[str, Any]]:
        """For each part and member: chi-squared, its own moment, and the shift without it.

        Also, for each part, how that moment would move with a and with the pion mass.
        """
        rows, trends = [], {}
        alone = self._matching.updated(dict.fromkeys(_LATTICE_EFFECTS, 0))
        for name, fit, joint, fitted in self._parts():
            n = LEADING_MOMENT[fit.part]
            whole, row = (
                fit.moments([n]),
                rows_of_moments(grid_for(fit.settings), np.array([1.0 * n]))[0],
            )
            responses = []
            for k in np.unique(joint.member):
                member, own = self._members[int(k)], joint.only(joint.member == k)
                noise = Noise(
                    shrunk(own.cov, fit.settings.shrinkage), fit.settings.eigenvalue_floor
                )
                white = noise.whiten(own.mean - fitted[joint.member == k])
                found: Row = {
                    "distribution": name,
                    "ensemble": member.name,
                    "n": n,
                    "points": len(own.nu),
                }
                found |= {
                    "spacing_fm": member.data.spacing_fm,
                    "pion_mass_mev": member.data.pion_mass_mev,
                }
                found |= {"chi2": float(white @ white)}
                if np.count_nonzero(own.nu) >= 3:
                    single, gain = own.fit(fit.part, alone, fit.settings)
                    moment = single.moments([n])
                    responses.append((own, row @ gain))
                    expected = whole.mean[0] + _shift(fit, *responses[-1], {})
                    found |= {
                        "alone": moment.mean[0],
                        "alone_error": moment.std[0],
                        "alone_chi2": single.chi2,
                        "alone_fits": "badly" if fits_badly(single) else "well",
                        "expected": expected,
                    }
                if np.count_nonzero(joint.nu[joint.member != k]) >= 3:
                    rest = joint.only(joint.member != k).fit(
                        fit.part, self._matching, fit.settings
                    )[0]
                    moment, bulk = rest.moments([n]), (fit.x >= 0.1) & (fit.x <= 0.8)
                    found |= {"without": moment.mean[0], "without_error": moment.std[0]}
                    found["shift_in_bands"] = (moment.mean[0] - whole.mean[0]) / whole.std[0]
                    found["largest_shift_of_f"] = np.abs(
                        (rest.mean - fit.mean)[bulk] / fit.std[bulk]
                    ).max()
                rows.append(found)
            if responses:
                trends[name] = _trends(
                    fit, joint, max(responses, key=lambda each: len(each[1])), whole.mean[0]
                )
        return rows, trends


def _shift(fit: Posterior, own: Joint, response: Array, changes: dict[str, float]) -> float:
    """What the fitted lattice effects add to the moment that these points give alone."""
    conditions = own.conditions | {key: np.full(len(own.nu), v) for key, v in changes.items()}
    effects = [each for each in fit.effects if each["effect"] in _LATTICE_EFFECTS]
    return float(response @ effects_at(effects, fit.nu.max(), conditions | {"nu": own.nu}))


def _trends(
    fit: Posterior, joint: Joint, probe: tuple[Joint, Array], moment: float
) -> dict[str, Any]:
    """The moment against a at the physical mass, and against the mass at a = 0."""
    physical = {"spacing_fm": 0.0, "pion_mass_mev": PHYSICAL_PION_MEV, "size_fm": np.inf}
    found = {}
    for key in ("spacing_fm", "pion_mass_mev"):
        values = np.linspace(physical[key], 1.05 * joint.conditions[key].max(), 12).tolist()
        found[key] = [values, [moment + _shift(fit, *probe, physical | {key: v}) for v in values]]
    return found
