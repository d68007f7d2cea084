"""Lattice matrix elements M(nu, z^2), of one part or of both."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, block_diagonal
from partongp.data.points import checked_points
from partongp.data.sources import Loadings
from partongp.errors import InputError
from partongp.observables.data_set import DataSet, Layout, checked_count, from_samples
from partongp.settings import PARTS, Part, checked_part


class IoffeTime(DataSet):
    """Reduced matrix elements at the Ioffe times `nu` and the separations `z_fm`.

    `part` is one word, or one for each point. With `z_fm=None` they are fitted unmatched.
    `conditions` is as in effects.py. Several of these in one fit share the lattice's effects.
    """

    kind = "Ioffe times"
    per_point = ("nu", "imaginary", "conditions")
    declared_by: ClassVar[str | None] = "ioffe_time"
    has_rest_value = True

    def __init__(
        self,
        nu: ArrayLike,
        z_fm: ArrayLike | None,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        part: str | Sequence[str] = "re",
        spacing_fm: ArrayLike | None = None,
        pion_mass_mev: ArrayLike | None = None,
        size_fm: ArrayLike | None = None,
        resampling: str | None = None,
        configurations: int | None = None,
        name: str | None = None,
    ) -> None:
        shared: Loadings = {}
        count = checked_count(configurations)
        if resampling is not None:
            mean, cov, shared, count = from_samples(mean, cov, error, resampling, count)
        most = limits.SLICE_POINTS if z_fm is None else limits.MATCHED_POINTS
        points = checked_points(nu, mean, cov, error, None, most=most)
        self.nu, self.mean, self.cov, self.name = points.nu, points.means, points.cov, name
        self.shared, self.counts = shared, np.full(len(self.nu), float(count))
        if isinstance(part, str) or not np.iterable(part):
            self.imaginary = np.full(len(self.nu), checked_part(str(part)) == "im")
        else:
            self.imaginary = points.each([checked_part(p) == "im" for p in part], "part") == 1
        given = dict(z_fm=z_fm, spacing_fm=spacing_fm, pion_mass_mev=pion_mass_mev, size_fm=size_fm)
        stated = {key: points.each(value, key) for key, value in given.items() if value is not None}
        self.set_conditions(stated, spacing_fm)
        self.has_scale = z_fm is not None

    @classmethod
    def joined(cls, members: Sequence["IoffeTime"]) -> "IoffeTime":
        """Independent ensembles, with the conditions that all of them state."""
        if len(members) == 1:
            return members[0]
        limits.require(
            sum(len(m.nu) for m in members), limits.MATCHED_POINTS, "points", "Cut some."
        )
        keys = [key for key in members[0].conditions if all(key in m.conditions for m in members)]
        return members[0].but(
            **{
                name: np.concatenate([getattr(m, name) for m in members])
                for name in ("nu", "imaginary", "mean", "counts")
            },
            cov=block_diagonal([m.cov for m in members]),
            conditions={key: np.concatenate([m.conditions[key] for m in members]) for key in keys},
            shared={},
        )

    def parts(self) -> set[Part]:
        imaginary = int(np.count_nonzero(self.imaginary))
        return set(PARTS[imaginary == len(self.nu) : 1 + (imaginary > 0)])

    def of_part(self, part: Part) -> Self | None:
        if part not in (held := self.parts()):
            return None
        return self if len(held) == 1 else self.only(self.imaginary == (part == "im"))

    def layout(self) -> Layout:
        part = "Im" if self.imaginary[0] else "Re"
        series = [f"$z$ = {z:.2f} fm" for z in self.conditions.get("z_fm", ())]
        return Layout((r"Ioffe time $\nu$", rf"$\mathrm{{{part}}}\,M(\nu)$"), self.nu, series)

    def exact_at_rest(self) -> float | None:
        """M(0), if it is among the points and has no error."""
        for at in (self.nu == 0).nonzero()[0].tolist():
            if not self.imaginary[at] and self.cov[at, at] <= (1e-12 * self.mean[at]) ** 2:
                return float(self.mean[at]) or None
        return None

    def with_rest_point(self, value: float) -> Self:
        """Real points, with the exact M(0) in front unless they hold it."""
        if (own := self.exact_at_rest()) is not None:
            if abs(own / value - 1) > 1e-6:
                raise InputError(
                    f"the normalization is {value:g}, but the data hold exactly M(0) = {own:g}. "
                    "Correct one, or leave the normalization out."
                )
            return self
        again = np.arange(-1, len(self.nu))
        again[0] = 0
        nu, mean, cov = self.nu[again], self.mean[again], np.zeros((len(again),) * 2)
        nu[0], mean[0], cov[1:, 1:] = 0, value, self.cov
        return self.but(
            nu=nu,
            mean=mean,
            cov=cov,
            imaginary=self.imaginary[again],
            counts=self.counts[again],
            conditions={key: values[again] for key, values in self.conditions.items()},
            shared={key: np.pad(each, ((1, 0), (0, 0))) for key, each in self.shared.items()},
        )

    def over_rest_points(self) -> Self:
        """Each point divided by the real one at nu = 0 with its z, or by the only one."""
        z, rest = self.conditions["z_fm"], np.flatnonzero((self.nu == 0) & ~self.imaginary)
        own = np.isclose(z[:, None], z[rest]) | (len(rest) == 1)
        if not own.any(axis=1).all() or not self.mean[rest].all():
            raise InputError(
                "matching is refused: 'normalization: measured' needs one real point at nu = 0, or "
                "one at every z. Add them, or state 'normalization: free'."
            )
        below = rest[own.argmax(axis=1)]
        ratio: Array = self.mean / self.mean[below]
        slopes = np.diag(1 / self.mean[below])
        slopes[np.arange(len(z)), below] -= ratio / self.mean[below]
        shared = {key: slopes @ each for key, each in self.shared.items()}
        divided = self.but(mean=ratio, cov=slopes @ self.cov @ slopes.T, shared=shared)
        return divided.only(self.nu > 0)
