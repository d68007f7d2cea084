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
    from partongp.gp.fit import reconstruct, reconstruct_many
    from partongp.gp.posterior import Bands, Distribution, Gaussian, Posterior
    from partongp.matching.fit import reconstruct_matched
    from partongp.publish.exports import read_export
    from partongp.storage.results import load, save

__all__ = [
    "AnsatzFit",
    "Bands",
    "Distribution",
    "Ensemble",
    "Gaussian",
    "InputError",
    "NoSolutionError",
    "Posterior",
    "__version__",
    "fit_ansatz",
    "load",
    "read",
    "read_export",
    "reconstruct",
    "reconstruct_many",
    "reconstruct_matched",
    "save",
]

# Imported on first use, so that each workflow job pays only for what it needs.
_HOMES = {
    "ansatz.fit": ("AnsatzFit", "fit_ansatz"),
    "ensembles.opened": ("Ensemble", "read"),
    "errors": ("InputError", "NoSolutionError"),
    "gp.fit": ("reconstruct", "reconstruct_many"),
    "gp.posterior": ("Bands", "Distribution", "Gaussian", "Posterior"),
    "matching.fit": ("reconstruct_matched",),
    "publish.exports": ("read_export",),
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
