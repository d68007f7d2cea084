"""The data of LaMET: one part of h(z) at one momentum, in the hybrid scheme."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import ClassVar

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.operators import OPERATORS
from partongp.settings import Part

_LARGEST_MOMENTUM = 20  # GeV
_LARGEST_LAMBDA = 120  # where the Fourier integral of kernel.py has faded out
_LARGEST_SWITCH = 0.5  # fm


@dataclass(frozen=True, eq=False, kw_only=True)
class StoredPoints:
    """The points behind the result of one momentum, so that it can join a fit of several."""

    stored_as: ClassVar[str] = "hybrid_points"

    nu: Array
    z_fm: Array
    mean: Array
    cov: Array
    counts: Array
    shared: Mapping[str, Array]
    normalization: float
    momentum_gev: float
    p: float
    mass_error_gev: float
    lattice_tag: str = ""
    spacing_fm: float | None = None
    pion_mass_mev: float | None = None
    size_fm: float | None = None

    def as_data_set(self, part: Part, switch_fm: float) -> "HybridPoints":
        """As they were given."""
        traits = dict(vars(self))
        points = HybridPoints(traits.pop("nu"), traits.pop("z_fm"), self.mean, self.cov, part=part)
        keys = {"lamet.switch_fm": switch_fm, "lamet.mass_error_gev": traits.pop("mass_error_gev")}
        return points.but(section_keys=keys, **traits)


class HybridPoints(IoffeTime):
    """Their `nu` is lambda = z P, and their `normalization` is h(0)."""

    kind = "hybrid matrix elements"
    declared_by = "lamet"

    momentum_gev: float
    p: float  # the same as the files give it, which names the result
    lattice_tag = ""  # tells lattices apart, if the data come from files
    spacing_fm: float | None = None
    pion_mass_mev: float | None = None
    size_fm: float | None = None
    fitted_mass_error_gev: float | None = None  # if m' was fitted to bare data
    mass_fit: Array | None = None  # the table of that fit
    notes: tuple[str, ...] = ()
    reading_doubts: tuple[str, ...] = ()

    @property
    def side(self) -> Part:
        """Their one part."""
        return "im" if self.imaginary[0] else "re"

    @property
    def label(self) -> str:
        """Its part and its momentum."""
        return f"{self.side.title()} h at P = {self.momentum_gev:.3g} GeV"

    def stored(self, mass_error_gev: float) -> "StoredPoints":
        """What a result keeps of them."""
        names = [field.name for field in fields(StoredPoints) if hasattr(self, field.name)]
        return StoredPoints(
            z_fm=self.conditions["z_fm"],
            mass_error_gev=mass_error_gev,
            **{name: getattr(self, name) for name in names},
        )

    def doubts(self) -> list[str]:
        """Those that the reading of its files has raised."""
        return list(self.reading_doubts)

    def require_hybrid(self, operator: str, switch_fm: float) -> None:
        """Refuse what cannot be matched in the hybrid scheme."""
        if OPERATORS[operator].at_rest is None:
            known = ", ".join(name for name, entry in OPERATORS.items() if entry.at_rest)
            raise InputError(f"LaMET has no kernel for '{operator}' here. Choose from: {known}.")
        if switch_fm > _LARGEST_SWITCH:
            raise InputError(
                f"switch_fm must be a perturbative distance, up to {_LARGEST_SWITCH} fm. Check its "
                "unit."
            )
        if self.momentum_gev > _LARGEST_MOMENTUM or self.nu.max() > _LARGEST_LAMBDA:
            raise InputError(
                f"P must be up to {_LARGEST_MOMENTUM} GeV, and z P up to {_LARGEST_LAMBDA}. Check "
                "that z is in fm and P in GeV."
            )
        if not isinstance(self.normalization, float) or not self.normalization:
            raise InputError("LaMET needs h(0) as a number other than 0. State 'normalization'.")
        if np.count_nonzero(self.nu) < 3:
            raise InputError("LaMET needs three or more points at z > 0. Add some.")
        self._require_smooth_start(self.normalization)

    def _require_smooth_start(self, rest_value: float) -> None:
        """No distribution on [0, 1] falls from 1 faster than cos(lambda) does."""
        h = self.mean / rest_value
        slack = 0.02 + 5 * errors_of(self.cov) / abs(rest_value)
        start, room = (0, 1.5 * self.nu) if self.side == "im" else (1, 0.5 * self.nu**2)
        impossible = np.flatnonzero((np.abs(h - start) > room + slack) | (np.abs(h) > 1.5 + slack))
        if impossible.size:
            first = impossible[self.nu[impossible].argmin()]
            raise InputError(
                f"these data are not in the hybrid scheme: h = {self.mean[first]:.3g} at z P = "
                f"{self.nu[first]:.3g}, but it must start smoothly from {start * rest_value:g} and "
                "stay of that size. For bare data, add the rows at p = 0 to an ensemble; else "
                "check 'part' and 'normalization'."
            )
