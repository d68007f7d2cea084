"""The columns that say where a datum stands, and the layouts of files that they make up."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError

# The endings of a heading in GeV, MeV or their squares, each with its factor to GeV or GeV^2.
ENERGY_UNITS = {
    prefix + unit: factor
    for prefix in ("", "in")
    for units, factor in (("gev gevc gev2 gevc2 gev2c2", 1.0), ("mev", 1e-3), ("mev2", 1e-6))
    for unit in units.split()
}


@dataclass(frozen=True)
class Column:
    """A coordinate of the data. `name` is what `columns`, `select` and `cuts` call it.

    Headings and units are spelt with their letters and digits alone, in lower case. A heading may
    end in one of the `units`, each of which has its factor to `unit`: so "Q^2 [GeV^2]" is "q2gev2".
    `forms` are the headings of other quantities from which it follows, each with that step. A
    remark such as "# Q2 = 20" may state it under the names `in_remarks`.
    """

    name: str
    meaning: str
    headings: tuple[str, ...] = field(default=(), kw_only=True)  # beside its name
    unit: str = field(default="", kw_only=True)
    units: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    forms: Mapping[str, Callable[[Array], Array]] = field(default_factory=dict, kw_only=True)
    in_remarks: tuple[str, ...] = field(default=(), kw_only=True)
    zero_elsewhere: bool = field(default=False, kw_only=True)  # as kinds that lack it assume
    minimum: float = field(default=-math.inf, kw_only=True)
    maximum: float = field(default=math.inf, kw_only=True)
    allowed: str = field(default="", kw_only=True)  # that range in words, with its reason
    symmetric: bool = field(default=False, kw_only=True)  # whether only its size matters
    in_some_files: bool = field(default=False, kw_only=True)  # the other rows pass a cut on it

    @property
    def spellings(self) -> list[str]:
        """Every heading under which a file may have it."""
        return [name + unit for name in (self.name, *self.headings) for unit in ("", *self.units)]

    @property
    def other_spellings(self) -> list[str]:
        """The same for its other forms."""
        return [name + unit for name in self.forms for unit in ("", *self.units)]

    def converted(self, spelling: str, values: Array) -> Array:
        """The values under a heading as this coordinate, in our unit."""
        endings = [unit for unit in self.units if spelling.endswith(unit)]
        unit = max(endings, key=len, default="")
        values = values * self.units.get(unit, 1.0)
        step = self.forms.get(spelling) or self.forms.get(spelling.removesuffix(unit))
        return values if step is None else step(values)

    def require(self, values: Array) -> None:
        """Refuse values beyond the allowed range. Those that are not given, NaN, pass."""
        sizes = np.abs(values) if self.symmetric else values
        for end, beyond in (("min", sizes < self.minimum), ("max", sizes > self.maximum)):
            if beyond.any():
                raise InputError(
                    f"{self.name} is {values[beyond][0]:g}, but it {self.allowed}. Correct it, or "
                    f"cut such points with 'cuts: {{{self.name}_{end}: ...}}'."
                )


@dataclass(frozen=True, kw_only=True)
class FileLayout:
    """One way in which a file gives the data of a kind, by the names of its columns.

    A file that has all the `columns` of a layout is taken to be of that kind, unless its
    description says otherwise. The readers themselves take nu, z and p.
    """

    holds: str  # such as "form factors"
    columns: tuple[str, ...] = ()
    optional: tuple[str, ...] = ()
    not_all_zero: tuple[str, ...] = ()  # columns that say nothing of the kind if they are
    beside_nu_or_z: bool = False
    needs_nu: bool = False
    decisive: bool = False  # whether its columns show the kind even beside a heading such as nu


def _root(square: Array) -> Array:
    """With the sign of the square, so that a negative one is refused as a scale."""
    return np.asarray(np.sign(square) * np.sqrt(np.abs(square)))


SCALE = Column(
    "mu",
    "the MS-bar scale",
    headings=("mur", "muf", "mu0"),
    unit="GeV",
    units=ENERGY_UNITS,
    forms={
        **dict.fromkeys(("mu2", "mur2", "muf2", "mu02", "musq", "q2", "qsq", "scale2"), _root),
        **dict.fromkeys(("mugev2", "scalegev2"), _root),
        **dict.fromkeys(("q", "scale", "renormalizationscale", "renormalisationscale"), np.array),
    },
    in_remarks=("mu", "mur", "muf", "mu0", "mu2", "mur2", "muf2", "mu02", "q", "q2", "scale"),
    minimum=0.3,
    allowed="must be 0.3 GeV or more. For form factors at t = -Q2, state the section 'gpd'",
    in_some_files=True,
)
NU = Column("nu", "the Ioffe time z P", symmetric=True)
Z = Column("z", "the length of the Wilson line", unit="lattice units", symmetric=True)
P = Column("p", "the hadron's momentum", unit="lattice units", symmetric=True)
MATRIX_ELEMENTS = FileLayout(holds="matrix elements", beside_nu_or_z=True, needs_nu=True)
