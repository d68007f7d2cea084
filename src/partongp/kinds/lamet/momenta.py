"""The fits of an ensemble's momenta: each by itself, and their limit."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partongp.declarations.features import Feature
from partongp.errors import InputError, located
from partongp.fits.idle import idle_warnings
from partongp.fits.request import Request
from partongp.kinds.lamet import KIND
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.extrapolation import FEWEST_MOMENTA, extrapolate_lamet
from partongp.kinds.lamet.fit import fit_momentum
from partongp.kinds.lamet.result import Lamet
from partongp.settings import PARTS, Part


def fit_one(data_sets: Sequence[HybridPoints], request: Request, part: Part | None) -> Lamet:
    """The momentum that was asked for; else the extrapolation, or the only momentum."""
    part = part or data_sets[0].side
    momenta = _momenta_asked(data_sets, request, part)
    if len(momenta) != 1 and len(momenta) < FEWEST_MOMENTA:
        raise _choice(data_sets, part)
    return _fits_of_part(data_sets, momenta, request)[0]


def fit_all(data_sets: Sequence[HybridPoints], request: Request) -> dict[str, Lamet]:
    """By name; the extrapolation of a part, or else its highest momentum, comes first."""
    fits = []
    for part in PARTS:
        fits += _fits_of_part(data_sets, _momenta_asked(data_sets, request, part), request)
    if not fits:
        raise _choice(data_sets, data_sets[0].side)
    return {fit.about["slice"]: fit for fit in fits}


def _momenta_asked(
    data_sets: Sequence[HybridPoints], request: Request, part: Part
) -> list[HybridPoints]:
    """From the highest down."""
    curves = {(points.side, points.p) for points in data_sets}
    if len(curves) < len(data_sets) or len({points.lattice_tag for points in data_sets}) > 1:
        KIND.require(Feature.COMBINATION, "joining ensembles", "Fit each by itself.")
    wanted = request.reach.p
    momenta = [points for points in data_sets if points.side == part]
    if wanted is not None:
        momenta = [points for points in momenta if np.isclose(points.p, wanted, rtol=1e-3)]
    return sorted(momenta, key=lambda points: -points.p)


def _fits_of_part(
    data_sets: Sequence[HybridPoints], momenta: list[HybridPoints], request: Request
) -> list[Lamet]:
    idle_keys = idle_warnings(data_sets, request)
    if not request.from_files and len(momenta) == 1:
        return [fit_momentum(momenta[0], request, idle_keys)]
    fits = []
    for points in momenta:
        with located(f"momentum {points.side}_p{points.p:g}"):
            fits.append(fit_momentum(points, request, idle_keys))
    if len(fits) < FEWEST_MOMENTA:
        return fits
    return [replace(extrapolate_lamet(fits), notes=list(momenta[0].notes)), *fits]


def _choice(data_sets: Sequence[HybridPoints], part: Part) -> InputError:
    listed = ", ".join(f"{points.p:g}" for points in data_sets if points.side == part)
    return InputError(
        f"choose a momentum of the part '{part}' with --p: {listed or 'there is none'}."
    )
