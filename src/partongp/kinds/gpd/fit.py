"""From M(nu, xi, t) and form factors to a generalised parton distribution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, errors_of
from partongp.errors import InputError
from partongp.fits.posing import noise_of
from partongp.fits.size import checked_normalization
from partongp.kinds.gpd.data import FormFactors, GpdData
from partongp.kinds.gpd.prior import Modes
from partongp.kinds.gpd.result import Gpd, typical_d_term
from partongp.kinds.gpd.rows import Quadrature
from partongp.kinds.gpd.solve import mixed
from partongp.observables.effects import EFFECTS, Effects, default_sizes
from partongp.qcd.operators import operator_named, standard_name
from partongp.qcd.quantity import NO_SEA, UNPOLARIZED, Quantity
from partongp.results.cautions import PERTURBATIVE_Z_FM, improbable
from partongp.results.observed import Observed
from partongp.settings import MatchingSettings, Part, Settings, checked_part

NUCLEON_MASS = 0.938  # GeV
MATCHING_KEYS = (
    "operator",
    "loops",
    "mu",
    "alpha_s",
    "alpha_s_scale",
    "no_sea",
    "smoothness",
    *EFFECTS,
)


def reconstruct_gpd(
    nu: ArrayLike | None = None,
    xi: ArrayLike = 0.0,
    t: ArrayLike = 0.0,
    mean: Any = None,
    cov: ArrayLike | None = None,
    part: str = "re",
    normalization: float | None = 1.0,
    *,
    error: ArrayLike | None = None,
    z_fm: ArrayLike | None = None,
    form_factors: FormFactors | None = None,
    amplitude: str = "H",
    mass_gev: float = NUCLEON_MASS,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Gpd:
    """The GPD that one part of M(nu, xi, t) gives, with t in GeV^2; matched if there is a `z_fm`.

    `normalization` is M at nu = t = 0. `form_factors` may stand beside the points, or alone.
    docs/gpds.md has the further keywords.
    """
    lattice = {key: settings.pop(key, None) for key in ("spacing_fm", "pion_mass_mev", "size_fm")}
    sets: list[GpdData] = [] if form_factors is None else [form_factors]
    if mean is not None:
        if nu is None:
            raise InputError("the points need their nu. Give one for each.")
        sets.insert(
            0,
            GpdData(
                nu,
                xi,
                t,
                mean,
                cov,
                error=error,
                resampling=resampling,
                configurations=configurations,
                z_fm=z_fm,
                **lattice,
            ),
        )
    if not sets:
        raise InputError("there are no data. Give points, form_factors, or both.")
    if z_fm is not None and (
        lattice["pion_mass_mev"] is not None or np.size(lattice["spacing_fm"]) > 1
    ):
        settings = default_sizes(sets[0].conditions) | settings
    return solve_gpd(sets, checked_part(part), normalization, amplitude, mass_gev, settings)


def solve_gpd(
    sets: Sequence[GpdData],
    part: Part,
    normalization: object,
    amplitude: str,
    mass: float,
    keys: dict[str, Any],
) -> Gpd:
    """The sets are independent, and only the first may have Ioffe times."""
    matching, settings = _parted(sets, keys)
    total = checked_normalization(normalization)
    if isinstance(total, str):
        raise InputError("a GPD's normalization is a number, or None. Correct it.")
    sets, notes, doubts = _of_part(sets, part, bool(matching and matching.no_sea))
    unit = abs(total or max(np.abs(each.mean).max() for each in sets) or 1.0)
    noises = [noise_of(each, settings, unit) for each in sets]
    exact = [FormFactors(0, 0, [total], error=0)] if part == "re" and total is not None else []
    n, nu, xi, t, mean = (
        np.concatenate([getattr(s, k) for s in (*sets, *exact)])
        for k in ("n", "nu", "xi", "t", "mean")
    )
    limits.require(len(mean) - len(exact), limits.GPD_POINTS, "points", "Cut or average some.")
    waves, first, cov = np.isnan(n), sets[0], np.zeros((len(mean),) * 2)
    edges = np.cumsum([0, *(len(each.mean) for each in sets)])
    for start, end, noise in zip(edges, edges[1:], noises, strict=False):
        cov[start:end, start:end] = noise.cov
    errors = np.concatenate([errors_of(each.cov) for each in (*sets, *exact)])
    conditions = {key: values[np.isnan(first.n)] for key, values in first.conditions.items()}
    rule = Quadrature(
        float(nu.max()), float(max((xi * nu).max(), 2 * np.nan_to_num(n * (xi > 0)).max()))
    )
    kernel, effects = rule.moments(np.nan_to_num(n), xi), np.zeros((len(mean), 0))
    if waves.any():
        if matching and np.any((conditions["z_fm"] <= 0) & (nu[waves] > 0)):
            raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
        kernel[waves] = rule.ioffe_times(
            nu[waves], xi[waves], part, conditions.get("z_fm"), matching
        )
    if matching and nu.any():
        # Each effect is as in the forward case, and may change by as much with t, and with xi.
        forward = Effects({**conditions, "nu": nu[waves]}, part, matching, unit).columns
        effects = np.zeros((len(mean), 3 * forward.shape[1]))
        effects[waves] = np.hstack(
            [
                forward * each[waves, None]
                for each in (1 / (1 - t), t / (1 - t) ** 1.5, 4 * xi**2 / (1 - t))
            ]
        )
    modes = Modes(float(np.expm1(np.log1p(-t.min()) + 0.7)))
    found = mixed(
        rule, modes, kernel, t, mean, cov, effects, _d_term_data(nu, xi, t, part)[:, None], unit
    )
    skewed = xi[(nu > 0) | (np.nan_to_num(n) > 1)]
    fit = Gpd(
        quantity=_quantity(
            matching, part, amplitude, total, waves.any(), bool(np.any(n % 2 == (part == "re")))
        ),
        amplitude=str(amplitude),
        part=part,
        settings=settings,
        matching=matching,
        parameters=found.parameters,
        weights=found.weights,
        means=found.means,
        triangles=found.roots[:, *np.tril_indices(found.means.shape[1])],
        d_term=found.responses[:, 0],
        mode_reach=modes.reach,
        largest_xi=float(max(skewed, default=0)),
        largest_t=float(-t.min()) + 0.0,
        chi2=found.chi2,
        data_sets=[
            Observed(
                name="all",
                kind=GpdData.kind,
                chi2=found.chi2,
                mean=mean,
                error=errors,
                fitted=found.fitted,
                fitted_error=found.fitted_error,
                labels=[r"Ioffe time $\nu$", rf"$\mathrm{{{part.title()}}}\,M(\nu, \xi, t)$"],
                at=nu,
            )
        ],
        coordinates={"nu": nu, "xi": xi, "t": t, "n": n},
        notes=[*notes, *(text for noise in noises for text in noise.notes)],
    )
    doubts += [text for noise in noises for text in noise.doubts]
    return replace(fit, doubts=doubts + _doubts(fit, mass, found.largest_scale, conditions))


def _parted(
    sets: Sequence[GpdData], keys: dict[str, Any]
) -> tuple[MatchingSettings | None, Settings]:
    if other := keys.keys() - {*MATCHING_KEYS, "shrinkage", "model_error"}:
        raise InputError(
            f"a GPD takes no '{min(other)}'. Its keys are: {', '.join(MATCHING_KEYS)}, "
            "shrinkage, model_error."
        )
    own = {key: keys[key] for key in keys if key in MATCHING_KEYS}
    settings = Settings.parse(
        {"method": "hierarchical"} | {k: v for k, v in keys.items() if k not in own}
    )
    if any(np.isnan(each.n).any() and "z_fm" not in each.conditions for each in sets):
        if own or not all(np.isnan(each.n).all() for each in sets):
            raise InputError(
                "matching, and form factors in MS-bar, need the z_fm of the points. Give it."
            )
        return None, settings
    matching = MatchingSettings.parse(own)
    if operator_named(matching.operator).constants is None or matching.loops > 1:
        raise InputError(
            "with skewness, only quarks are matched here, at one loop. Change 'operator' or "
            "'loops'."
        )
    return matching, settings


def _of_part(
    sets: Sequence[GpdData], part: Part, no_sea: bool
) -> tuple[list[GpdData], list[str], list[str]]:
    """Even moments go with the real part and odd ones with the imaginary, unless there is
    no sea.
    """
    kept = [(each.n % 2 != (part == "re")) | no_sea for each in sets]
    if not any(each.any() for each in kept):
        raise InputError(f"all form factors belong to the other part than '{part}'. Fit that one.")
    left = sum(np.count_nonzero(~each) for each in kept)
    notes = [
        f"{left} form factors belong to the other part, and are left out. With no_sea they "
        "would count."
    ]
    own = [each.only(some) for each, some in zip(sets, kept, strict=True) if some.any()]
    table = np.vstack(
        [
            np.column_stack([np.nan_to_num(s.n), s.nu, s.xi, s.t, s.mean])[s.cov.diagonal() > 0]
            for s in own
        ]
    )
    twice = ["A point is given twice, and counts twice. Remove one."]
    return own, notes * bool(left), twice * (len(np.unique(table, axis=0)) < len(table))


def _quantity(
    matching: MatchingSettings | None,
    part: Part,
    amplitude: str,
    total: float | None,
    matched: bool,
    mixes: bool,
) -> Quantity:
    remarks = (f"forward limit of {amplitude}", *[NO_SEA] * mixes)
    if matching is None:
        return Quantity(part=part, remarks=remarks)
    own = Quantity.matched(matching, part, **({} if matched else {"loops": None}))
    return replace(
        own, remarks=own.remarks + remarks, divided_by=own.entry.charge if total == 1 else None
    )


def _d_term_data(nu: Array, xi: Array, t: Array, part: Part) -> Array:
    """What a typical D-term adds to Im M: xi int dalpha sin(alpha nubar) D(alpha)."""
    alpha, weights = np.polynomial.legendre.leggauss(30)
    added = xi * ((np.sin(np.outer(xi * nu, alpha)) * typical_d_term(alpha, t[:, None])) @ weights)
    return np.asarray(added * (part == "im"))


def _doubts(fit: Gpd, mass: float, largest_scale: float, conditions: dict[str, Array]) -> list[str]:
    xi, t, found = fit.coordinates["xi"], fit.coordinates["t"], []
    least = 4 * mass**2 * xi**2 / (1 - xi**2)
    if (wrong := np.flatnonzero(-t < 0.98 * least - 0.005)).size:
        found.append(
            f"{len(wrong)} points have a t that their xi does not allow: at xi = "
            f"{xi[wrong[0]]:.3g}, a "
            f"hadron of {mass:g} GeV has -t of {least[wrong[0]]:.3g} GeV^2 or more. Check "
            "both, and mass_gev."
        )
    if improbable(fit.chi2, fit.points):
        found.append(
            f"The data fit badly: chi-squared is {fit.chi2:.3g} for {fit.points} points. Check the "
            "errors, the part and the normalization, or set 'model_error'."
        )
    if largest_scale > 0.5:
        found.append(
            "The fit rests on the end of the prior's ladder of scales. Check the normalization."
        )
    if not fit.largest_xi:
        found.append("The data say nothing of skewness, so at xi > 0 the prior alone decides.")
    if fit.part == "im":
        skew = fit.largest_xi or 0.3
        x, at = (
            skew * np.array([0.3, 0.6, 0.9, 1.2]),
            max(-fit.largest_t, -4 * mass**2 * skew**2 / (1 - skew**2)),
        )
        bands = np.abs(fit.d_term_shift(x, skew, at) / fit.at(x, skew, at).std).max()
        found.append(
            f"The D-term is left out. A typical one would put H up to {bands:.1f} bands off at "
            f"xi = {skew:.2g}; d_term_shift gives that anywhere. It is small for u - d."
        )
    if (
        fit.matching
        and (reach := max(conditions.get("z_fm", ()), default=0)) > PERTURBATIVE_Z_FM + 1e-9
    ):
        found.append(
            f"The matched fit reaches z = {reach:.2f} fm; perturbative matching is doubtful "
            f"beyond {PERTURBATIVE_Z_FM} fm."
        )
    if fit.matching and fit.largest_xi and standard_name(fit.matching.operator) != UNPOLARIZED:
        found.append("With skewness, the kernel is checked for gamma^t only.")
    return found
