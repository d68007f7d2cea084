"""The fits of a slice, marked with where they come from."""

from dataclasses import replace
from typing import Any

from partongp.ansatz.fit import AnsatzFit, fit_ansatz
from partongp.data.covariance import shrunk
from partongp.ensembles.data_sets import ioffe_times
from partongp.ensembles.slices import Slice
from partongp.errors import located
from partongp.fits.engine import solve
from partongp.fits.idle import idle_warnings, linear_reasons
from partongp.results.posterior import Posterior
from partongp.seeds import derive_seed


def reconstruct_slice(piece: Slice, provenance: dict[str, Any], position: int = 0) -> Posterior:
    """The Gaussian process. `position` is the slice's place in lists."""
    data_sets = [ioffe_times(piece.points)]
    with located(f"slice {piece.name}"):
        fit = solve(data_sets, piece.request)
    idle = linear_reasons(data_sets, piece.request, piece.ensemble_parts)
    return replace(
        fit,
        quantity=replace(fit.quantity, quasi=piece.p is not None),
        doubts=[*fit.doubts, *piece.notes, *idle_warnings(data_sets, piece.request, idle)],
        about=piece.about | {"provenance": provenance, "position": position},
    )


def hierarchical_twin(piece: Slice) -> Slice:
    """The same slice for the method `hierarchical`, of which the user has asked nothing."""
    request = piece.request.with_settings(method="hierarchical", sigma=None)
    return replace(piece, request=replace(request, levels={}))


def fit_slice_ansatz(piece: Slice, provenance: dict[str, Any], seed: int) -> AnsatzFit:
    """The ansatz, with replicas seeded by the configured seed, the ensemble and the slice."""
    slice_seed = derive_seed(seed, piece.points.about["ensemble"], piece.name, "ansatz")
    about = piece.about | {"provenance": provenance | {"seed": slice_seed}}
    return replace(_ansatz(piece, slice_seed), about=about)


def refit_ansatz(fit: AnsatzFit, piece: Slice) -> AnsatzFit:
    """The same fit, with the same random numbers, on other points."""
    seed = fit.about["provenance"]["seed"]
    return replace(_ansatz(replace(piece, ansatz=fit.settings), seed), about=fit.about)


def _ansatz(piece: Slice, seed: int) -> AnsatzFit:
    points = piece.points
    settings: dict[str, Any] = dict(piece.ansatz, normalization=points.normalization, seed=seed)
    cov = shrunk(points.cov, piece.settings.shrinkage)
    with located(f"slice {piece.name}"):
        return fit_ansatz(points.nu, points.mean, cov, piece.part, **settings)
