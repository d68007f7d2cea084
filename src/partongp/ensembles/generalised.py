"""An ensemble of a GPD: points with xi and t, form factors, or both."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from partongp.data.measurements import Measurements
from partongp.ensembles.description import Description
from partongp.ensembles.hybrid import own_keys
from partongp.errors import InputError, located
from partongp.kinds.gpd import GpdKeys as GpdSection
from partongp.kinds.gpd.data import GpdData
from partongp.kinds.gpd.files import from_hadron_momenta, separations_fm
from partongp.kinds.gpd.fit import NUCLEON_MASS, solve_gpd
from partongp.kinds.gpd.result import Gpd
from partongp.settings import PARTS, Part


class Generalised:
    """A caller's `keys` win over the description."""

    def __init__(self, data: Measurements, described: Description, keys: Mapping[str, Any]) -> None:
        self._keys = own_keys(described, keys)
        own = {key: self._keys.pop(key) for key in GpdSection.model_fields if key in self._keys}
        if not described.section("gpd") and "amplitude" not in own:
            raise InputError(
                "say which amplitude these data are, as in 'gpd: {amplitude: H}' (--set "
                "gpd.amplitude=H)."
            )
        with located("gpd"):
            self._asked = GpdSection.parse(described.section("gpd") | own)
        data = from_hadron_momenta(data, self._asked.mass_gev)
        self._n, xi, t = (data.coordinate(key) for key in ("n", "xi", "t"))
        self._waves, nu, z = np.isnan(self._n), data.nu, separations_fm(data)
        self._matched = (
            bool(self._keys.keys() - {"shrinkage", "model_error"}) or not self._waves.all()
        )
        if self._matched and self._waves.any() and z is None:
            raise InputError(
                "matching needs the z of every point, and 'lattice.spacing_fm'. Give them."
            )
        sign = np.where((nu < 0) & data.imaginary, -1.0, 1.0)
        size = data.spacing_fm and data.sites and data.spacing_fm * data.sites
        lattice: dict[str, Any] = {
            "z_fm": None if z is None else np.abs(z),
            "spacing_fm": data.spacing_fm,
            "pion_mass_mev": data.pion_mass_mev,
            "size_fm": size,
        }
        whole = GpdData(
            np.abs(np.nan_to_num(nu)),
            np.nan_to_num(xi),
            t,
            sign * data.mean,
            data.cov * np.outer(sign, sign),
            n=self._n,
            **(lattice if self._matched else {}),
        )
        self._data, self._described, self._whole = (
            data,
            described,
            whole.but(counts=data.sample_counts),
        )

    def _parts(self) -> list[Part]:
        if self._waves.any():
            return [part for part in PARTS if (self._waves & self._data.of_part(part)).any()]
        return (
            ["re"]
            if self._keys.get("no_sea")
            else [PARTS[k] for k in np.unique(self._n % 2).astype(int)]
        )

    def one(self, part: Part | None, source: Mapping[str, Any]) -> Gpd:
        """The GPD of one part."""
        data, part = self._data, part or self._parts()[0]
        if part not in self._parts():
            raise InputError(f"the data hold nothing of the part '{part}'. Fit the other.")
        own = self._whole.only(~self._waves | data.of_part(part))
        mass = self._asked.mass_gev or NUCLEON_MASS
        fit = solve_gpd(
            [own], part, data.normalization, self._asked.amplitude, mass, dict(self._keys)
        )
        whose: dict[str, Any] = {
            key: getattr(self._described, key) for key in ("hadron", "flavour")
        }
        about = data.marks | whose | {"slice": f"gpd_{part}", "provenance": source}
        return replace(fit, quantity=replace(fit.quantity, **whose), about=about)

    def all(self, source: Mapping[str, Any]) -> dict[str, Any]:
        """The forward limit of each part, and then its GPD."""
        gpds = [self.one(part, source) for part in self._parts()]
        found = {f"forward_{fit.part}": fit.forward() for fit in gpds}
        found = {
            name: replace(fit, about={**fit.about, "slice": name, "position": k})
            for k, (name, fit) in enumerate(found.items())
        }
        return {**found, **{f"gpd/{fit.part}": fit for fit in gpds}}

    def moments(self, central: Mapping[str, Any]) -> list[dict[str, Any]]:
        """The form factors are among the exports."""
        return []
