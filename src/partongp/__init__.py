"""Parton distributions from a few Fourier modes, with the Gaussian process of arXiv:2412.05227.

The names in __all__ are the public interface; docs/library.md describes them.
"""

from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from partongp.version import __version__ as __version__

if TYPE_CHECKING:  # for editors and type checkers alone; a name that is not here still works
    from partongp.ansatz.fit import AnsatzFit as AnsatzFit
    from partongp.ansatz.fit import fit_ansatz as fit_ansatz
    from partongp.ensembles.opened import Ensemble as Ensemble
    from partongp.ensembles.opened import read as read
    from partongp.errors import InputError as InputError
    from partongp.errors import NoSolutionError as NoSolutionError
    from partongp.fits.arrays import fit as fit
    from partongp.fits.arrays import reconstruct as reconstruct
    from partongp.fits.arrays import reconstruct_many as reconstruct_many
    from partongp.fits.arrays import reconstruct_matched as reconstruct_matched
    from partongp.kinds.amplitude.arrays import reconstruct_amplitude as reconstruct_amplitude
    from partongp.kinds.amplitude.result import Amplitude as Amplitude
    from partongp.kinds.gpd.arrays import reconstruct_gpd as reconstruct_gpd
    from partongp.kinds.gpd.data import FormFactors as FormFactors
    from partongp.kinds.gpd.result import Gpd as Gpd
    from partongp.kinds.lamet.arrays import reconstruct_lamet as reconstruct_lamet
    from partongp.kinds.lamet.combining import combine_lamet as combine_lamet
    from partongp.kinds.lamet.extrapolation import extrapolate_lamet as extrapolate_lamet
    from partongp.kinds.lamet.result import Lamet as Lamet
    from partongp.kinds.structure_function.data import StructureFunction as StructureFunction
    from partongp.observables.ioffe_time import IoffeTime as IoffeTime
    from partongp.observables.linear import Linear as Linear
    from partongp.observables.moments import Moments as Moments
    from partongp.publish.exports import read_export as read_export
    from partongp.qcd.quantity import Quantity as Quantity
    from partongp.results.distribution import Distribution as Distribution
    from partongp.results.gaussian import Gaussian as Gaussian
    from partongp.results.posterior import Bands as Bands
    from partongp.results.posterior import Posterior as Posterior
    from partongp.storage.results import load as load
    from partongp.storage.results import save as save

# Imported on first use, so that each workflow job pays only for what it needs. The kinds of data
# declare further names.
_MODULES = {
    "partongp.ansatz.fit": ("AnsatzFit", "fit_ansatz"),
    "partongp.ensembles.opened": ("Ensemble", "read"),
    "partongp.errors": ("InputError", "NoSolutionError"),
    "partongp.fits.arrays": ("fit", "reconstruct", "reconstruct_many", "reconstruct_matched"),
    "partongp.observables.ioffe_time": ("IoffeTime",),
    "partongp.observables.linear": ("Linear",),
    "partongp.observables.moments": ("Moments",),
    "partongp.publish.exports": ("read_export",),
    "partongp.qcd.quantity": ("Quantity",),
    "partongp.results.distribution": ("Distribution",),
    "partongp.results.gaussian": ("Gaussian",),
    "partongp.results.posterior": ("Bands", "Posterior"),
    "partongp.storage.results": ("load", "save"),
}
_HOMES = {name: module for module, names in _MODULES.items() for name in names}


def _declared_homes() -> dict[str, str]:
    kinds = import_module("partongp.declarations.registry").all_kinds()
    return {offered.name: offered.module for kind in kinds for offered in kind.public}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return __dir__()
    # `from partongp import limits` asks here first, perhaps while a declaration is being imported.
    if name in _HOMES:
        home = _HOMES[name]
    elif name.startswith("_") or find_spec(f"{__name__}.{name}"):
        home = None
    else:
        home = _declared_homes().get(name)
    if home is None:
        raise AttributeError(f"module 'partongp' has no attribute {name!r}")
    globals()[name] = getattr(import_module(home), name)
    return globals()[name]


def __dir__() -> list[str]:
    return sorted([*_HOMES, *_declared_homes(), "__version__"])
