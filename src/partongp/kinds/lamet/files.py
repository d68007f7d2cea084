"""From an ensemble's measurements, bare or renormalised, to the points of each momentum."""

import numpy as np

from partongp.arrays import Mask
from partongp.data.measurements import Measurements


def reference_rows(points: Measurements, coordinate: str) -> Mask:
    """The rows that bare data are divided by, which no limit on p or nu is meant for."""
    if coordinate == "p":
        return np.asarray(points.p == 0)
    if coordinate == "nu":
        return np.asarray((points.p == 0) | (points.z == 0))
    return np.zeros(len(points.mean), dtype=bool)
