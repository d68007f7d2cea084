"""The fits of LaMET's curves: each momentum by itself, their limit, and one fit of them all."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partongp.declarations.keys import EFFECT_SIZES
from partongp.errors import InputError, located
from partongp.fits.idle import idle_warnings
from partongp.fits.request import Request
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.extrapolation import FEWEST_MOMENTA, extrapolate_lamet
from partongp.kinds.lamet.fit import fit_momentum
from partongp.kinds.lamet.joint_fit import fit_jointly
from partongp.kinds.lamet.result import Lamet
from partongp.settings import PARTS, Part

_NO_JOINT_FIT = "the effects of the lattice enter only the joint fit of several momenta or lattices"


def fit_one(data_sets: Sequence[HybridPoints], request: Request, part: Part | None) -> Lamet:
    """The momentum that was asked for, or the only one; or else the limit of them all."""
    part = part or data_sets[0].side
    curves = _curves_asked(data_sets, request, part)
    if not curves:
        raise _choice(data_sets, part)
    if is_combination(data_sets) or len(curves) == 2:
        return joint_fit(data_sets, curves, request, _separate_fits(curves, request, []))
    idle = dict.fromkeys((*EFFECT_SIZES, "smoothness"), _NO_JOINT_FIT)
    separate = _separate_fits(curves, request, idle_warnings(data_sets, request, idle))
    return separate[0] if len(separate) == 1 else _extrapolated(separate, curves)


def fit_all(data_sets: Sequence[HybridPoints], request: Request) -> dict[str, Lamet]:
    """By name. What `fit_one` gives of a part comes before its other results."""
    fits = []
    for part in PARTS:
        curves = _curves_asked(data_sets, request, part)
        if len(curves) == 1 or (curves and is_combination(data_sets)):
            fits.append(fit_one(data_sets, request, part))
        elif curves:
            separate = _separate_fits(curves, request, idle_warnings(data_sets, request))
            if len(curves) >= FEWEST_MOMENTA:
                fits.append(_extrapolated(separate, curves))
            fits += [joint_fit(data_sets, curves, request, separate), *separate]
    if not fits:
        raise _choice(data_sets, data_sets[0].side)
    return {fit.about["slice"]: fit for fit in fits}


def is_combination(data_sets: Sequence[HybridPoints]) -> bool:
    """Whether they are of several ensembles, or of the one member of a combination."""
    curves = {(points.lattice_tag, points.side, points.p) for points in data_sets}
    lattices = {points.lattice_tag for points in data_sets}
    return len(curves) < len(data_sets) or len(lattices) > 1 or data_sets[0].member is not None


def goes_to_physical_point(data_sets: Sequence[HybridPoints], request: Request) -> bool:
    """A description is of one lattice, whose effects its user turns on."""
    return is_combination(data_sets) or not request.from_files


def joint_fit(
    data_sets: Sequence[HybridPoints],
    curves: Sequence[HybridPoints],
    request: Request,
    separate: Sequence[Lamet],
) -> Lamet:
    """Of `curves`, which are those of one part among the data sets."""
    doubts = idle_warnings(data_sets, request)
    fit = fit_jointly(
        curves,
        request,
        doubts,
        separate,
        to_physical_point=goes_to_physical_point(data_sets, request),
    )
    if any("LaMET, resummed" in alone.quantity.remarks for alone in separate):
        fit.notes.append(
            "The joint fit is matched at fixed order; 'resum' serves each momentum alone."
        )
    return fit


def _curves_asked(
    data_sets: Sequence[HybridPoints], request: Request, part: Part
) -> list[HybridPoints]:
    """From the highest momentum down."""
    wanted = request.reach.p
    curves = [points for points in data_sets if points.side == part]
    if wanted is not None:
        curves = [points for points in curves if np.isclose(points.p, wanted, rtol=1e-3)]
    return sorted(curves, key=lambda points: -points.p)


def _separate_fits(
    curves: list[HybridPoints], request: Request, idle_keys: list[str]
) -> list[Lamet]:
    """No effect of the lattice enters these."""
    request = replace(request.with_matching(**dict.fromkeys(EFFECT_SIZES, 0)), home=request.home)
    if not request.from_files and len(curves) == 1:
        return [fit_momentum(curves[0], request, idle_keys)]
    fits = []
    for points in curves:
        with located(points.name if points.member else f"momentum {points.side}_p{points.p:g}"):
            fits.append(fit_momentum(points, request, idle_keys))
    return fits


def _extrapolated(separate: list[Lamet], curves: list[HybridPoints]) -> Lamet:
    return replace(extrapolate_lamet(separate), notes=list(curves[0].notes))


def _choice(data_sets: Sequence[HybridPoints], part: Part) -> InputError:
    listed = ", ".join(f"{points.p:g}" for points in data_sets if points.side == part)
    return InputError(
        f"choose a momentum of the part '{part}' with --p: {listed or 'there is none'}."
    )
