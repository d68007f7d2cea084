"""Parton distributions from a few Fourier modes, with the Gaussian process of arXiv:2412.05227.

The names in __all__ are the public interface; docs/library.md describes them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from partongp.version import __version__

if TYPE_CHECKING:
    from partongp.ansatz.fit import AnsatzFit, fit_ansatz
    from partongp.ensembles.opened import Ensemble, read
    from partongp.errors import InputError, NoSolutionError
    from partongp.fits.arrays import fit, reconstruct, reconstruct_many, reconstruct_matched
    from partongp.kinds.gpd.data import FormFactors
    from partongp.kinds.gpd.fit import reconstruct_gpd
    from partongp.kinds.gpd.result import Gpd
    from partongp.kinds.lamet.fit import extrapolate_lamet, reconstruct_lamet
    from partongp.kinds.lamet.result import Lamet
    from partongp.observables.ioffe_time import IoffeTime
    from partongp.observables.linear import Linear
    from partongp.observables.moments import Moments
    from partongp.observables.structure_function import StructureFunction
    from partongp.publish.exports import read_export
    from partongp.qcd.quantity import Quantity
    from partongp.results.distribution import Distribution
    from partongp.results.gaussian import Gaussian
    from partongp.results.posterior import Bands, Posterior
    from partongp.storage.results import load, save

__all__ = [
    "AnsatzFit",
    "Bands",
    "Distribution",
    "Ensemble",
    "FormFactors",
    "Gaussian",
    "Gpd",
    "InputError",
    "IoffeTime",
    "Lamet",
    "Linear",
    "Moments",
    "NoSolutionError",
    "Posterior",
    "Quantity",
    "StructureFunction",
    "__version__",
    "extrapolate_lamet",
    "fit",
    "fit_ansatz",
    "load",
    "read",
    "read_export",
    "reconstruct",
    "reconstruct_gpd",
    "reconstruct_lamet",
    "reconstruct_many",
    "reconstruct_matched",
    "save",
]

# Imported on first use, so that each workflow job pays only for what it needs.
_HOMES = {
    "ansatz.fit": ("AnsatzFit", "fit_ansatz"),
    "ensembles.opened": ("Ensemble", "read"),
    "errors": ("InputError", "NoSolutionError"),
    "fits.arrays": ("fit", "reconstruct", "reconstruct_many", "reconstruct_matched"),
    "kinds.gpd.data": ("FormFactors",),
    "kinds.gpd.fit": ("reconstruct_gpd",),
    "kinds.gpd.result": ("Gpd",),
    "kinds.lamet.fit": ("extrapolate_lamet", "reconstruct_lamet"),
    "kinds.lamet.result": ("Lamet",),
    "observables.ioffe_time": ("IoffeTime",),
    "observables.linear": ("Linear",),
    "observables.moments": ("Moments",),
    "observables.structure_function": ("StructureFunction",),
    "publish.exports": ("read_export",),
    "qcd.quantity": ("Quantity",),
    "results.distribution": ("Distribution",),
    "results.gaussian": ("Gaussian",),
    "results.posterior": ("Bands", "Posterior"),
    "storage.results": ("load", "save"),
}


def __getattr__(name: str) -> object:
    for home, names in _HOMES.items():
        if name in names:
            globals()[name] = getattr(import_module(f"partongp.{home}"), name)
            return globals()[name]
    raise AttributeError(f"module 'partongp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
