"""The lattice of an ensemble, and nu, z and p of its points in one set of units."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from partongp.arrays import Array, Mask
from partongp.data.account import Entry
from partongp.errors import InputError
from partongp.readers.block import Block
from partongp.readers.source import Lattice, Source
from partongp.units import HBAR_C, SAME_LATTICE, in_standard_unit, momentum_gev

_PHYSICAL = {"z": "fm", "p": "GeV"}
_ROUNDING = 0.006  # of a z in fm or a P in GeV, absolute or relative


@dataclass
class Coordinates:
    """z and p are in lattice units wherever the lattice allows it; `units` says which they have."""

    blocks: list[Block]
    source: Source
    needs_nu: Mask  # of each point
    account: list[Entry] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.lattice = self._one_lattice()
        spacing = self.lattice.spacing_fm
        sites = self.lattice.sites
        # One lattice unit in fm and in GeV.
        self._step = {"z": spacing, "p": spacing and sites and momentum_gev(1, spacing, sites)}
        self.units: dict[str, str] = {}
        self.z = self._joined("z")
        self.p = self._joined("p")
        self.nu = np.concatenate([block.nu for block in self.blocks])
        if self.needs_nu.any():
            self._complete([place for block in self.blocks for place in block.places])

    def _one_lattice(self) -> Lattice:
        stated = [("the description", self.source.lattice)]
        stated += [(block.file, block.lattice) for block in self.blocks if block.lattice]
        first_stated: dict[str, tuple[str, Any]] = {}
        for place, lattice in stated:
            for key, value in lattice.model_dump(exclude_none=True).items():
                first_place, first = first_stated.setdefault(key, (place, value))
                if abs(value - first) > (0 if key == "sites" else SAME_LATTICE * first):
                    raise InputError(
                        f"{place}: has {key} = {value:g}, but {first_place} has {first:g}. One "
                        "ensemble has one lattice. Correct 'lattice', or split the ensemble."
                    )
        words = ", ".join(f"{key} = {value:g}" for key, (_, value) in first_stated.items())
        self.account.append(Entry("stated", "lattice", words or "none"))
        return Lattice.parse({key: value for key, (_, value) in first_stated.items()})

    def _joined(self, name: str) -> Array:
        pieces = [self._converted(block, name) for block in self.blocks]
        units = {unit for values, unit in pieces if not np.isnan(values).all()}
        if len(units) > 1:
            raise InputError(
                f"{self.blocks[0].file}: the files give {name} in different units. State the "
                "lattice (--sites, --spacing-fm), so that they can be converted."
            )
        self.units[name] = units.pop() if units else "lattice"
        return np.concatenate([values for values, _ in pieces])

    def _converted(self, block: Block, name: str) -> tuple[Array, str]:
        """z or p of a block in lattice units if possible, and the unit that it then has."""
        values: Array = getattr(block, name)
        if np.isnan(values).all():
            return values, "lattice"
        in_file = block.units.get(name)
        described = getattr(self.source.units, name)
        factor, unit = in_standard_unit(name, 1, described)
        if in_file and unit and in_file != unit:
            raise InputError(
                f"{block.file}: gives {name} in {in_file}, but 'units' says {described}. "
                "Remove one."
            )
        if in_file:
            unit = in_file
        else:
            values = values * factor
        self._check_twin(block, name, values)

        words = str(in_file or described)
        final_unit = "lattice"
        if unit in (None, "lattice"):
            words = "lattice units"
        elif unit == "1/a":
            if self.lattice.sites is None:
                raise InputError(f"{block.file}: gives a p, so state 'lattice.sites' (--sites).")
            values = self._whole(values * self.lattice.sites / (2 * np.pi), 0.02)[0]
        elif step := self._step[name]:
            values, remark = self._in_steps(block, name, values, step)
            words += remark
        else:
            final_unit = _PHYSICAL[name]

        if unit is None:
            self._doubt(name, values)
        self.account.append(Entry("stated" if unit else "assumed", f"unit of {name}", words))
        return values, final_unit

    def _in_steps(self, block: Block, name: str, values: Array, step: float) -> tuple[Array, str]:
        """Values in fm or GeV as multiples of the lattice's unit, and a remark for the account."""
        steps, whole = self._whole(values / step, _ROUNDING / step)
        remark = f"; one lattice unit is {step:.4g} {_PHYSICAL[name]}"
        if whole:
            remark += ", and they are whole numbers of it to their digits"
        elif name == "z":
            self.warnings.append(
                f"z in {block.name} is no multiple of the spacing {step:g} fm. Check "
                "'lattice.spacing_fm' and the unit of z."
            )
        return steps, remark

    def _whole(self, values: Array, rounding: float) -> tuple[Array, bool]:
        gaps = np.abs(values - np.round(values))
        whole = not np.any(gaps > np.maximum(min(rounding, 0.1), _ROUNDING * np.abs(values)))
        return np.round(values) if whole else values, whole

    def _doubt(self, name: str, values: Array) -> None:
        """Twisted momenta need not be whole, but far more often the unit was left out."""
        if (odd := np.abs(values - np.round(values)) > 1e-6).any():
            unit = _PHYSICAL[name]
            self.warnings.append(
                f"{name} = {values[odd][0]:g} is not whole and looks like {unit}, but is taken in "
                f"lattice units. Say which it is: 'units: {{{name}: {unit}}}' (--set "
                f"units.{name}={unit}, with --spacing-fm), or --set units.{name}=lattice."
            )

    def _check_twin(self, block: Block, name: str, values: Array) -> None:
        """Two columns for one quantity must differ by one lattice unit."""
        if (twin := block.physical.get(name)) is not None and (step := self._step[name]):
            ratios = (1, step, 1 / step)
            if not any(np.allclose(twin, values * r, rtol=0.02, atol=_ROUNDING) for r in ratios):
                self.warnings.append(
                    f"The two columns of {name} in {block.name} disagree for this lattice. "
                    "Check them and 'lattice'."
                )

    def _nu_per_step(self) -> float | None:
        """nu / (z p), if the units and the lattice fix it."""
        spacing = self.lattice.spacing_fm
        sites = self.lattice.sites
        if self.units["p"] == "GeV":
            length = 1.0 if self.units["z"] == "fm" else spacing
            return length and length / HBAR_C
        return 2 * np.pi / sites if sites and self.units["z"] == "lattice" else None

    def _complete(self, places: list[str]) -> None:
        """Fill in nu = z p, or a whole z from the same relation; check it where all are given."""
        rate = self._nu_per_step()
        given = ~np.isnan(self.nu)
        self._check_nu(rate)
        if rate is not None:
            unit = rate * self.p
            self.nu = np.where(given, self.nu, unit * self.z)
            steps = self.nu / np.where(unit == 0, np.nan, unit)
            lacking = np.isnan(self.z)
            if lacking.any() and np.all(np.abs(steps - np.round(steps))[lacking] < 0.01):
                self.z = np.where(lacking, np.round(steps), self.z)
                self.account.append(
                    Entry("assumed", "z", "from nu and p, since it comes out whole")
                )
        unknown = np.isnan(self.nu) & self.needs_nu
        if unknown.any():
            needed = "sites: ...}' (or --sites)"
            if "GeV" in self.units.values() or "fm" in self.units.values():
                needed = "spacing_fm: ..., sites: ...}' (or --spacing-fm and --sites)"
            raise InputError(
                f"{places[unknown.argmax()]}: nu is unknown. Give nu, or z and p (--set "
                f"p=...) together with 'lattice: {{{needed}. {self._columns()}"
            )
        origin = "as given" if given[self.needs_nu].all() else "from z and p"
        self.account.append(Entry("stated", "nu", origin))

    def _columns(self) -> str:
        names = [repr(name[:60]) for name in self.blocks[0].headings]
        return f"The columns are {', '.join(names[:20])}; see --columns." if names else ""

    def _check_nu(self, rate: float | None) -> None:
        product = np.abs(self.z * self.p)
        nu = np.abs(self.nu)
        known = ~np.isnan(product * nu)
        if not np.any(product[known] > 0):
            return
        fitted = np.median(nu[known & (product > 0)] / product[known & (product > 0)])
        expected = product * (fitted if rate is None else rate)
        if (off := known & (np.abs(nu - expected) > 0.01 * (1 + expected))).any():
            at = int(off.argmax())
            self.warnings.append(
                f"At z = {self.z[at]:g}, p = {self.p[at]:g} the file has nu = {nu[at]:g}, but z "
                f"and p give {expected[at]:.4g}. The file's nu is used; check 'sites' and 'units'."
            )
