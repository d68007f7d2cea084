"""From an ensemble's measurements to the data set of a GPD."""

from dataclasses import replace

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import lattice_conditions, with_statistics
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.gpd import MOMENTA, GpdKeys
from partongp.kinds.gpd.data import GpdData, from_momenta
from partongp.observables.data_set import DataSet
from partongp.readers.source import Source
from partongp.units import HBAR_C, momentum_gev

_GEV_IN = {"GeV": 1.0, "MeV": 1e-3, "1/fm": HBAR_C}


def with_kinematics(points: Measurements, source: Source) -> Measurements:
    """Give nu, xi and t to the points that are stated by their momenta, if the mass is known."""
    if "mu" in points.coordinates and np.allclose(
        points.coordinate("mu") ** 2, -points.coordinate("t")
    ):
        # A column Q2 beside t may say the same again, and is then no scale.
        others = {key: values for key, values in points.coordinates.items() if key != "mu"}
        points = replace(points, coordinates=others)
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


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """One data set, since samples may link the form factors to the matrix elements."""
    mass_gev = (
        request.section("gpd", GpdKeys).mass_gev if "gpd.mass_gev" in request.values else None
    )
    points = from_hadron_momenta(points, mass_gev)
    is_form_factor = ~np.isnan(points.coordinate("n"))

    conditions = {}
    if (request.asks_for_matching or is_form_factor.any()) and not is_form_factor.all():
        z_fm = separations_fm(points)
        if z_fm is None:
            raise InputError(
                "matching needs the z of every point, and 'lattice.spacing_fm'. Give them."
            )
        conditions = {"z_fm": np.abs(z_fm), **lattice_conditions(points)}

    # Im M is odd in nu.
    sign = np.where((points.nu < 0) & points.imaginary, -1.0, 1.0)
    folded = replace(
        points,
        mean=sign * points.mean,
        cov=np.outer(sign, sign) * points.cov,
        shared={key: sign[:, None] * loadings for key, loadings in points.shared.items()},
    )
    data = GpdData(
        np.abs(np.nan_to_num(points.nu)),
        np.nan_to_num(points.coordinate("xi")),
        points.coordinate("t"),
        folded.mean,
        folded.cov,
        imaginary=points.imaginary,
        **conditions,
    )
    data.set_form_factors(is_form_factor, np.nan_to_num(points.coordinate("n")))
    data.set_scales(points.coordinate("mu"))
    return [with_statistics(data, folded, request).but(conditions_of_caller=())]
