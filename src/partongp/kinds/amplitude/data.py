"""The data of a distribution amplitude: M(z, P) of one lattice or of several."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.kinds.amplitude.kernel import LARGEST_LAMBDA
from partongp.observables.data_set import DataSet
from partongp.observables.effects import PLAUSIBLE
from partongp.observables.phases import paired_parts, without_phase
from partongp.settings import PARTS, Part
from partongp.units import HBAR_C

_RANGES = PLAUSIBLE | {"z_fm": (0.0, 5.0), "momentum_gev": (0.0, 20.0)}
_LARGEST_SIZE = 2.0  # of M. No positive phi gives more than 1, but a renormalisation may leave some


class AmplitudePoints(DataSet):
    """`conditions` has z_fm and momentum_gev, and if known spacing_fm and pion_mass_mev."""

    kind = "matrix elements of an amplitude"
    declared_by = "amplitude"
    per_point = ("nu", "imaginary", "conditions")
    has_scale = True

    def __init__(
        self,
        conditions: Mapping[str, ArrayLike | None],
        imaginary: ArrayLike,
        mean: Any,
        cov: ArrayLike | None,
        error: ArrayLike | None = None,
        resampling: str | None = None,
        configurations: int | None = None,
    ) -> None:
        super().__init__(mean, cov, error, resampling, configurations)
        self.imaginary = self.one_each(imaginary, "part") == 1
        self.conditions = {
            key: self.one_each(values, key)
            for key, values in conditions.items()
            if values is not None
        }
        for key, values in self.conditions.items():
            low, high = _RANGES[key]
            if not low <= values.min() <= values.max() <= high:
                raise InputError(f"{key} must lie from {low:g} to {high:g}. Check its unit.")
        self.nu = self.conditions["z_fm"] * self.conditions["momentum_gev"] / HBAR_C
        limits.require(
            self.nu.max(), LARGEST_LAMBDA, "is the largest z P", "Cut the points beyond."
        )

    def parts(self) -> set[Part]:
        """The parts of M that it has."""
        return {PARTS[imaginary] for imaginary in set(self.imaginary.tolist())}

    def name_of(self, point: int) -> str:
        """Such as 'z = 0.12 fm, P = 1.7 GeV'."""
        z_fm, momentum = (self.conditions[key][point] for key in ("z_fm", "momentum_gev"))
        return f"z = {z_fm:.3g} fm, P = {momentum:.3g} GeV"

    def moving(self, rest_value: float) -> Self:
        """The points at lambda > 0 over M(0). Those at lambda = 0 must be that of a ratio."""
        ratio = self.over(rest_value)
        slack = 0.02 + 5 * errors_of(ratio.cov)
        wrong = np.where(
            self.nu == 0,
            np.abs(ratio.mean - ~self.imaginary) > slack,
            np.abs(ratio.mean) > _LARGEST_SIZE + slack,
        )
        if wrong.any():
            point = int(wrong.argmax())
            raise InputError(
                f"these data are not in the ratio scheme: M is {self.mean[point]:.3g} at "
                f"{self.name_of(point)}, but it must start from {rest_value:g} and stay of that "
                "size. Renormalise them, or state 'normalization'."
            )
        if np.count_nonzero((self.nu > 0) & ~self.imaginary) < 3:
            raise InputError(
                "an amplitude needs three or more points of Re M at z P > 0. Add some."
            )
        return ratio.only(self.nu > 0)

    def centred(self, phase: int) -> Self:
        """As the centred operator gives them, if they are exp(i phase lambda / 2) times that."""
        pairs = paired_parts(self._places(), ~self.imaginary, self.imaginary)
        return without_phase(self, phase * self.nu / 2, pairs, self.name_of)

    def has_pairs(self) -> bool:
        """Whether every point has both parts."""
        real, _ = paired_parts(self._places(), ~self.imaginary, self.imaginary)
        return 2 * len(real) == len(self.mean)

    def doubts(self) -> list[str]:
        """A point that is given twice."""
        table = np.column_stack([self._places(), self.imaginary, self.mean])
        _, first, counts = np.unique(table, axis=0, return_index=True, return_counts=True)
        if counts.max() < 2:
            return []
        name = self.name_of(first[counts.argmax()])
        return [f"The point at {name} is given twice, and counts twice. Remove one."]

    def _places(self) -> Array:
        return np.column_stack(list(self.conditions.values()))
