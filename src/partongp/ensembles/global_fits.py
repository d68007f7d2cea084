"""Global fits beside a matched result: the same distribution at the same scale."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError, located
from partongp.gp.posterior import Distribution
from partongp.matching.evolution import evolve
from partongp.matching.operators import Operator, operator_named
from partongp.readers.curves import read_curve
from partongp.readers.lhapdf import LhapdfSet
from partongp.settings import GlobalFit
from partongp.storage.tables import Row

PULLS_AT = np.linspace(0.1, 0.8, 8)
POWERS = np.arange(4)
_X = np.concatenate([np.geomspace(1e-5, 0.05, 120, endpoint=False), np.linspace(0.05, 1, 191)])


@dataclass(frozen=True)
class Comparison:
    """`curves` is for the figure, and `rows` has the pulls and the moments."""

    curves: dict[str, Any]
    rows: list[Row]
    warnings: list[str]


def compare_with(request: GlobalFit, folder: Path, fits: dict[str, Distribution]) -> Comparison:
    """The global fit at `request.path` below `folder`, beside the distribution that it names."""
    path, name = folder / request.path, request.distribution or next(iter(fits))
    with located(path):
        if name not in fits:
            raise InputError(f"'distribution' is {name!r}. Choose from: {', '.join(fits)}.")
        ours, warnings = fits[name], list[str]()
        assert ours.matching is not None
        operator, scale = operator_named(ours.matching.operator), ours.matching.mu
        if path.is_dir():
            lhapdf = LhapdfSet(path)
            members = lhapdf.values(_weights(request, operator, name), _X, scale)
            members = members if name == "xg" else members / _X
            (f, error), warnings = lhapdf.statistics(members), lhapdf.warnings
            moments, moment_errors = lhapdf.statistics(_moments(members))
        else:
            f, error, stated = read_curve(path, _X)
            if (scale := request.scale or stated or 0) == 0:
                raise InputError("does not say at which scale it holds. State 'scale', in GeV.")
            # A table has no correlations; full ones give the largest error.
            moments, moment_errors = _moments(f), _moments(error)
            if scale != ours.matching.mu:
                ours = evolve(ours, scale, loops=1 if operator.splitting == "tensor" else 2)
        divisor = 1.0
        if (
            operator.charge
            and ours.matching
            and ours.matching.charge is None
            and not ours.about.get("free_normalization")
        ):
            if name != operator.names["re"]:
                raise InputError(
                    f"our result is divided by {operator.charge}. State 'charge' to compare it."
                )
            divisor = moments[0]
            warnings.append(
                f"{path.name} is divided by its integral, as our result is by {operator.charge}."
            )
    f, error, moments, moment_errors = (
        each / divisor for each in (f, error, moments, moment_errors)
    )
    label, at_x, own = request.label or path.stem, ours.at(PULLS_AT), ours.moments(POWERS)
    quantities = [f"f({x:.1f})" for x in PULLS_AT] + [f"moment{n}" for n in POWERS]
    table = zip(
        quantities,
        [*at_x.mean, *own.mean],
        [*at_x.std, *own.std],
        [*np.interp(PULLS_AT, _X, f), *moments],
        np.abs([*np.interp(PULLS_AT, _X, error), *moment_errors]),
        strict=True,
    )
    rows = [
        {"global_fit": label, "distribution": name, "scale": scale, "quantity": quantity}
        | {"ours": a, "our_error": da, "theirs": b, "their_error": db}
        | {"pull": (a - b) / np.hypot(da, db) if da > 1e-5 * abs(a) else None}
        for quantity, a, da, b, db in table
    ]
    shown = _X >= 0.01
    band = ours.at(_X[shown])
    arrays = {
        "x": _X[shown],
        "f": f[shown],
        "error": np.abs(error[shown]),
        "mean": band.mean,
        "std": band.std,
    }
    curves = {"label": label, "distribution": name, "scale": scale} | {
        k: v.tolist() for k, v in arrays.items()
    }
    return Comparison(curves, rows, warnings)


def _weights(request: GlobalFit, operator: Operator, name: str) -> dict[int, float]:
    """The weight of each PDG id."""
    if name == "xg":
        return {21: 1.0}
    forms = {"q": (1, 0), "qbar": (0, 1), "q_minus_qbar": (1, -1), "q_plus_qbar": (1, 1)}
    weights: dict[int, float] = {}
    for flavour, weight in request.flavours.items():
        for sign, share in zip((1, -1), forms[name.removeprefix(operator.stem)], strict=True):
            if share:
                weights[sign * flavour] = weights.get(sign * flavour, 0) + share * weight
    return weights


def _moments(f: Array) -> Array:
    """The integrals of x^n f from x = 1e-5, along a new last axis."""
    from scipy.integrate import simpson

    return np.asarray(simpson(f[..., None, :] * _X ** POWERS[:, None], x=_X))
