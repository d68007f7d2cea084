"""The joint fit of an ensemble, and how its moments move with z_max, mu and alpha_s."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from partongp.data.measurements import Measurements
from partongp.data.points import checked_points
from partongp.ensembles.description import Matching
from partongp.errors import InputError, located
from partongp.gp.posterior import Distribution
from partongp.matching.fit import fit_matched, quark_and_antiquark
from partongp.settings import PARTS, MatchingSettings, Settings

OPERATOR = "unpolarized_nonsinglet"
NAMES = {"re": "q_minus_qbar", "im": "q_plus_qbar"}
POWERS = (0, 1, 2, 3)


def require_matchable(data: Measurements, request: Matching) -> float:
    """The lattice spacing in fm, if the kernel applies to these data."""
    at_rest = (data.nu == 0) & ~data.imaginary
    if "gluon" in request.operator.lower():
        reason = "gluons mix with the quark singlet and need another kernel"
    elif request.operator != OPERATOR:
        reason = f"the only kernel is that of the operator '{OPERATOR}', not '{request.operator}'"
    elif data.normalization != 1 or np.any(np.abs(data.mean[at_rest] - 1) > 1e-6):
        reason = "the kernel is for reduced data, which have M(0) = 1 and 'normalization: 1'"
    elif data.spacing_fm is None:
        reason = "the kernel needs z in fm, and 'lattice' gives no spacing_fm"
    elif np.isnan(data.z).any():
        reason = "the kernel needs the z of every point, and the files do not give it"
    else:
        return data.spacing_fm
    raise InputError(f"matching is refused: {reason}. Correct that, or remove 'matching'.")


def match(data: Measurements, request: Matching, settings: Settings) -> dict[str, Distribution]:
    """q - qbar, q + qbar, q and qbar, as far as the parts with z <= z_max give them."""
    spacing = require_matchable(data, request)
    matching = MatchingSettings.parse(
        request.model_dump(include=set(MatchingSettings.model_fields))
    )
    fits, gains, members = {}, {}, {}
    for part in PARTS:
        points = np.flatnonzero(data.of_part(part) & (data.z <= request.z_max))
        if np.count_nonzero(data.nu[points]) < 3:
            continue
        with located(f"matching, part {part}"):
            cov = data.cov[np.ix_(points, points)]
            own = checked_points(
                data.nu[points], data.mean[points], cov, None, 1.0 if part == "re" else None
            )
            added = len(own.nu) - len(points)
            z_fm = own.each(data.z[points] * spacing, "z")
            fits[part], gain = fit_matched(own, z_fm, part, settings, matching, spacing)
        gains[part], members[part] = gain[:, added:], points
    if not fits:
        raise InputError(f"matching: under three points have z <= {request.z_max:g}. Raise z_max.")
    results: dict[str, Distribution] = {NAMES[part]: fit for part, fit in fits.items()}
    if len(fits) == 2:
        # The priors of the two parts are independent; only the noise of the data links them.
        cross = gains["re"] @ data.cov[np.ix_(members["re"], members["im"])] @ gains["im"].T
        results["q"], results["qbar"] = quark_and_antiquark(fits["re"], fits["im"], cross)
    return results


def variations(data: Measurements, request: Matching) -> Iterator[tuple[str, float]]:
    """Each setting with a value to try: z_max down by two steps and up by one, mu, alpha_s."""
    separations = [z for z in np.unique(data.z) if np.count_nonzero(data.nu[data.z <= z]) >= 3]
    inside = [z for z in separations if z <= request.z_max]
    for z in inside[-3:-1] + separations[len(inside) : len(inside) + 1]:
        yield "z_max", float(z)
    for factor in (2**-0.5, 2**0.5):
        yield "mu", request.mu * factor
    for factor in (0.8, 1.2):
        yield "alpha_s", min(1.0, request.alpha_s * factor)


def moment_table(
    data: Measurements, request: Matching, settings: Settings, central: dict[str, Distribution]
) -> list[dict[str, Any]]:
    """The lowest moments of the central fit and of each variation, with their changes."""
    base = {name: fit.moments(POWERS).mean for name, fit in central.items()}
    tried: list[tuple[str, float | None, dict[str, Distribution]]] = [("central", None, central)]
    for key, value in variations(data, request):
        try:
            tried.append((key, value, match(data, request.updated({key: value}), settings)))
        except InputError:
            tried.append((key, value, {}))  # its rows stay, with no numbers in them
    rows = []
    for setting, changed, fits in tried:
        for name in central:
            moments = fits[name].moments(POWERS) if name in fits else None
            for n in POWERS:
                row = {"distribution": name, "varied": setting, "to": changed, "n": n}
                mean, std = (moments.mean[n], moments.std[n]) if moments else (np.nan, np.nan)
                rows.append(row | {"moment": mean, "error": std, "change": mean - base[name][n]})
    return rows
