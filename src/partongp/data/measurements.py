"""An ensemble's points: kinematics, means and one covariance across all of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from partongp.arrays import Array, Index, Mask, is_correlated
from partongp.data.account import Entry
from partongp.data.sources import tag_of
from partongp.settings import Part


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Measurements:
    """z and p are NaN where the files do not give them.

    They are in lattice units, unless the files give fm or GeV and no lattice to convert them with.
    """

    stored_as: ClassVar[str] = "measurements"

    nu: Array
    z: Array
    p: Array
    imaginary: Mask
    mean: Array
    cov: Array
    kind: str = "ioffe_time"
    coordinates: Mapping[str, Array] = field(default_factory=dict)  # of other kinds, such as n
    samples: int = 0  # behind the covariance; 0 where the files give means
    counts: Array | None = None  # the same for each point
    shared: Mapping[str, Array] = field(default_factory=dict)  # as in sources.py
    normalization: float | None = None
    spacing_fm: float | None = None
    sites: int | None = None
    pion_mass_mev: float | None = None
    z_unit: str = "lattice"
    p_unit: str = "lattice"
    reading_error: Array | None = None  # the share of the errors that comes from reading a plot
    account: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was folded, cut or binned
    warnings: list[str] = field(default_factory=list)
    about: Mapping[str, Any] = field(default_factory=dict)

    @property
    def marks(self) -> dict[str, Any]:
        """What a result records of the data behind it."""
        return {
            "ensemble": self.about.get("ensemble"),
            "origin": self.about.get("origin"),
            "correlated": is_correlated(self.cov),
            "spacing_fm": self.spacing_fm,
            "sites": self.sites,
            "z_unit": self.z_unit,
            "p_unit": self.p_unit,
        }

    @property
    def z_fm(self) -> Array | None:
        """The separations in fm, if they are known."""
        step = 1.0 if self.z_unit == "fm" else self.spacing_fm
        return None if step is None or np.isnan(self.z).any() else self.z * step

    def __repr__(self) -> str:
        reach = "" if np.isnan(self.nu).any() else f", nu up to {self.nu.max():.3g}"
        return f"<Measurements: {len(self.nu)} points{reach}>"

    @property
    def sample_tag(self) -> str:
        """Samples of one kind and number on one lattice are taken to be the same configurations."""
        return tag_of(repr((self.spacing_fm, self.sites, self.pion_mass_mev)))

    @property
    def sample_counts(self) -> Array:
        """The number of samples behind each point, or 0."""
        return np.full(len(self.nu), float(self.samples)) if self.counts is None else self.counts

    def coordinate(self, name: str) -> Array:
        """Any coordinate of the points by its name; NaN where the files do not give it."""
        if name in ("nu", "z", "p"):
            return np.asarray(getattr(self, name))
        return self.coordinates.get(name, np.full(len(self.mean), np.nan))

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
            coordinates={key: values[points] for key, values in self.coordinates.items()},
            counts=self.sample_counts[points],
            shared={key: loadings[points] for key, loadings in self.shared.items()},
            reading_error=None if self.reading_error is None else self.reading_error[points],
        )

    def name_of(self, point: int) -> str:
        """Such as 'im, z = 3, p = 2'."""
        known = {"z": self.z[point], "p": self.p[point]}
        if np.isnan(list(known.values())).any():
            known["nu"] = self.nu[point]
        known |= {
            name: column[point] for name, column in self.coordinates.items() if " " not in name
        }
        values = [f"{key} = {value:g}" for key, value in known.items() if not np.isnan(value)]
        return ", ".join(["im" if self.imaginary[point] else "re", *values])
