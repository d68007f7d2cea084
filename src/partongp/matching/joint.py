"""Both parts of an ensemble, or of several, as MS-bar distributions with their truncation error."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from partongp import limits
from partongp.arrays import Array, Mask, block_diagonal
from partongp.data.points import checked_points
from partongp.errors import InputError, located
from partongp.gp.posterior import Distribution, Posterior
from partongp.matching.coupling import alpha_s_at
from partongp.matching.evolution import evolve
from partongp.matching.fit import fit_matched
from partongp.matching.operators import operator_named
from partongp.matching.two_loops import LARGEST_NU
from partongp.settings import MatchingSettings, Part, Settings

# Sources of the budget that stand beside the band, and are not in it.
TRUNCATION = ("truncation_order", "truncation_scale")


@dataclass(frozen=True)
class Joint:
    """Points to match. `conditions` is as in effects.py, and `member` numbers the ensembles."""

    nu: Array
    imaginary: Mask
    mean: Array
    cov: Array
    conditions: dict[str, Array]
    member: Array
    normalization: float | None = 1.0

    @classmethod
    def of_all(cls, members: Sequence["Joint"]) -> "Joint":
        """Independent ensembles, with the conditions that all of them state."""
        limits.require(
            sum(len(each.nu) for each in members), limits.MATCHED_POINTS, "points", "Cut some."
        )
        keys = [key for key in members[0].conditions if all(key in m.conditions for m in members)]
        return cls(
            np.concatenate([each.nu for each in members]),
            np.concatenate([each.imaginary for each in members]),
            np.concatenate([each.mean for each in members]),
            block_diagonal([each.cov for each in members]),
            {key: np.concatenate([each.conditions[key] for each in members]) for key in keys},
            np.concatenate([np.full(len(each.nu), k) for k, each in enumerate(members)]),
            members[0].normalization,
        )

    def only(self, kept: Mask) -> "Joint":
        """Some of the points."""
        return (
            self
            if kept.all()
            else Joint(
                self.nu[kept],
                self.imaginary[kept],
                self.mean[kept],
                self.cov[np.ix_(kept, kept)],
                {key: values[kept] for key, values in self.conditions.items()},
                self.member[kept],
                self.normalization,
            )
        )

    def of_part(self, part: Part) -> Mask:
        """Which points belong to a part."""
        return np.asarray(self.imaginary == (part == "im"))

    def fit(
        self, part: Part, matching: MatchingSettings, settings: Settings
    ) -> tuple[Posterior, Array]:
        """The posterior of one part, and its gain for the points of that part."""
        own = self.only(self.of_part(part))
        exact = self.normalization if part == "re" else None
        with located(f"matching, part {part}"):
            points = checked_points(
                own.nu, own.mean, own.cov, None, exact, most=limits.MATCHED_POINTS
            )
            conditions = {key: points.each(values, key) for key, values in own.conditions.items()}
            unit = abs(self.normalization or np.abs(self.mean).max())
            fit, gain = fit_matched(points, conditions, part, settings, matching, unit)
        return fit, gain[:, len(points.nu) - len(own.nu) :]


def fit_parts(
    joint: Joint, matching: MatchingSettings, settings: Settings
) -> dict[str, Distribution]:
    """By name, the result of each part with three points; with both, q and qbar too."""
    operator = operator_named(matching.operator)
    parts = [p for p in operator.signs if np.count_nonzero(joint.nu[joint.of_part(p)]) >= 3]
    if not parts:
        raise InputError("matching: under three points are left in each part. Raise z_max.")
    fits, gains = zip(*(joint.fit(part, matching, settings) for part in parts), strict=True)
    results: dict[str, Distribution] = {operator.names[fit.part]: fit for fit in fits}
    if len(fits) == 2:
        # The priors of the two parts are independent; the noise and the charge link them.
        real, imaginary = fits
        cross = gains[0] @ joint.cov[np.ix_(~joint.imaginary, joint.imaginary)] @ gains[1].T
        shared = (matching.charge_error / (matching.charge or 1)) ** 2
        cross = cross + shared * (np.outer(real.mean, imaginary.mean) + cross)
        results[operator.names["im"]] = replace(imaginary, cross_cov=cross)
        for name, sign in (("q", 1), ("qbar", -1)):
            mean = (
                (real.mean + sign * imaginary.mean) / 2 * (1 if sign == 1 else operator.signs["re"])
            )
            cov = (real.cov + imaginary.cov + sign * (cross + cross.T)) / 4
            results[operator.stem + name] = Distribution(
                mean, cov, x=real.x, settings=settings, matching=matching
            )
    return results


def with_truncation(joint: Joint, fit: Posterior) -> Posterior:
    """The fit with two more sources in its budget, as far as they can be computed.

    One is the change between two loops and one; where the second is not known, between one and
    none. The other is the larger change when the fit is made at mu / sqrt(2) or mu sqrt(2), with
    the coupling run there, and is then evolved to mu.
    """
    matching, shifts = fit.matching, dict[str, Array]()
    assert matching is not None
    operator = operator_named(matching.operator)
    reach = fit.nu.max() * fit.settings.x_max <= LARGEST_NU
    other = 1 if matching.loops != 1 else 2 if operator.loops == 2 and reach else 0

    def refit(**changes: object) -> Posterior:
        return joint.fit(fit.part, matching.updated(changes), fit.settings)[0]

    shifts["truncation_order"] = refit(loops=other).mean - fit.mean
    about = {"other_order": [other, (fit.mean + shifts["truncation_order"]).tolist()]}
    if operator.splitting and fit.settings.x_max == 1:
        moved = []
        for mu in matching.mu * np.array([2**-0.5, 2**0.5]):
            try:
                there = refit(
                    mu=mu,
                    alpha_s=alpha_s_at(matching, mu),
                    alpha_s_scale=None,
                    charge=None,
                    charge_error=0,
                )
                back = evolve(there, matching.mu, loops=1 if operator.splitting == "tensor" else 2)
            except InputError:
                continue  # the coupling is too large at the lower scale
            moved.append((matching.charge or 1) * back.mean - fit.mean)
        if moved:
            shifts["truncation_scale"] = max(
                moved, key=lambda shift: np.abs(shift * fit.x**2).sum()
            )
    budget = {**fit.budget, **{name: np.outer(shift, shift) for name, shift in shifts.items()}}
    return replace(fit, budget=budget, about={**fit.about, **about})
