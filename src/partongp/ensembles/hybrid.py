"""An ensemble in LaMET: each momentum and part, and their extrapolation."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from partongp.arrays import errors_of, is_correlated
from partongp.data.measurements import Measurements
from partongp.data.sources import root_of, tag_of
from partongp.ensembles.data_sets import ioffe_times
from partongp.ensembles.description import Description
from partongp.errors import InputError, located
from partongp.kinds.lamet import LametKeys as LametSection
from partongp.kinds.lamet.fit import extrapolate_lamet, parted, solve_lamet
from partongp.kinds.lamet.renormalisation import fitted_mass, renormalised
from partongp.kinds.lamet.result import Lamet
from partongp.qcd.operators import operator_named
from partongp.settings import PARTS, Part
from partongp.units import HBAR_C


def own_keys(described: Description, keys: Mapping[str, Any]) -> dict[str, Any]:
    """All that a description and a caller set, for a kind of data that has one prior."""
    matching = (
        described.matching.model_dump(exclude_unset=True, exclude_none=True)
        if described.matching
        else {}
    )
    found = {"operator": described.operator} if described.operator else {}
    found |= described.reconstruction | matching.pop("reconstruction", {}) | matching | dict(keys)
    if str(found.pop("method", "hierarchical")).lower() != "hierarchical":
        raise InputError("this kind of data has a hierarchical prior of its own. Remove 'method'.")
    return {key: value for key, value in found.items() if key != "global_fits"}


class Hybrid:
    """A caller's `keys` win over the description. `p` among them picks one momentum."""

    def __init__(self, data: Measurements, described: Description, keys: Mapping[str, Any]) -> None:
        given = own_keys(described, keys)
        self._wanted, own = (
            given.pop("p", None),
            {k: given.pop(k) for k in LametSection.model_fields if k in given},
        )
        with located("lamet"):
            self._asked = asked = LametSection.parse(described.section("lamet") | own)
        self._matching, self._settings = parted(given)
        if data.z_fm is None or np.isnan(data.p).any():
            raise InputError(
                "LaMET needs the z and the p of every point, and 'lattice.spacing_fm'. Give them."
            )
        self._described, self._mass_error, self._notes = (
            described,
            asked.mass_error_gev,
            list[str](),
        )
        short = (data.p == 0) & ~data.imaginary & (data.z_fm > 0) & (data.z_fm <= asked.switch_fm)
        if short.any() and not np.allclose(data.mean[short], data.normalization or 1, rtol=1e-3):
            mass = asked.mass_gev
            if mass is None and operator_named(self._matching.operator).at_rest:
                mass, self._mass_error = fitted_mass(data, self._matching, asked.mass_range_fm)
            data = renormalised(data, asked.switch_fm, mass or 0)
            self._notes.append(
                f"The bare data are renormalised with m' = {mass or 0:.4g} +/- "
                f"{self._mass_error:.2g} GeV."
            )
        elif asked.mass_gev is not None:
            raise InputError(
                "'lamet.mass_gev' renormalises bare data, but no bare rows at p = 0 are "
                "there. Add them, or remove it."
            )
        self._data = (
            data if asked.correlation_fm is None else self._correlated(data, asked.correlation_fm)
        )
        if (
            self._matching.charge is None
            and self._matching.divided is None
            and operator_named(self._matching.operator).charge
        ):
            self._matching = self._matching.updated({"divided": True})

    def _correlated(self, data: Measurements, length: float) -> Measurements:
        if is_correlated(data.cov):
            raise InputError(
                "the data have correlations of their own. Remove 'lamet.correlation_fm'."
            )
        z, errors = data.z_fm, errors_of(data.cov)
        assert z is not None
        same = (data.p == data.p[:, None]) & (data.imaginary == data.imaginary[:, None])
        cov = np.outer(errors, errors) * np.exp(-np.abs(z - z[:, None]) / length) * same
        self._notes.append(f"A correlation exp(-|dz| / {length:g} fm) is assumed at each momentum.")
        return replace(data, cov=cov, shared={f"points {tag_of(data.mean, cov)}": root_of(cov)})

    def _momenta(self, part: Part) -> list[float]:
        data = self._data
        return [float(p) for p in np.unique(data.p[data.of_part(part) & (data.p > 0)])]

    def _fit(self, part: Part, p: float, source: Mapping[str, Any]) -> Lamet:
        data = self._data.subset(
            np.flatnonzero(self._data.of_part(part) & np.isclose(self._data.p, p, rtol=1e-5))
        )
        z, name = data.z_fm, f"{part}_p{p:g}"
        assert z is not None
        at_rest = data.mean[(z == 0) & (part == "re")]
        total = data.normalization or 1.0
        with located(f"momentum {name}"):
            if (
                len(at_rest)
                and abs(at_rest[0] - total) > 0.01 * abs(total) + 3 * errors_of(data.cov)[z == 0][0]
            ):
                raise InputError(
                    f"these data are not in the hybrid scheme: h(0) is {at_rest[0]:.3g}, and "
                    f"not {total:g}. State 'normalization'."
                )
            momentum = float(np.median(data.nu[z > 0] / z[z > 0]) * HBAR_C)
            points = ioffe_times(data, z_fm=z).but(normalization=float(total))
            fit = solve_lamet(
                points,
                momentum,
                self._asked.switch_fm,
                self._matching,
                self._settings,
                self._asked.resum,
                self._mass_error,
            )
        whose: dict[str, Any] = {
            key: getattr(self._described, key) for key in ("hadron", "flavour")
        }
        about = {**data.marks, **fit.about, **whose, "slice": f"lamet_{name}", "provenance": source}
        inner: dict[str, Any] = {
            key: replace(
                own,
                quantity=replace(own.quantity, **whose),
                about=about | {"slice": f"{key}_{name}"},
            )
            for key in ("quasi", "tail")
            if (own := getattr(fit, key))
        }
        return replace(
            fit,
            quantity=replace(fit.quantity, **whose),
            about=about,
            notes=self._notes + fit.notes,
            **inner,
        )

    def all(self, source: Mapping[str, Any]) -> dict[str, Any]:
        """By name; the extrapolation of a part, or else its highest momentum, comes first."""
        found: dict[str, Any] = {}
        for part in PARTS:
            fits = [self._fit(part, p, source) for p in reversed(self._momenta(part))]
            if len(fits) >= 3:
                limit = extrapolate_lamet(fits)
                fits.insert(
                    0,
                    replace(
                        limit,
                        about={**limit.about, "slice": f"lamet_{part}_extrapolated"},
                        notes=self._notes,
                    ),
                )
            found |= {fit.about["slice"]: fit for fit in fits}
        if not found:
            raise InputError("LaMET needs points at a momentum above 0. Add them.")
        return {
            name: replace(fit, about={**fit.about, "position": k})
            for k, (name, fit) in enumerate(found.items())
        }

    def one(self, part: Part | None, source: Mapping[str, Any]) -> Lamet:
        """The momentum that was asked for; else the extrapolation, or the only momentum."""
        part = part or ("re" if self._momenta("re") else "im")
        momenta = self._momenta(part)
        chosen = [
            p for p in momenta if self._wanted is None or np.isclose(p, self._wanted, rtol=1e-3)
        ]
        if len(chosen) == 1:
            return self._fit(part, chosen[0], source)
        if len(chosen) < 3:
            raise InputError(
                f"choose a momentum of the part '{part}' with --p: "
                f"{', '.join(f'{p:g}' for p in momenta) or 'there is none'}."
            )
        found: Lamet = self.all(source)[f"lamet_{part}_extrapolated"]
        return found

    def moments(self, central: Mapping[str, Any]) -> list[dict[str, Any]]:
        """A window has none."""
        return []
