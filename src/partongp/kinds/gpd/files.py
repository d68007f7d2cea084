"""From an ensemble's measurements to the data set of a GPD."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.errors import InputError
from partongp.kinds.gpd import MOMENTA
from partongp.kinds.gpd.data import from_momenta
from partongp.readers.source import Source
from partongp.units import HBAR_C, momentum_gev

_GEV_IN = {"GeV": 1.0, "MeV": 1e-3, "1/fm": HBAR_C}


def with_kinematics(points: Measurements, source: Source) -> Measurements:
    """Give nu, xi and t to the points that are stated by their momenta, if the mass is known."""
    mass_gev = source.section("gpd").get("mass_gev")
    if mass_gev is None:  # a keyword of the fit may still give it
        return points
    return from_hadron_momenta(points, mass_gev)


def from_hadron_momenta(points: Measurements, mass_gev: float | None) -> Measurements:
    """The same for a hadron of this mass."""
    if MOMENTA[0].name not in points.coordinates:
        return points
    unit_gev = _momentum_unit(points)
    z_fm = separations_fm(points)
    if unit_gev is None or z_fm is None or mass_gev is None:
        raise InputError(
            "points with two momenta need z, 'gpd.mass_gev', and 'lattice' with spacing_fm and "
            "sites, or else 'units' of fm and GeV. Give them."
        )
    stated = np.column_stack([points.coordinate(column.name) for column in MOMENTA])
    momenta = unit_gev * np.nan_to_num(stated)
    nu, xi, t = from_momenta(momenta[:, :3], momenta[:, 3:], z_fm / HBAR_C, mass_gev)

    def filled(name: str, derived: Array) -> Array:
        return np.where(np.isnan(stated[:, 0]), points.coordinate(name), derived)

    coordinates = {**points.coordinates, "xi": filled("xi", xi), "t": filled("t", t)}
    return replace(points, nu=filled("nu", nu), coordinates=coordinates)


def _momentum_unit(points: Measurements) -> float | None:
    """In GeV."""
    stated = points.about.get("source", {}).get("units", {}).get("p")
    if stated in _GEV_IN:
        return _GEV_IN[stated]
    if stated != "1/a" and points.spacing_fm and points.sites:
        return momentum_gev(1, points.spacing_fm, points.sites)
    return None


def separations_fm(points: Measurements) -> Array | None:
    """If every matrix element has one. Form factors need none, and get 0."""
    step = 1.0 if points.z_unit == "fm" else points.spacing_fm
    matrix_elements = np.isnan(points.coordinate("n"))
    if step is None or np.isnan(points.z[matrix_elements]).any():
        return None
    return np.nan_to_num(points.z) * step
