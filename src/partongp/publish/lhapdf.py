"""A matched quark distribution as an LHAPDF6 set with symmetric Hessian members."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import yaml

from partongp.arrays import Array, block_diagonal
from partongp.atomic import write_text
from partongp.data.sources import cross_covariance
from partongp.qcd.coupling import THRESHOLDS, alpha_s_at
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.hadrons import particle_of
from partongp.results.distribution import Distribution
from partongp.results.gaussian import TRUNCATION
from partongp.results.labels import data_mark
from partongp.results.posterior import Posterior
from partongp.version import __version__

X = np.concatenate([np.geomspace(0.01, 0.1, 45, endpoint=False), np.linspace(0.1, 1, 181)])
Q_RANGE = (1.5, 100.0)  # GeV; the scale of the matching is always within it
_Z_MASS = 91.1876  # GeV (Particle Data Group)
_LOST_VARIANCE = 0.004  # with the modes that are dropped, at any knot


def write_lhapdf(
    folder: Path, fits: Mapping[str, Distribution], *, truncation: bool = False
) -> Path | None:
    """The set's folder below `folder`; None for results that cannot be evolved.

    With `truncation`, the members hold that error too.
    """
    parts = [fit for fit in fits.values() if _evolves_alone(fit)]
    if not parts:
        return None
    assert parts[0].matching is not None
    scales = _scales(parts[0].matching.mu)

    # By the sign in q +- qbar.
    combinations = {}
    shifts = np.split(_modes(parts, truncation=truncation), len(parts))
    for fit, its_shifts in zip(parts, shifts, strict=True):
        sign = fit.quantity.entry.signs[fit.part or "re"]
        combinations[sign] = _evolved(fit, its_shifts, scales)
    minus = combinations[-1] if -1 in combinations else np.zeros_like(combinations[1])
    plus = combinations.get(1, minus)
    flavours = np.stack([(plus - minus) / 2, (plus + minus) / 2], axis=2)
    count = _needed([*combinations.values(), flavours])

    name = "partongp_" + re.sub(r"[^A-Za-z0-9_]", "_", parts[0].about.get("ensemble") or "fit")
    central = flavours[..., 0]
    write_text(folder / name / f"{name}_0000.dat", _member_text(central, scales, "central"))
    for member in range(1, count + 1):
        text = _member_text(central + flavours[..., member], scales, "error")
        write_text(folder / name / f"{name}_{member:04}.dat", text)
    description = _description(parts, sorted(combinations), truncation=truncation)
    write_text(folder / name / f"{name}.info", _info_text(parts[0], description, scales, count))
    return folder / name


def _evolved(fit: Distribution, shifts: Array, scales: Array) -> Array:
    """x f, indexed [x, Q, member]. The members after the first are the shifts."""
    rows = X[:, None] * fit.grid.interpolation_rows(X)
    members = np.column_stack([fit.mean, shifts])
    tables = []
    for q in scales:
        matrix = evolution(fit.quantity, q, loops=best_loops(fit.quantity)).matrix(fit.grid)
        tables.append(rows @ (matrix @ members))
    return np.stack(tables, axis=1)


def _member_text(xf: Array, scales: Array, role: str) -> str:
    """`xf` is indexed [x, Q, flavour], with qbar before q."""
    head = f"PdfType: {role}\nFormat: lhagrid1\n---\n{_line(X)}\n{_line(scales)}\n-2 2\n"
    body = ("%.7e %.7e\n" * (xf.size // 2)) % tuple(xf.ravel().tolist())
    return f"{head}{body}---\n"


def _info_text(fit: Distribution, description: str, scales: Array, count: int) -> str:
    matching = fit.matching
    assert matching is not None
    info = {
        "SetDesc": description,
        "SetIndex": 0,  # for a set with no number of LHAPDF's; NeoPDF needs the key
        "Authors": f"partongp {__version__}",
        "Reference": "arXiv:2412.05227",
        "Format": "lhagrid1",
        "DataVersion": 1,
        "Particle": particle_of(fit.quantity.hadron),
        "Flavors": [-2, 2],
        "NumMembers": count + 1,
        "ErrorType": "symmhessian",
        "ErrorConfLevel": 68.268949,
        "XMin": float(X[0]),
        "XMax": 1.0,
        "QMin": float(scales[0]),
        "QMax": float(scales[-1]),
        "Extrapolator": "error",  # by default, LHAPDF makes up values beyond the knots in silence
        "OrderQCD": best_loops(fit.quantity) - 1,
        "FlavorScheme": "variable",
        "NumFlavors": 5,
        **dict(zip(("MCharm", "MBottom", "MTop"), THRESHOLDS, strict=True)),
        "MZ": _Z_MASS,
        "AlphaS_MZ": alpha_s_at(matching, _Z_MASS),
        "AlphaS_OrderQCD": 1,
        "AlphaS_Type": "ipol",
        "AlphaS_Qs": scales.tolist(),
        "AlphaS_Vals": [alpha_s_at(matching, q) for q in scales.tolist()],
    }
    return yaml.safe_dump(info, sort_keys=False, default_flow_style=None, width=10**6)


def _evolves_alone(fit: Distribution) -> bool:
    """Whether it is q - qbar or q + qbar in MS-bar, for all x up to 1."""
    quantity = fit.quantity
    is_whole = fit.x[-1] == 1 and not (quantity.window or quantity.formula)
    return bool(is_whole and fit.matching and fit.part and quantity.entry.splitting)


def _scales(mu: float) -> Array:
    """Even steps in ln ln Q, with mu among them."""
    ends = np.array([min(Q_RANGE[0], mu), max(Q_RANGE[1], mu)])
    floor = ends[0] / 4
    steps = floor * np.exp(np.geomspace(np.log(4), np.log(ends[1] / floor), 14))
    return np.sort(np.append(steps[np.abs(np.log(steps / mu)) > 0.05].round(4), mu))


def _line(values: Array) -> str:
    return " ".join(f"{value:.9e}" for value in values)


def _modes(parts: list[Distribution], *, truncation: bool) -> Array:
    """Columns whose products are the covariance of all parts, the most important first."""
    further_sources = TRUNCATION if truncation else ()
    covariances = [
        fit.cov + sum(fit.budget.get(source, 0) for source in further_sources) for fit in parts
    ]
    cov = block_diagonal(covariances)
    size = len(parts[0].x)
    if len(parts) == 2:
        cross = cross_covariance(parts[0].shared, parts[1].shared, (size, size))
        cov[:size, size:] = cross
        cov[size:, :size] = cross.T
    scale = np.sqrt(np.maximum(cov.diagonal(), 1e-20 * cov.max()))
    values, vectors = np.linalg.eigh(cov / scale / scale[:, None])
    kept = np.flatnonzero(values > 1e-9)[::-1][:300]
    return np.asarray(scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))


def _needed(tables: list[Array]) -> int:
    """The fewest modes that keep the variance of every table, short of x = 1."""
    total = np.concatenate(
        [
            np.cumsum(table[:-1, ..., 1:] ** 2, axis=-1).reshape(-1, table.shape[-1] - 1)
            for table in tables
        ]
    )
    return int((total >= (1 - _LOST_VARIANCE) * total[:, -1:]).all(axis=0).argmax()) + 1


def _description(parts: list[Distribution], signs: list[int], *, truncation: bool) -> str:
    fit = parts[0]
    loops = best_loops(fit.quantity)
    content = {
        (-1, 1): "Id 2 is q and id -2 is qbar",
        (-1,): "Only q - qbar is known: id 2 holds it and id -2 is zero",
        (1,): "Only q + qbar is known: ids 2 and -2 each hold half of it",
    }[tuple(signs)]
    ranges = []
    for part in parts:
        if isinstance(part, Posterior):
            ends = part.data_range
            where = "nowhere" if ends is None else f"from x = {ends[0]:.2f} to {ends[1]:.2f}"
            ranges.append(f"{where} (part {part.part})")
    flavour = fit.quantity.flavour or "that of the data, such as u - d"
    sentences = [
        f"{fit.about.get('ensemble')}, {fit.about.get('origin')} data, {fit.quantity.scheme}",
        data_mark(fit.about),
        f"{content}. q is one non-singlet combination of flavours ({flavour}), not the up quark",
        f"The data decide {' and '.join(ranges)}; elsewhere the prior does" if ranges else "",
        f"Method {fit.settings.method}, evolved at {'NLO' if loops == 2 else 'LO'}",
        f"The members {'include' if truncation else 'leave out'} the error of truncation",
    ]
    return " ".join(f"{' '.join(sentence.split())}." for sentence in sentences if sentence).replace(
        "#", "no."
    )
