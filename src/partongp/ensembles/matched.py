"""The joint fit of an ensemble, and how its moments move with z_max, mu and alpha_s."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from partongp.data.measurements import Measurements
from partongp.ensembles.description import Description, Matching
from partongp.errors import InputError
from partongp.gp.posterior import Distribution, Posterior
from partongp.matching.joint import Joint, fit_parts, with_truncation
from partongp.matching.operators import operator_named
from partongp.matching.two_loops import LARGEST_NU
from partongp.settings import MatchingSettings, Settings

POWERS = (0, 1, 2, 3)
_REDUCED = (
    "the kernel is for reduced data, whose M(0) is the same at every z. If these are, state "
    "'normalization' (1, or your exact M(0)); or under 'matching' give 'normalization: measured' "
    "to divide by the points at nu = 0, or 'normalization: free' to leave M(0) to the fit"
)


def joint_of(
    data: Measurements,
    normalization: float | str | None,
    z_max: float | None = None,
    z_max_fm: float | None = None,
) -> Joint:
    """The points that a kernel applies to, with M(0) = 1 unless `normalization` is 'free'."""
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
    known = {"spacing_fm": data.spacing_fm, "pion_mass_mev": data.pion_mass_mev, "size_fm": size}
    conditions = {key: np.full(len(z_fm), value) for key, value in known.items() if value}
    whole = Joint(
        data.nu, data.imaginary, data.mean, data.cov, {"z_fm": z_fm} | conditions, 0 * z_fm
    )
    reach = (data.z <= (z_max or np.inf)) & (z_fm <= (z_max_fm or np.inf) * (1 + 1e-9))
    return _normalised(whole.only(reach), normalization)


def _normalised(joint: Joint, normalization: float | str) -> Joint:
    at_rest = (joint.nu == 0) & ~joint.imaginary
    if normalization == "free":
        return replace(joint, normalization=None)
    if not isinstance(normalization, str):
        errors = np.sqrt(joint.cov.diagonal())
        if np.any(
            np.abs(joint.mean - normalization)[at_rest]
            > (5 * errors + 1e-6 * abs(normalization))[at_rest]
        ):
            raise InputError(
                f"matching is refused: the points at nu = 0 are not {normalization:g}, and "
                f"{_REDUCED}."
            )
        scaled = replace(joint, mean=joint.mean / normalization, cov=joint.cov / normalization**2)
        return scaled.only(~(at_rest & (errors > 0)))
    # Each point is divided by the one at rest with its z, or by the only one.
    z, rest = joint.conditions["z_fm"], np.flatnonzero(at_rest)
    own = np.isclose(z[:, None], z[rest]) | (len(rest) == 1)
    if not own.any(axis=1).all() or not joint.mean[rest].all():
        raise InputError(
            "matching is refused: 'normalization: measured' needs one real point at nu = 0, or one "
            "at every z. Add them, or state 'normalization: free'."
        )
    below = rest[own.argmax(axis=1)]
    ratio = joint.mean / joint.mean[below]
    slopes = np.diag(1 / joint.mean[below])
    slopes[np.arange(len(z)), below] -= ratio / joint.mean[below]
    return replace(joint, mean=ratio, cov=slopes @ joint.cov @ slopes.T).only(joint.nu > 0)


def require_matchable(data: Measurements, request: Matching) -> Joint:
    """The points of the request, if its kernel applies to them."""
    operator_named(request.operator)
    return joint_of(data, request.normalization, request.z_max, request.z_max_fm)


def settings_in(request: MatchingSettings) -> MatchingSettings:
    """What a result records of a request."""
    return MatchingSettings.parse(request.model_dump(include=set(MatchingSettings.model_fields)))


def match(data: Measurements, request: Matching, settings: Settings) -> dict[str, Distribution]:
    """Each distribution that the parts with z <= z_max give."""
    return fit_parts(require_matchable(data, request), settings_in(request), settings)


def completed(
    joint: Joint, fits: dict[str, Distribution], about: dict[str, Any]
) -> dict[str, Distribution]:
    """The fits with their truncation errors, and marked with where they come from."""
    found = {}
    for position, (name, fit) in enumerate(fits.items()):
        marked = replace(fit, about=about | {"slice": name, "position": position})
        found[name] = with_truncation(joint, marked) if isinstance(marked, Posterior) else marked
    return found


def about_of(
    data: Measurements, described: Description, request: Matching, source: dict[str, Any]
) -> dict[str, Any]:
    """What an ensemble's matched fit records of itself."""
    free = request.normalization == "free"
    what = {"hadron": described.hadron, "flavour": described.flavour}
    return (
        data.marks
        | what
        | {"z_max": request.z_max, "free_normalization": free, "provenance": source}
    )


def variations(data: Measurements, request: Matching) -> Iterator[tuple[str, float]]:
    """Each setting with a value to try: z_max down by two steps and up by one, and others."""
    separations = [z for z in np.unique(data.z) if np.count_nonzero(data.nu[data.z <= z]) >= 3]
    inside = [z for z in separations if z <= (request.z_max or np.inf)]
    if request.z_max_fm is None:
        for z in inside[-3:-1] + separations[len(inside) : len(inside) + 1]:
            yield "z_max", float(z)
    yield from theory_variations(require_matchable(data, request), request)


def theory_variations(joint: Joint, matching: MatchingSettings) -> Iterator[tuple[str, float]]:
    """mu and alpha_s, and the other order if it is known."""
    for factor in (2**-0.5, 2**0.5):
        yield "mu", matching.mu * factor
    for factor in (0.8, 1.2):
        yield "alpha_s", min(1.0, matching.alpha_s * factor)
    if operator_named(matching.operator).loops == 2 and joint.nu.max() <= LARGEST_NU:
        yield "loops", 1 if matching.loops == 2 else 2


def moment_table(
    data: Measurements, request: Matching, settings: Settings, central: dict[str, Distribution]
) -> list[dict[str, Any]]:
    """The lowest moments of the central fit and of each variation, with their changes."""
    return moment_rows(
        central,
        variations(data, request),
        lambda change: match(data, request.updated(change), settings),
    )


def moment_rows(
    central: dict[str, Distribution],
    changes: Iterable[tuple[str, float]],
    refit: Callable[[dict[str, float]], dict[str, Distribution]],
) -> list[dict[str, Any]]:
    """A row for each change, distribution and moment."""
    base = {name: fit.moments(POWERS).mean for name, fit in central.items()}
    tried: list[tuple[str, float | None, dict[str, Distribution]]] = [("central", None, central)]
    for key, value in changes:
        try:
            tried.append((key, value, refit({key: value})))
        except InputError:
            tried.append((key, value, {}))  # its rows stay, with no numbers in them
    rows = []
    for setting, changed, fits in tried:
        for name in central:
            moments = fits[name].moments(POWERS) if name in fits else None
            for n in POWERS:
                row = {"distribution": name, "varied": setting, "to": changed, "n": n}
                mean, std = (moments.mean[n], moments.std[n]) if moments else (np.nan, np.nan)
                row |= {"moment": mean, "error": std, "change": mean - base[name][n]}
                rows.append(row | {"chi2": getattr(fits.get(name), "chi2", None)})
    return rows
