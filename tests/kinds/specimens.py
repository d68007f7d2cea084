"""For each kind of data, a small synthetic table with its truth. A new kind adds one entry.

No truth comes from the code under test: those of Ioffe times and moments are closed forms, and the
others come from plain quadrature.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

import partongp
from partongp.kinds.gpd.truths import Truth, goloskokov_kroll, kinematics
from tests.pairs import amplitude, hybrid, truth

X = np.array([0.3, 0.5, 0.7])
OPERATOR = "unpolarized_nonsinglet"


@dataclass(frozen=True, kw_only=True)
class Specimen:
    """`table` has the kind's columns, and noiseless `mean` and `error`.

    `from_arrays` fits its rows by the kind's own function, with keywords for the values.
    """

    table: pd.DataFrame
    description: dict
    from_arrays: Callable
    values: np.ndarray  # the true f at X
    first_moment: float | None
    constant_in_first_moment: float = 0.0  # the part of it that does not evolve
    coordinate: str  # one that can be cut
    section_trials: dict = field(default_factory=dict)  # another value for each key of its section


def _ioffe_times():
    z, p = (grid.ravel() for grid in np.mgrid[1:4, 1:6])
    nu = 2 * np.pi * p * z / 24
    mean = truth.matrix_element(nu, 0.08 * z, "re", OPERATOR, 1)
    table = pd.DataFrame({"z": z, "p": p, "part": "re", "mean": mean, "error": 2e-3 * nu})

    def from_arrays(rows, **keys):
        nu = 2 * np.pi * rows["p"] * rows["z"] / 24
        keys = {"normalization": 1, "method": "hierarchical"} | keys
        return partongp.reconstruct_matched(nu, 0.08 * rows["z"], **keys)

    return Specimen(
        table=table,
        description={
            "lattice": {"sites": 24, "spacing_fm": 0.08},
            "normalization": 1,
            "slices": [],
            "reconstruction": {"method": "hierarchical"},
            "matching": {"operator": OPERATOR},
        },
        from_arrays=from_arrays,
        values=truth.f(X, "re"),
        first_moment=truth.moment(1, "re"),
        coordinate="p",
    )


def _of_data_set(make, **defaults):
    """For a kind whose arrays go through a data set and `fit`."""

    def from_arrays(rows, **keys):
        of_data = [key for key in ("mean", "cov", "error", "resampling") if key in keys]
        data = make(rows, **{key: keys.pop(key) for key in of_data})
        return partongp.fit(data, **defaults | keys)

    return from_arrays


def _moments():
    n = np.array([2, 4, 6, 8])
    mean = truth.moment(n, "re")
    return Specimen(
        table=pd.DataFrame({"n": n, "mean": mean, "error": 0.01 * n * mean}),
        description={"normalization": 1},
        from_arrays=_of_data_set(
            lambda rows, **values: partongp.Moments(rows["n"], **values), normalization=1
        ),
        values=truth.f(X, "re"),
        first_moment=truth.moment(1, "re"),
        coordinate="n",
        section_trials={"ratio_to": 10, "mu": 3, "power": "n-1"},
    )


def _structure_function():
    x = np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7])
    mean = truth.structure_function(x, 30.0)
    return Specimen(
        table=pd.DataFrame({"x": x, "q2": 30.0, "mean": mean, "error": 0.02 * mean}),
        description={},
        from_arrays=_of_data_set(
            lambda rows, **values: partongp.StructureFunction(rows["x"], rows["q2"], **values)
        ),
        values=truth.f(X, "im"),
        first_moment=truth.moment(1, "im"),
        coordinate="x",
        section_trials={
            "target_mass": 0,
            "w2_min": 15,
            "independent": ["energy"],
            "measured": "F2p-F2d",
        },
    )


def _lamet():
    table = hybrid.table(lambda x: truth.f(x, "re"), OPERATOR, [5])[1::2]
    momentum = 2 * np.pi * 5 * 0.1973269804 / 2.4
    return Specimen(
        table=table.reset_index(drop=True),
        description={"lattice": hybrid.LATTICE, "normalization": 1, "lamet": {"switch_fm": 0.2}},
        from_arrays=lambda rows, **keys: partongp.reconstruct_lamet(
            0.05 * rows["z"], momentum, **keys
        ),
        values=truth.f(X, "re"),
        first_moment=None,
        coordinate="z",
        section_trials={
            "switch_fm": 0.3,
            "mass_gev": 0.5,
            "mass_error_gev": 0.05,
            "mass_range_fm": [0.1, 0.3],
            "resum": True,
            "correlation_fm": 0.3,
        },
    )


def _amplitude():
    moments = {1: -0.08, 2: 0.15}
    z, p = (grid.ravel() for grid in np.mgrid[1:7, 4:7:2])
    nu = 2 * np.pi * p * z / 32
    m = amplitude.matrix_element(moments, nu, 0.08 * z)
    table = pd.concat(
        pd.DataFrame({"z": z, "p": p, "part": part, "mean": mean, "error": 2e-3 * nu})
        for part, mean in (("re", m.real), ("im", m.imag))
    )

    def from_arrays(rows, **keys):
        for key in keys.keys() & {"mean", "error"}:
            real, imaginary = np.split(np.asarray(keys[key]), 2, axis=-1)
            keys[key] = real + 1j * imaginary
        momenta = 2 * np.pi * p * 0.1973269804 / (32 * 0.08)
        return partongp.reconstruct_amplitude(0.08 * z, momenta, spacing_fm=0.08, **keys)

    return Specimen(
        table=table.reset_index(drop=True),
        description={"lattice": {"sites": 32, "spacing_fm": 0.08}, "amplitude": {"phase": 0}},
        from_arrays=from_arrays,
        values=amplitude.phi(moments, X),
        first_moment=0.5 + 0.3 * moments[1],
        constant_in_first_moment=0.5,
        coordinate="z",
        section_trials={"phase": 1, "gegenbauer": [{"n": 2, "value": 0.15, "error": 0.01}]},
    )


def _gpd():
    model = Truth(goloskokov_kroll()).normalised()
    points = {key: values[1::5] for key, values in kinematics(100).items()}
    where = {key: points[key] for key in ("nu", "xi", "t")}
    mean = model.matrix_elements(*where.values(), "re", points["z_fm"])
    columns = {"z [fm]": points["z_fm"], "part": "re", "mean": mean, "error": points["error"]}

    def from_arrays(rows, **keys):
        return partongp.reconstruct_gpd(
            rows["nu"], rows["xi"], rows["t"], z_fm=rows["z [fm]"], **keys
        )

    return Specimen(
        table=pd.DataFrame(where | columns),
        description={"normalization": 1, "gpd": {"amplitude": "H"}, "operator": OPERATOR},
        from_arrays=from_arrays,
        values=model.at(X, 0, 0, "re"),
        first_moment=model.moment(1, 0, 0),
        coordinate="xi",
        section_trials={
            "amplitude": "E",
            "mass_gev": 3,
            "phase": 1,
            "d_term": False,
            "power": "n-1",
        },
    )


SPECIMENS = {
    "ioffe_time": _ioffe_times(),
    "moments": _moments(),
    "structure_function": _structure_function(),
    "lamet": _lamet(),
    "gpd": _gpd(),
    "amplitude": _amplitude(),
}
