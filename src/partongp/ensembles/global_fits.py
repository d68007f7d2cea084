"""Global fits beside an MS-bar result: the same quantity, at the same scale, over the same x."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.errors import ComparisonError, InputError
from partongp.qcd.evolution import best_loops
from partongp.qcd.hadrons import family_of, flavour_weights, particle_of, translated
from partongp.qcd.quantity import Quantity
from partongp.readers.curves import read_curve
from partongp.readers.lhapdf import LhapdfSet
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.settings import GlobalFit
from partongp.storage.tables import Row

PULLS_AT = np.linspace(0.1, 0.8, 8)
POWERS = np.arange(4)
_X = np.concatenate([np.geomspace(1e-5, 0.05, 120, endpoint=False), np.linspace(0.05, 1, 191)])
_LEAST_X_DRAWN = 0.01
_GLUON = 21  # its PDG id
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

    @property
    def has_all_x(self) -> bool:
        return bool(self.x[0] < 1e-4 and self.x[-1] > 0.999)


def compare_with(request: GlobalFit, folder: Path, fits: Mapping[str, Fit]) -> Comparison:
    """The global fit at `request.path` below `folder`, beside the distribution that it names."""
    path = folder / request.path
    name = request.distribution or next(iter(fits))
    try:
        ours, theirs = _made_alike(request, path, _distribution_named(name, fits))
    except InputError as error:
        raise ComparisonError(f"global_fits: {path}: {error}") from None

    label = request.label or path.stem
    warnings = list(theirs.warnings)
    if not theirs.has_all_x:
        warnings.append(
            f"The moments beside {label} are over the range that both have, x from "
            f"{theirs.x[0]:.3g} to {theirs.x[-1]:.3g}."
        )
    names = {"distribution": name, "scale": theirs.scale}
    return Comparison(
        curves={"label": label, **names, **_curves(ours, theirs)},
        rows=[{"global_fit": label, **names, **row} for row in _pull_rows(ours, theirs)],
        warnings=warnings,
    )


def _distribution_named(name: str, fits: Mapping[str, Fit]) -> Distribution:
    if name not in fits:
        raise InputError(f"'distribution' is {name!r}. Choose from: {', '.join(fits)}.")
    fit = fits[name]
    if not isinstance(fit, Distribution) or fit.quantity.mu is None:
        raise InputError(
            f"{name} is no MS-bar distribution. Match it, or choose another 'distribution'."
        )
    return fit


def _made_alike(request: GlobalFit, path: Path, ours: Distribution) -> tuple[Distribution, _Theirs]:
    """Both sides at one scale, divided alike, and over the x that both have."""
    read = _from_set if path.is_dir() else _from_table
    theirs = read(request, path, ours.quantity)
    if theirs.scale != ours.quantity.mu:
        ours = ours.evolve(theirs.scale, loops=best_loops(ours.quantity))
    if ours.quantity.divided_by:
        theirs = _divided_alike(theirs, ours, path)

    low, high = ours.quantity.window or (0, 1)
    inside = (theirs.x >= low) & (theirs.x <= high)
    if np.count_nonzero(inside) < 3:
        raise InputError("has no range of x in common with our result. Choose another.")
    return ours, replace(theirs, x=theirs.x[inside], members=theirs.members[:, inside], local=None)


def _pull_rows(ours: Distribution, theirs: _Theirs) -> list[Row]:
    """f at a few x, and then its moments."""
    x = theirs.x
    f, error = theirs.statistics(theirs.members)
    numbers = []
    for spot in PULLS_AT[(x[0] - 1e-9 <= PULLS_AT) & (x[-1] + 1e-9 >= PULLS_AT)]:
        numbers.append(
            (f"f({spot:.1f})", ours.at(spot), np.interp(spot, x, f), np.interp(spot, x, error))
        )
    moments, moment_errors = theirs.statistics(_moments(theirs.members, x))
    for n in POWERS:
        moment = ours.moments(n) if theirs.has_all_x else ours.moments(n, x[0], x[-1])
        numbers.append((f"moment{n}", moment, moments[n], moment_errors[n]))

    rows = []
    for quantity, our_number, their_value, their_error in numbers:
        our_value = our_number.mean[0]
        our_error = our_number.std[0]
        pull = None  # for an exact number, such as the integral
        if our_error > 1e-5 * abs(our_value):
            pull = (our_value - their_value) / np.hypot(our_error, their_error)
        rows.append(
            {
                "quantity": quantity,
                "ours": our_value,
                "our_error": our_error,
                "theirs": their_value,
                "their_error": their_error,
                "pull": pull,
                "x_min": float(x[0]),
                "x_max": float(x[-1]),
            }
        )
    return rows


def _curves(ours: Distribution, theirs: _Theirs) -> dict[str, list[float]]:
    f, error = theirs.statistics(theirs.members)
    shown = theirs.x >= _LEAST_X_DRAWN
    low, high = ours.quantity.window or (0, 1)
    x = np.linspace(max(low, _LEAST_X_DRAWN), high, 199)
    band = ours.at(x)
    arrays = {
        "their_x": theirs.x[shown],
        "f": f[shown],
        "error": error[shown],
        "x": x,
        "mean": band.mean,
        "std": band.std,
    }
    return {name: values.tolist() for name, values in arrays.items()}


def _from_table(request: GlobalFit, path: Path, ours: Quantity) -> _Theirs:
    curve = read_curve(path, gluon=ours.combination == "xg")
    if not (scale := request.scale or curve.scale):
        raise InputError("does not say at which scale it holds. State 'scale', in GeV.")
    ends = np.clip(curve.x[[0, -1]], _X[0], 1)
    x = np.concatenate([ends[:1], _X[(ends[0] * 1.01 < _X) & (ends[1] - 1e-3 > _X)], ends[1:]])
    f, error = curve.at(x)
    # A table has no correlations; full ones give its moments the largest error.
    return _Theirs(
        x=x,
        members=np.array([f, f + error]),
        local=np.array([f, f]) if ours.part == "re" else None,
        statistics=lambda members: (members[0], np.abs(members[1] - members[0])),
        scale=scale,
        warnings=[],
    )


def _from_set(request: GlobalFit, path: Path, ours: Quantity) -> _Theirs:
    assert ours.mu is not None
    lhapdf = LhapdfSet(path)
    xf = lhapdf.values(_X, ours.mu)
    covered = ~np.isnan(next(iter(xf.values()))).any(axis=0)
    particle = particle_of(ours.hadron) or abs(lhapdf.particle)
    warnings = lhapdf.warnings + _other_hadron_warnings(request, lhapdf, particle)

    weights = request.flavours
    if weights is None and ours.combination != "xg":
        weights = flavour_weights(ours.flavour, particle)
        if weights is None:
            raise InputError(f"the flavour {ours.flavour!r} names no quarks. State 'flavours'.")
        weights = translated(weights, particle, lhapdf.particle)

    local = _combined(xf, weights or {}, ours.entry.combinations["re"])
    return _Theirs(
        x=_X[covered],
        members=_combined(xf, weights or {}, str(ours.combination))[:, covered],
        local=local[:, covered],
        statistics=lhapdf.statistics,
        scale=ours.mu,
        warnings=warnings,
    )


def _other_hadron_warnings(request: GlobalFit, lhapdf: LhapdfSet, particle: int) -> list[str]:
    """A set of another hadron is refused, unless the user has stated its flavours."""
    families = {family_of(particle), family_of(lhapdf.particle)} - {None}
    if len(families) < 2:
        return []
    fault = f"is of another hadron than our result: {' and '.join(sorted(map(str, families)))}."
    if request.flavours is None:
        raise InputError(
            f"{fault} Choose another set, or if its Particle is wrong, state 'flavours'."
        )
    return [f"The global fit {lhapdf.name} {fault}"]


def _combined(xf: dict[int, Array], weights: Mapping[int, float], combination: str) -> Array:
    """Such as q - qbar of u - d, from x f by PDG id."""
    shares: dict[int, float] = {}
    if combination == "xg":
        shares[_GLUON] = 1.0
    else:
        of_quark, of_antiquark = _FORMS[combination]
        for quark, weight in weights.items():
            shares[quark] = shares.get(quark, 0) + of_quark * weight
            shares[-quark] = shares.get(-quark, 0) + of_antiquark * weight

    present = [pdg_id for pdg_id in shares if pdg_id in xf]  # as in LHAPDF, the others are 0
    if not present:
        raise InputError(
            f"has none of the flavours {list(shares)}. Choose 'flavours' from {list(xf)}."
        )
    total = np.asarray(sum(shares[pdg_id] * xf[pdg_id] for pdg_id in present))
    return total if combination == "xg" else total / _X


def _divided_alike(theirs: _Theirs, ours: Distribution, path: Path) -> _Theirs:
    """Where our result is divided by its charge, each member is divided by its own."""
    divisor = ours.quantity.divided_by
    x = theirs.x
    if theirs.local is None or (x[0] > 1e-3 and ours.part != "re"):
        if ours.quantity.entry.charge:
            raise InputError(f"our result is divided by {divisor}. State 'charge' to compare it.")
        warning = (
            f"Our result is divided by {divisor}, and {path.name} is not. They agree only if "
            "that is 1."
        )
        return replace(theirs, warnings=[*theirs.warnings, warning])

    integrals = _moments(theirs.local, x)[:, :1]
    treatment = "is divided by its integral"
    if x[0] > 1e-3 or x[-1] < 0.9:  # its own integral is not known, so it takes ours over its range
        integrals = integrals / ours.moments(0, x[0], x[-1]).mean[0]
        treatment = "is scaled to our integral over its range"
    warning = f"{path.name} {treatment}, as our result is divided by {divisor}."
    return replace(theirs, members=theirs.members / integrals, warnings=[*theirs.warnings, warning])


def _moments(f: Array, x: Array) -> Array:
    """The integrals of x^n f over `x`, along a new last axis."""
    from scipy.integrate import simpson

    return np.asarray(simpson(f[..., None, :] * x ** POWERS[:, None], x=x))
