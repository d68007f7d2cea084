"""The paper's fits and claims again, on points that might as well have been the real ones.

Digitised points have no correlations, and each was read with an error. Neither can be undone, but
one can see whether a verdict depends on them. The correlation models are assumed, not measured.
"""

import json
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import is_correlated
from partongp.atomic import write_text
from partongp.config import Correlation, Robustness
from partongp.data.measurements import Measurements
from partongp.ensembles.fits import reconstruct_slice, refit_ansatz
from partongp.ensembles.slices import require_slices
from partongp.paper.catalog import fit_requests
from partongp.paper.claims import claims
from partongp.paper.slices import request_of
from partongp.paper.stored import Stored
from partongp.seeds import derive_seed
from partongp.settings import AnsatzSettings

Variation = dict[str, Any]


def with_correlations(data: Measurements, model: Correlation, low_momenta: int) -> Measurements:
    """The statistical errors of each part correlated by (a factor in p) times across_z^|z - z'|."""
    reading = 0 * data.mean if data.reading_error is None else data.reading_error**2
    errors = np.sqrt(np.maximum(data.cov.diagonal() - reading, 0))
    low = data.p <= low_momenta
    in_p = np.where(low[:, None] == low, model.within, model.between)
    in_p[data.p[:, None] == data.p] = 1
    correlation = in_p * model.across_z ** np.abs(data.z[:, None] - data.z)
    correlation *= data.imaginary[:, None] == data.imaginary
    return replace(data, cov=correlation * np.outer(errors, errors) + np.diag(reading))


def correlations(data: Measurements, settings: Robustness, seed: int) -> dict[str, Measurements]:
    """Nothing for data that have their own correlations."""
    if is_correlated(data.cov):
        return {}
    return {
        k: with_correlations(data, model, settings.low_momenta)
        for k, model in settings.correlations.items()
    }


def redraws(data: Measurements, settings: Robustness, seed: int) -> dict[str, Measurements]:
    """Each point moved evenly within the interval that it was read from, if it was read."""
    if data.reading_error is None:
        return {}
    rng = np.random.default_rng(derive_seed(seed, "redraws"))
    moves = 3**0.5 * data.reading_error * rng.uniform(-1, 1, (settings.redraws, len(data.nu)))
    return {f"redraw {k}": replace(data, mean=data.mean + move) for k, move in enumerate(moves, 1)}


VARIATIONS: dict[str, Callable[[Measurements, Robustness, int], dict[str, Measurements]]] = {
    "correlations": correlations,
    "redraws": redraws,
}


def redone(stored: Stored, name: str, data: Measurements) -> Variation:
    """Every claim and band, with the fits to this ensemble made again on `data`."""
    fits = dict(stored.fits)
    ansatz = dict(stored.ansatz)
    for key, wanted in fit_requests(stored.paper).items():
        old = fits[key]
        if all(old.about[mark] == data.about[mark] for mark in ("origin", "ensemble")):
            piece = require_slices(data, request_of(wanted), old.settings, AnsatzSettings())[0]
            fits[key] = replace(reconstruct_slice(piece, {}), about=old.about)
            if key in ansatz:
                ansatz[key] = refit_ansatz(ansatz[key], piece)
    new_claims = claims(replace(stored, fits=fits, ansatz=ansatz))
    return {
        "name": name,
        "assumed": True,
        "claims": {
            claim.key: {"verdict": claim.verdict, "numbers": list(map(float, claim.numbers))}
            for claim in new_claims
        },
        "bands": {key: [fit.mean.tolist(), fit.std.tolist()] for key, fit in fits.items()},
    }


def write_variations(path: Path, variations: list[Variation]) -> None:
    """As JSON."""
    write_text(path, json.dumps(variations))


def read_variations(paths: Iterable[Path]) -> list[Variation]:
    """Those of all the files."""
    return [variation for path in paths for variation in json.loads(path.read_bytes())]
