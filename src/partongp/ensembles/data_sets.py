"""An ensemble's measurements as data sets, by the declaration of their kind."""

from typing import Any, TypeVar

import numpy as np

from partongp.arrays import Array
from partongp.data.measurements import Measurements
from partongp.declarations.registry import kind_named
from partongp.fits.joining import require_agreement
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.operators import standard_name

Data = TypeVar("Data", bound=DataSet)


def data_sets_of(points: Measurements, request: Request) -> list[DataSet]:
    """Each knows what its description says of it, so it can also be fitted beside others."""
    kind = kind_named(points.kind)
    if kind.fitting.select is not None:
        points = kind.fitting.select(points, request)
    for column in kind.columns:
        column.require(points.coordinate(column.name))
    return [_described(data, request) for data in kind.fitting.data_sets(points, request)]


def _described(data: DataSet, request: Request) -> DataSet:
    stated: dict[str, Any] = {key: name for key, name in request.names.items() if name}
    if "operator" in request.values:
        stated["operator"] = standard_name(request.values["operator"])
    for trait, value in stated.items():
        if measured := getattr(data, trait):
            both = {"the description": value, f"the {data.kind}": measured}
            require_agreement(trait, both, "Correct the description.")

    for key in ("shrinkage", "model_error"):
        if request.stated_above_config(key):
            stated[key] = getattr(request.settings, key)
    stated["section_keys"] = {key: value for key, value in request.values.items() if "." in key}
    return data.but(**stated)


def with_statistics(data: Data, points: Measurements, request: Request) -> Data:
    """A data set of all the points, with their samples and with the normalization that holds."""
    normalization = points.normalization if request.normalization is None else request.normalization
    return data.but(shared=points.shared, counts=points.sample_counts, normalization=normalization)


def lattice_conditions(points: Measurements) -> dict[str, Any]:
    """The spacing, the pion mass and the size of their lattice; None for what is not known."""
    size_fm = points.spacing_fm * points.sites if points.spacing_fm and points.sites else None
    return {
        "spacing_fm": points.spacing_fm,
        "pion_mass_mev": points.pion_mass_mev,
        "size_fm": size_fm,
    }


def ioffe_times(points: Measurements, z_fm: Array | None = None, **lattice: Any) -> IoffeTime:
    """All the points, with their samples. Without `z_fm` they are unmatched."""
    parts = np.where(points.imaginary, "im", "re").tolist()
    data = IoffeTime(points.nu, z_fm, points.mean, points.cov, part=parts, **lattice)
    return data.but(shared=points.shared, counts=points.sample_counts, conditions_of_caller=())
