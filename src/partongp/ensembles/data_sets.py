"""An ensemble's measurements as the data sets that a fit takes."""

from typing import Any

import numpy as np

from partongp.data.measurements import Measurements
from partongp.ensembles.description import Description
from partongp.errors import InputError
from partongp.kinds.moments import MomentKeys
from partongp.kinds.structure_function import StructureKeys
from partongp.observables.data_set import DataSet
from partongp.observables.ioffe_time import IoffeTime, Normalization
from partongp.observables.moments import Moments
from partongp.observables.structure_function import StructureFunction, invariant_mass

_REDUCED = (
    "the kernel is for reduced data, whose M(0) is the same at every z. If these are, state "
    "'normalization' (1, or your exact M(0)). If they are bare, set 'reduce: true'. Or under "
    "'matching' give 'normalization: measured' to divide by the points at nu = 0, or "
    "'normalization: free' to leave M(0) to the fit"
)


def ioffe_times(data: Measurements, **conditions: Any) -> IoffeTime:
    """All the points. Without `conditions` they are unmatched."""
    parts = np.where(data.imaginary, "im", "re").tolist()
    points = IoffeTime(
        data.nu, conditions.pop("z_fm", None), data.mean, data.cov, part=parts, **conditions
    )
    return points.but(shared=data.shared, counts=data.sample_counts)


def data_sets_of(
    data: Measurements,
    described: Description,
    normalization: Normalization = None,
    z_max: float | None = None,
    z_max_fm: float | None = None,
) -> list[DataSet]:
    """For an MS-bar fit. The last three arguments are for Ioffe times."""
    if data.kind == "ioffe_time":
        return [_matchable(data, normalization, z_max, z_max_fm)]
    if data.kind not in _OTHERS:
        raise InputError(f"data of the kind '{data.kind}' are fitted by themselves. Take them out.")
    found = _OTHERS[data.kind](data, described)
    return [each.but(name=each.name or data.about.get("ensemble")) for each in found]


def _matchable(
    data: Measurements, normalization: Normalization, z_max: float | None, z_max_fm: float | None
) -> IoffeTime:
    normalization = data.normalization if normalization is None else normalization
    z_fm, reason = data.z_fm, None
    if np.isnan(data.z).any():
        reason = "the kernel needs the z of every point, and the files do not give it"
    elif z_fm is None:
        reason = "the kernel needs z in fm, and 'lattice' gives no spacing_fm (--spacing-fm)"
    elif not normalization:
        reason = _REDUCED
    if reason or z_fm is None or not normalization:
        raise InputError(f"matching is refused: {reason}. Correct that, or remove 'matching'.")
    size = data.spacing_fm and data.sites and data.spacing_fm * data.sites
    points = ioffe_times(
        data, z_fm=z_fm, spacing_fm=data.spacing_fm, pion_mass_mev=data.pion_mass_mev, size_fm=size
    )
    kept = (data.z <= (z_max or np.inf)) & (z_fm <= (z_max_fm or np.inf) * (1 + 1e-9))
    if not isinstance(normalization, str):
        at_rest, errors = kept & (data.nu == 0) & ~data.imaginary, np.sqrt(data.cov.diagonal())
        if np.any(
            at_rest & (np.abs(data.mean - normalization) > 5 * errors + 1e-6 * abs(normalization))
        ):
            raise InputError(
                f"matching is refused: the points at nu = 0 are not {normalization:g}, and "
                f"{_REDUCED}."
            )
        kept &= ~(at_rest & (errors > 0))
    if not data.nu[kept].any():
        raise InputError("matching: no point is left within z_max. Raise it.")
    return points.only(kept).but(normalization=normalization)


def _moments(data: Measurements, described: Description) -> list[DataSet]:
    own, stated = (
        MomentKeys.parse(described.section("observable")),
        "part stated" in data.coordinates,
    )
    scales = data.coordinates.get("mu", np.full(len(data.mean), own.mu or np.nan))
    if own.mu and not np.allclose(scales, own.mu):
        raise InputError("the column mu and 'observable.mu' differ. Remove one.")
    whole = Moments(data.coordinates["n"], data.mean, data.cov, ratio_to=own.ratio_to)
    whole = whole.but(shared=data.shared, counts=data.sample_counts)
    groups = dict.fromkeys(
        zip(np.nan_to_num(scales).tolist(), (data.imaginary & stated).tolist(), strict=True)
    )
    found: list[DataSet] = []
    for mu, imaginary in groups:
        kept = (np.nan_to_num(scales) == mu) & ((data.imaginary & stated) == imaginary)
        if data.cov[np.ix_(kept, ~kept)].any():
            raise InputError(
                "correlated moments must have one scale and one stated part. Split the file."
            )
        part = ("im" if imaginary else "re") if stated else None
        name = (
            f"{data.about.get('ensemble')} at {mu:g} GeV{f', {part}' * stated}"
            if len(groups) > 1
            else None
        )
        found.append(whole.only(kept).but(mu=mu or None, part=part, name=name))
    return found


def _structure_function(data: Measurements, described: Description) -> list[DataSet]:
    x, q2, own = (
        data.coordinates["x"],
        data.coordinates["q2"],
        StructureKeys.parse(described.section("observable")),
    )
    shifts: dict[str, Any] = {
        share: {k.partition(" ")[2]: v for k, v in data.coordinates.items() if k.startswith(share)}
        for share in ("correlated", "relative")
    }
    whole = StructureFunction(x, q2, data.mean, data.cov, target_mass=own.target_mass, **shifts)
    if not (kept := invariant_mass(x, q2) > own.w2_min).any():
        raise InputError("'observable.w2_min' leaves no point. Lower it.")
    return [whole.but(shared=data.shared, counts=data.sample_counts).only(kept)]


_OTHERS = {"moments": _moments, "structure_function": _structure_function}
