"""From an ensemble's measurements to the data set of an amplitude."""

import numpy as np

from partongp.data.measurements import Measurements
from partongp.ensembles.data_sets import with_statistics
from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.kinds.amplitude import KIND
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.observables.data_set import DataSet
from partongp.units import HBAR_C


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """Both parts and all momenta, up to z_max."""
    z_fm = points.z_fm
    if z_fm is None or np.isnan(z_fm).any():
        raise InputError(
            "an amplitude needs the z of every point, in fm or with 'lattice.spacing_fm'. Give it."
        )
    conditions = {
        "z_fm": z_fm,
        "momentum_gev": points.nu * HBAR_C / np.where(z_fm > 0, z_fm, np.inf),
        "spacing_fm": points.spacing_fm,
        "pion_mass_mev": points.pion_mass_mev,
    }
    kept = request.reach.keeps(points.z, z_fm)
    if not points.nu[kept].any():
        raise InputError("no point is left within z_max. Raise it.")

    data = AmplitudePoints(conditions, points.imaginary, points.mean, points.cov)
    data = with_statistics(data, points, request).only(kept)
    return [
        data.but(operator=None if request.values.get("operator") else next(iter(KIND.operators)))
    ]
