"""The fits of a slice, marked with where they come from."""

from dataclasses import replace
from typing import Any

from partongp.ansatz.fit import AnsatzFit, fit_ansatz
from partongp.data.covariance import shrunk
from partongp.ensembles.data_sets import ioffe_times
from partongp.ensembles.slices import Slice
from partongp.errors import located
from partongp.fits.engine import solve
from partongp.fits.request import Request
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed


def reconstruct_slice(piece: Slice, source: dict[str, Any], position: int = 0) -> Posterior:
    """The Gaussian process. `source` is the provenance, `position` the slice's place in lists."""
    with located(f"slice {piece.name}"):
        fit = solve(
            [ioffe_times(piece.points)], Request(piece.settings, None, piece.points.normalization)
        )
    whose: dict[str, Any] = piece.points.about.get("whose", {})
    return replace(
        fit,
        quantity=replace(fit.quantity, quasi=piece.p is not None, **whose),
        doubts=[*fit.doubts, *piece.notes],
        about=piece.about | {"provenance": source, "position": position},
    )


def fit_slice_ansatz(piece: Slice, source: dict[str, Any], seed: int) -> AnsatzFit:
    """The ansatz, with replicas seeded by the configured seed, the ensemble and the slice."""
    own = derive_seed(seed, piece.points.about["ensemble"], piece.name, "ansatz")
    return replace(_ansatz(piece, own), about=piece.about | {"provenance": source | {"seed": own}})


def refit_ansatz(fit: AnsatzFit, piece: Slice) -> AnsatzFit:
    """The same fit, with the same random numbers, on other points."""
    seed = fit.about["provenance"]["seed"]
    return replace(_ansatz(replace(piece, ansatz=fit.settings), seed), about=fit.about)


def _ansatz(piece: Slice, seed: int) -> AnsatzFit:
    data = piece.points
    with located(f"slice {piece.name}"):
        settings: dict[str, Any] = dict(piece.ansatz, normalization=data.normalization, seed=seed)
        cov = shrunk(data.cov, piece.settings.shrinkage)
        return fit_ansatz(data.nu, data.mean, cov, piece.part, **settings)
