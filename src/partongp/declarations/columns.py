"""The columns that say where a datum stands, and the layouts of files that they make up."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError


@dataclass(frozen=True)
class Column:
    """A coordinate of the data. `name` is what `columns`, `select` and `cuts` call it.

    Headings and units are spelt with their letters and digits alone, in lower case. A heading may
    end in one of the `units`, each of which has its factor to `unit`: so "Q^2 [GeV^2]" is "q2gev2".
    """

    name: str
    meaning: str
    headings: tuple[str, ...] = field(default=(), kw_only=True)  # beside its name
    unit: str = field(default="", kw_only=True)
    units: Mapping[str, float] = field(default_factory=dict, kw_only=True)
    minimum: float = field(default=-math.inf, kw_only=True)
    maximum: float = field(default=math.inf, kw_only=True)
    allowed: str = field(default="", kw_only=True)  # that range in words, with its reason
    symmetric: bool = field(default=False, kw_only=True)  # whether only its size matters
    in_some_files: bool = field(default=False, kw_only=True)  # the other rows pass a cut on it

    @property
    def spellings(self) -> list[str]:
        """Every heading under which a file may have it."""
        return [name + unit for name in (self.name, *self.headings) for unit in ("", *self.units)]

    def factor(self, spelling: str) -> float:
        """From the unit that a heading ends in to ours."""
        endings = [unit for unit in self.units if spelling.endswith(unit)]
        return self.units[max(endings, key=len)] if endings else 1.0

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


NU = Column("nu", "the Ioffe time z P", symmetric=True)
Z = Column("z", "the length of the Wilson line", unit="lattice units", symmetric=True)
P = Column("p", "the hadron's momentum", unit="lattice units", symmetric=True)
MATRIX_ELEMENTS = FileLayout(holds="matrix elements", beside_nu_or_z=True, needs_nu=True)
