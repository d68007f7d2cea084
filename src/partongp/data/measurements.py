"""An ensemble's points: kinematics, means and one covariance across all of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from partongp.arrays import Array, Index, Mask
from partongp.settings import Part


@dataclass(frozen=True, eq=False, kw_only=True)
class Measurements:
    """z and p are in lattice units, and NaN where the files do not give them."""

    nu: Array
    z: Array
    p: Array
    imaginary: Mask
    mean: Array
    cov: Array
    samples: int = 0  # behind the covariance; 0 where the files give means
    normalization: float | None = None
    spacing_fm: float | None = None
    sites: int | None = None
    notes: list[str] = field(default_factory=list)  # what was folded, cut or binned
    warnings: list[str] = field(default_factory=list)
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def marks(self) -> dict[str, Any]:
        """What a result records of the data behind it."""
        return {
            "ensemble": self.about.get("ensemble"),
            "origin": self.about.get("origin"),
            "correlated": bool(np.count_nonzero(self.cov) > np.count_nonzero(self.cov.diagonal())),
            "spacing_fm": self.spacing_fm,
            "sites": self.sites,
        }

    def of_part(self, part: Part) -> Mask:
        """Which points belong to a part."""
        return np.asarray(self.imaginary == (part == "im"))

    def subset(self, points: Index) -> "Measurements":
        """The given points, in the given order."""
        return replace(
            self,
            nu=self.nu[points],
            z=self.z[points],
            p=self.p[points],
            imaginary=self.imaginary[points],
            mean=self.mean[points],
            cov=self.cov[np.ix_(points, points)],
        )

    def name_of(self, point: int) -> str:
        """Such as 'im, z = 3, p = 2'."""
        known = {"z": self.z[point], "p": self.p[point]}
        if np.isnan(list(known.values())).any():
            known["nu"] = self.nu[point]
        values = [f"{key} = {value:g}" for key, value in known.items() if not np.isnan(value)]
        return ", ".join(["im" if self.imaginary[point] else "re", *values])
