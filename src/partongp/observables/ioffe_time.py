"""Lattice matrix elements M(nu, z^2), of one part or of both."""

from collections.abc import Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Mask, block_diagonal
from partongp.data.points import checked_points
from partongp.data.sources import Loadings
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.observables.data_set import DataSet, Layout, checked_count, from_samples
from partongp.settings import Part, checked_part

_EARLY_NU = 2  # up to which Im M is about nu <x>


def opposes_rest_value(nu: Array, mean: Array, errors: Array, rest_value: float) -> bool:
    """Whether Im M starts with the other sign than M(0), as it does with exp(-i nu x)."""
    early = (nu > 0) & (nu < _EARLY_NU)
    return bool(early.any() and np.all(np.sign(rest_value) * mean[early] < -2 * errors[early]))


@with_shared_parameters
class IoffeTime(DataSet):
    """Reduced lattice matrix elements M(nu, z^2), as a data set for `fit`.

    Several of these in one fit are independent ensembles that share the lattice's effects.

    Parameters
    ----------
    nu : array_like
        The Ioffe times z P, in any order and none negative.
    z_fm : array_like or None
        The separation of each point in fm, or one for all. With None the fit is not matched.
    mean : array_like
        M in the ratio scheme.
    {errors}
    part : str or sequence of str, default "re"
        "re" or "im", for all points or for each.
    {lattice}
    {samples}
    name : str, optional
        What results and warnings call this data set.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> partongp.IoffeTime(nu, 0.2, mean, error=0.01, name="coarse")
    <IoffeTime: 8 data>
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
        self.nu = points.nu
        self.mean = points.means
        self.cov = points.cov
        self.name = name
        self.shared = shared
        self.counts = np.full(len(self.nu), float(count))
        if isinstance(part, str) or not np.iterable(part):
            self.imaginary = np.full(len(self.nu), checked_part(str(part)) == "im")
        else:
            self.imaginary = points.per_point([checked_part(p) == "im" for p in part], "part") == 1
        given = dict(z_fm=z_fm, spacing_fm=spacing_fm, pion_mass_mev=pion_mass_mev, size_fm=size_fm)
        stated = {
            key: points.per_point(value, key) for key, value in given.items() if value is not None
        }
        self.set_conditions(stated, spacing_fm)
        self.has_scale = z_fm is not None

    @classmethod
    def joined(cls, members: Sequence["IoffeTime"]) -> "IoffeTime":
        """Independent ensembles, with the conditions that all of them state."""
        if len(members) == 1:
            return members[0]
        limits.require(
            sum(len(member.nu) for member in members), limits.MATCHED_POINTS, "points", "Cut some."
        )
        keys = [
            key
            for key in members[0].conditions
            if all(key in member.conditions for member in members)
        ]
        return members[0].but(
            **{
                name: np.concatenate([getattr(member, name) for member in members])
                for name in ("nu", "imaginary", "mean", "counts")
            },
            cov=block_diagonal([member.cov for member in members]),
            conditions={
                key: np.concatenate([member.conditions[key] for member in members]) for key in keys
            },
            shared={},
        )

    def parts(self) -> set[Part]:
        """The parts of M that it has points of."""
        imaginary = np.count_nonzero(self.imaginary)
        if imaginary == 0:
            return {"re"}
        return {"im"} if imaginary == len(self.nu) else {"re", "im"}

    def of_part(self, part: Part) -> Self | None:
        """Its points of one part, if it has any."""
        parts = self.parts()
        if part not in parts:
            return None
        return self if len(parts) == 1 else self.only(self.imaginary == (part == "im"))

    def imaginary_data(self) -> Mask:
        """The points of Im M."""
        return self.imaginary

    def layout(self) -> Layout:
        """M against nu, with a series for each z."""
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
        """The points, with the exact M(0) in front unless they hold it."""
        if (in_data := self.exact_at_rest()) is not None:
            if abs(in_data / value - 1) > 1e-6:
                raise InputError(
                    f"the normalization is {value:g}, but the data hold exactly "
                    f"M(0) = {in_data:g}. Correct one, or leave the normalization out."
                )
            return self
        first_twice = np.arange(-1, len(self.nu))
        first_twice[0] = 0
        nu = self.nu[first_twice]
        mean = self.mean[first_twice]
        cov = np.zeros((len(first_twice),) * 2)
        nu[0] = 0
        mean[0] = value
        cov[1:, 1:] = self.cov
        return self.but(
            nu=nu,
            mean=mean,
            cov=cov,
            imaginary=np.append([False], self.imaginary),
            counts=self.counts[first_twice],
            conditions={key: values[first_twice] for key, values in self.conditions.items()},
            shared={
                key: np.pad(loadings, ((1, 0), (0, 0))) for key, loadings in self.shared.items()
            },
        )

    def over_rest_points(self) -> Self:
        """Each point divided by the real one at nu = 0 with its z, or by the only one."""
        z = self.conditions["z_fm"]
        rest = np.flatnonzero((self.nu == 0) & ~self.imaginary)
        same_z = np.isclose(z[:, None], z[rest]) | (len(rest) == 1)
        if not same_z.any(axis=1).all() or not self.mean[rest].all():
            raise InputError(
                "matching is refused: 'normalization: measured' needs one real point at nu = 0, or "
                "one at every z. Add them, or state 'normalization: free'."
            )
        divisor = rest[same_z.argmax(axis=1)]
        ratio: Array = self.mean / self.mean[divisor]
        slopes = np.diag(1 / self.mean[divisor])
        slopes[np.arange(len(z)), divisor] -= ratio / self.mean[divisor]
        shared = {key: slopes @ loadings for key, loadings in self.shared.items()}
        divided = self.but(mean=ratio, cov=slopes @ self.cov @ slopes.T, shared=shared)
        return divided.only(self.nu > 0)
