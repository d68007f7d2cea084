"""A kind of data in one module: Laplace transforms L(s) of f(x)."""

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.declarations.columns import Column, FileLayout
from partongp.declarations.kind import Fitting, Kind, Reading
from partongp.ensembles.data_sets import with_statistics
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet, Frame, Layout


class Laplace(DataSet):
    """L(s) = int_0^1 exp(-s x) f(x) dx."""

    kind = "Laplace transforms"
    declared_by = "laplace"
    per_point = ("s",)
    has_scale = True
    s: Array

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to the data."""
        rows = frame.grid.integral_rows(lambda s, x: np.exp(-s * x), self.s, order=8)
        return frame.at_scale(rows, self.mu)

    def layout(self) -> Layout:
        """The labels of its figure, and where each datum stands."""
        return Layout(("$s$", "$L(s)$"), self.s)


def data_sets(points: Measurements, request: Request) -> list[DataSet]:
    """From the rows of a file."""
    data = Laplace(points.mean, points.cov, None).but(s=points.coordinate("s"))
    return [with_statistics(data, points, request)]


KIND = Kind(
    name="laplace",
    title="Laplace transforms",
    page="development.md",
    columns=(Column("s", "the conjugate of x", minimum=0, allowed="must not be negative"),),
    reading=Reading(layouts=(FileLayout(holds="Laplace transforms", columns=("s",)),)),
    fitting=Fitting(data_sets=data_sets),
)
