"""The fits of a slice, marked with where they come from."""

from dataclasses import replace
from typing import Any

from partongp.ansatz.fit import AnsatzFit, fit_ansatz
from partongp.data.covariance import shrunk
from partongp.ensembles.slices import Slice
from partongp.errors import located
from partongp.gp.fit import reconstruct
from partongp.gp.posterior import Posterior
from partongp.seeds import derive_seed


def reconstruct_slice(piece: Slice, source: dict[str, Any], position: int = 0) -> Posterior:
    """The Gaussian process. `source` is the provenance, `position` the slice's place in lists."""
    data = piece.points
    with located(f"slice {piece.name}"):
        settings: dict[str, Any] = dict(piece.settings, normalization=data.normalization)
        posterior = reconstruct(data.nu, data.mean, data.cov, piece.part, **settings)
    return replace(posterior, about=piece.about | {"provenance": source, "position": position})


def fit_slice_ansatz(piece: Slice, source: dict[str, Any], seed: int) -> AnsatzFit:
    """The ansatz, with replicas seeded by the configured seed, the ensemble and the slice."""
    data = piece.points
    own = derive_seed(seed, data.about["ensemble"], piece.name, "ansatz")
    cov = shrunk(data.cov, piece.settings.shrinkage)
    with located(f"slice {piece.name}"):
        settings: dict[str, Any] = dict(piece.ansatz, normalization=data.normalization, seed=own)
        fit = fit_ansatz(data.nu, data.mean, cov, piece.part, **settings)
    return replace(fit, about=piece.about | {"provenance": source | {"seed": own}})
