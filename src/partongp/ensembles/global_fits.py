"""Global fits beside an MS-bar result: the same quantity, at the same scale, over the same x."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError, located
from partongp.qcd.evolution import best_loops
from partongp.qcd.hadrons import family_of, flavour_weights, particle_of, translated
from partongp.qcd.quantity import Quantity
from partongp.readers.curves import read_curve
from partongp.readers.lhapdf import LhapdfSet
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.settings import GlobalFit
from partongp.storage.stages import COMPARING
from partongp.storage.tables import Row

PULLS_AT = np.linspace(0.1, 0.8, 8)
POWERS = np.arange(4)
_X = np.concatenate([np.geomspace(1e-5, 0.05, 120, endpoint=False), np.linspace(0.05, 1, 191)])
_FORMS = {"q": (1, 0), "qbar": (0, 1), "q_minus_qbar": (1, -1), "q_plus_qbar": (1, 1)}


@dataclass(frozen=True)
class Comparison:
    """`curves` is for the figure, and `rows` has the pulls and the moments."""

    curves: dict[str, Any]
    rows: list[Row]
    warnings: list[str]


@dataclass(frozen=True)
class _Theirs:
    """`members` is indexed [member, x], over the range that the fit has.

    `local` is the same for the combination whose integral is the charge, if that is known.
    """

    x: Array
    members: Array
    local: Array | None
    statistics: Callable[[Array], tuple[Array, Array]]
    scale: float
    warnings: list[str]


def compare_with(request: GlobalFit, folder: Path, fits: Mapping[str, Fit]) -> Comparison:
    """The global fit at `request.path` below `folder`, beside the distribution that it names."""
    path, name = folder / request.path, request.distribution or next(iter(fits))
    with located(COMPARING), located(path):
        if name not in fits:
            raise InputError(f"'distribution' is {name!r}. Choose from: {', '.join(fits)}.")
        ours = fits[name]
        if not isinstance(ours, Distribution) or ours.quantity.mu is None:
            raise InputError(
                f"{name} is no MS-bar distribution. Match it, or choose another 'distribution'."
            )
        theirs = (_from_set if path.is_dir() else _from_table)(request, path, ours.quantity)
        if theirs.scale != ours.quantity.mu:
            ours = ours.evolve(theirs.scale, loops=best_loops(ours.quantity))
        members, warnings = _divided_alike(theirs, ours, path)
        low, high = ours.quantity.window or (0, 1)
        inside = (theirs.x >= low) & (theirs.x <= high)
        if np.count_nonzero(inside) < 3:
            raise InputError("has no range of x in common with our result. Choose another.")
    x, members, label = theirs.x[inside], members[:, inside], request.label or path.stem
    whole = x[0] < 1e-4 and x[-1] > 0.999
    if not whole:
        warnings.append(
            f"The moments beside {label} are over the range that both have, x from "
            f"{x[0]:.3g} to {x[-1]:.3g}."
        )
    spots = PULLS_AT[(x[0] - 1e-9 <= PULLS_AT) & (x[-1] + 1e-9 >= PULLS_AT)]
    f, error = theirs.statistics(members)
    moments, moment_errors = theirs.statistics(_moments(members, x))
    own = ours.moments(POWERS) if whole else ours.moments(POWERS, x[0], x[-1])
    at_x = ours.at(np.append(spots, x[0]))
    table = zip(
        [f"f({each:.1f})" for each in spots] + [f"moment{n}" for n in POWERS],
        [*at_x.mean[:-1], *own.mean],
        [*at_x.std[:-1], *own.std],
        [*np.interp(spots, x, f), *moments],
        [*np.interp(spots, x, error), *moment_errors],
        strict=True,
    )
    rows = [
        {"global_fit": label, "distribution": name, "scale": theirs.scale, "quantity": quantity}
        | {"ours": a, "our_error": da, "theirs": b, "their_error": db}
        | {"pull": (a - b) / np.hypot(da, db) if da > 1e-5 * abs(a) else None}
        | {"x_min": float(x[0]), "x_max": float(x[-1])}
        for quantity, a, da, b, db in table
    ]
    shown, full = x >= 0.01, np.linspace(max(low, 0.01), high, 199)
    band = ours.at(full)
    arrays = {
        "their_x": x[shown],
        "f": f[shown],
        "error": error[shown],
        "x": full,
        "mean": band.mean,
        "std": band.std,
    }
    curves = {"label": label, "distribution": name, "scale": theirs.scale}
    return Comparison(curves | {k: v.tolist() for k, v in arrays.items()}, rows, warnings)


def _from_table(request: GlobalFit, path: Path, ours: Quantity) -> _Theirs:
    curve = read_curve(path, ours.combination == "xg")
    if not (scale := request.scale or curve.scale):
        raise InputError("does not say at which scale it holds. State 'scale', in GeV.")
    ends = np.clip(curve.x[[0, -1]], _X[0], 1)
    x = np.concatenate([ends[:1], _X[(ends[0] * 1.01 < _X) & (ends[1] - 1e-3 > _X)], ends[1:]])
    f, error = curve.at(x)
    # A table has no correlations; full ones give its moments the largest error.
    local = np.array([f, f]) if ours.part == "re" else None
    return _Theirs(
        x, np.array([f, f + error]), local, lambda m: (m[0], np.abs(m[1] - m[0])), scale, []
    )


def _from_set(request: GlobalFit, path: Path, ours: Quantity) -> _Theirs:
    found = LhapdfSet(path)
    assert ours.mu is not None
    values, warnings = found.values(_X, ours.mu), list(found.warnings)
    held = ~np.isnan(next(iter(values.values()))).any(axis=0)
    own = particle_of(ours.hadron) or abs(found.particle)
    if len(families := {family_of(own), family_of(found.particle)} - {None}) > 1:
        text = f"is of another hadron than our result: {' and '.join(sorted(map(str, families)))}."
        if request.flavours is None:
            raise InputError(
                f"{text} Choose another set, or if its Particle is wrong, state 'flavours'."
            )
        warnings.append(f"The global fit {found.name} {text}")
    weights = request.flavours
    if weights is None and ours.combination != "xg":
        if (weights := flavour_weights(ours.flavour, own)) is None:
            raise InputError(f"the flavour {ours.flavour!r} names no quarks. State 'flavours'.")
        weights = translated(weights, own, found.particle)

    def combined(combination: str | None) -> Array:
        ids: dict[int, float] = {21: 1.0} if combination == "xg" else {}
        for flavour, weight in () if ids else (weights or {}).items():
            for sign, share in zip((1, -1), _FORMS[str(combination)], strict=True):
                ids[sign * flavour] = ids.get(sign * flavour, 0) + share * weight
        # As in LHAPDF, a flavour that a set lacks is 0.
        if not (present := [pid for pid in ids if pid in values]):
            raise InputError(
                f"has none of the flavours {list(ids)}. Choose 'flavours' from {list(values)}."
            )
        total = sum(ids[pid] * values[pid] for pid in present)
        return np.asarray(total / (1 if combination == "xg" else _X))[:, held]

    local = combined(ours.entry.combinations["re"])
    return _Theirs(_X[held], combined(ours.combination), local, found.statistics, ours.mu, warnings)


def _divided_alike(theirs: _Theirs, ours: Distribution, path: Path) -> tuple[Array, list[str]]:
    """Where our result is divided by its charge, each member is divided by its own."""
    if not (divisor := ours.quantity.divided_by):
        return theirs.members, list(theirs.warnings)
    x = theirs.x
    if theirs.local is None or (x[0] > 1e-3 and ours.part != "re"):
        if ours.quantity.entry.charge:
            raise InputError(f"our result is divided by {divisor}. State 'charge' to compare it.")
        said = (
            f"Our result is divided by {divisor}, and {path.name} is not. They agree only if "
            "that is 1."
        )
        return theirs.members, [*theirs.warnings, said]
    totals, said = _moments(theirs.local, x)[:, :1], "is divided by its integral"
    if x[0] > 1e-3 or x[-1] < 0.9:  # its own integral is not known, so it takes ours over its range
        totals, said = (
            totals / ours.moments(0, x[0], x[-1]).mean[0],
            "is scaled to our integral over its range",
        )
    return theirs.members / totals, [
        *theirs.warnings,
        f"{path.name} {said}, as our result is divided by {divisor}.",
    ]


def _moments(f: Array, x: Array) -> Array:
    """The integrals of x^n f over `x`, along a new last axis."""
    from scipy.integrate import simpson

    return np.asarray(simpson(f[..., None, :] * x ** POWERS[:, None], x=x))
