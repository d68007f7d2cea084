"""From h(z) at one momentum to f(x), and from three or more momenta to P = infinity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, errors_of, finite
from partongp.data.sources import covariance_of, summed
from partongp.errors import InputError
from partongp.fits.posing import noise_of
from partongp.fits.size import checked_normalization, sized
from partongp.gp.grid import grid_for
from partongp.kinds.lamet.decay import complete
from partongp.kinds.lamet.inversion import fixed_order_rows, resummed_rows, theory_shifts, window_of
from partongp.kinds.lamet.kernel import Hybrid, interpolation_rows, lambdas, transform_rows
from partongp.kinds.lamet.result import Lamet
from partongp.kinds.lamet.tail import tail_replicas
from partongp.observables.ioffe_time import IoffeTime
from partongp.qcd.operators import OPERATORS, standard_name
from partongp.qcd.quantity import Quantity
from partongp.results.cautions import improbable
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.settings import MatchingSettings, Settings
from partongp.units import HBAR_C

MATCHING_KEYS = ("operator", "mu", "alpha_s", "alpha_s_scale", "charge", "charge_error", "divided")
_QUASI = Settings(method="hierarchical", x_max=2, grid_points=201)
_NODES, _FARTHEST, _SHORT_REACH = 61, 120, 5


def reconstruct_lamet(
    z_fm: ArrayLike,
    momentum_gev: float,
    mean: Any,
    cov: ArrayLike | None = None,
    part: str = "re",
    switch_fm: float = 0.2,
    mu: float = 2.0,
    alpha_s: float = 0.3,
    resum: bool = False,
    *,
    error: ArrayLike | None = None,
    normalization: float = 1.0,
    mass_error_gev: float = 0.0,
    resampling: str | None = None,
    configurations: int | None = None,
    **settings: Any,
) -> Lamet:
    """The light-cone distribution at `mu` in GeV from one part of h(z) in the hybrid scheme.

    The scheme switches at `switch_fm`, and h(0) is `normalization`. `mass_error_gev` is the error
    of the mass m' with which h was renormalised. docs/lamet.md has the further keywords.
    """
    momentum = float(finite([momentum_gev], "momentum_gev", 1)[0])
    window_of(max(momentum, 1e-9))
    z = np.ma.asarray(z_fm) if isinstance(z_fm, np.ma.MaskedArray) else finite(z_fm, "z_fm", 1)
    points = IoffeTime(
        z * momentum / HBAR_C,
        z,
        mean,
        cov,
        error=error,
        part=part,
        resampling=resampling,
        configurations=configurations,
    )
    matching, chosen = parted({"mu": mu, "alpha_s": alpha_s, **settings})
    return solve_lamet(
        points.but(normalization=checked_normalization(normalization)),
        momentum,
        switch_fm,
        matching,
        chosen,
        resum,
        mass_error_gev,
    )


def parted(keys: dict[str, Any]) -> tuple[MatchingSettings, Settings]:
    """The few settings that LaMET takes."""
    if other := keys.keys() - {*MATCHING_KEYS, "shrinkage", "model_error"}:
        raise InputError(
            f"LaMET takes no '{min(other)}'. Its keys are: {', '.join(MATCHING_KEYS)}, "
            "shrinkage, model_error."
        )
    own = {key: keys[key] for key in keys if key not in MATCHING_KEYS}
    matching = MatchingSettings.parse({key: keys[key] for key in keys if key not in own})
    return matching, Settings.parse({"method": "hierarchical"} | own)


def solve_lamet(
    points: IoffeTime,
    momentum: float,
    switch_fm: float,
    matching: MatchingSettings,
    settings: Settings,
    resum: bool = False,
    mass_error: float = 0.0,
) -> Lamet:
    """`points` are of one part, with lambda as their nu."""
    operator, (part,), window = (
        standard_name(matching.operator),
        points.parts(),
        window_of(momentum),
    )
    _require_hybrid(points, operator, switch_fm, momentum)
    (points,), size = sized([points.only(points.nu > 0)], matching, None)
    assert size.exact is not None
    points = points.with_rest_point(size.exact) if part == "re" else points
    noise = noise_of(points, settings, size.unit)
    # The mass m' scales each point beyond the switch by exp(m' (z - z_s)).
    by_mass = (
        mass_error / HBAR_C * np.maximum(points.nu * HBAR_C / momentum - switch_fm, 0) * points.mean
    )
    cov, kernel = noise.cov + np.outer(by_mass, by_mass), Hybrid(operator, momentum, switch_fm)
    whole = Quantity.matched(matching, part, divided_by=size.divided_by or "M(0)")
    assert whole.alpha_s is not None
    h = complete(kernel, points.nu, points.mean, cov, part, matching, whole.alpha_s, size.unit)
    x = np.linspace(*window, _NODES)
    rows = size.factor * (resummed_rows if resum else fixed_order_rows)(kernel, x, whole)
    theory = theory_shifts(kernel, x, whole, h, rows / size.factor, resum)
    gain, root, f = rows @ h.gain, rows @ h.root, rows @ h.mean
    shifts = {name: size.factor * each for name, each in theory.items()}
    shifts |= {"charge": f[:, None] * size.error / size.factor} if size.error else {}
    own = {"mass_counterterm": gain @ by_mass[:, None]} if mass_error else {}
    budget = {name: gain @ each @ gain.T for name, each in noise.terms.items()}
    budget |= {name: each @ each.T for name, each in own.items()}
    budget["reconstruction"] = root @ root.T - sum(budget.values())
    budget |= {name: each @ each.T for name, each in shifts.items()}
    doubts = [*noise.doubts, *_doubts(points, h.chi2)]

    at = grid_for(_QUASI).x
    plain = size.factor * transform_rows(at, part)
    unmatched = Quantity(
        part=part, quasi=True, divided_by=size.divided_by, remarks=("hybrid scheme",)
    )
    about = {"p": round(momentum, 3), "p_unit": "GeV"}

    def quasi(mean: Array, root: Array, **more: Any) -> Distribution:
        return Distribution(
            mean,
            root @ root.T,
            quantity=unmatched,
            x=at,
            settings=_QUASI,
            part=part,
            about=dict(about),
            doubts=doubts,
            **more,
        )

    start = slice(int(part == "re"), None)  # the tail fit has h(0) in front for both parts
    order = np.argsort(points.nu[start])
    distinct = np.diff(np.sort(points.nu)).all()
    replicas = (
        tail_replicas(
            np.append(0, points.nu[start][order]),
            np.append(size.exact * (part == "re"), points.mean[start][order]),
            np.pad(cov[start, start][np.ix_(order, order)], (1, 0)),
            momentum,
            plain,
        )
        if distinct
        else None
    )
    to_points, shown = interpolation_rows(points.nu), lambdas() <= max(2.5 * points.nu.max(), 25)
    record = Observed(
        name="h",
        kind="hybrid matrix elements",
        chi2=h.chi2,
        mean=points.mean,
        error=errors_of(points.cov),
        fitted=to_points @ h.mean,
        fitted_error=np.linalg.norm(to_points @ h.root, axis=1),
        labels=[r"$\lambda = zP$", rf"$\mathrm{{{part.title()}}}\,h(\lambda)$"],
        at=points.nu,
    )
    return Lamet(
        f,
        np.asarray(sum(budget.values())),
        quantity=replace(
            whole,
            divided_by=size.divided_by,
            window=window,
            remarks=("LaMET, resummed" if resum else "LaMET",),
        ),
        shared={key: gain @ each for key, each in points.shared.items()} | own | shifts,
        doubts=doubts,
        notes=[*noise.notes, f"Each point has a further independent error of {h.model_error:g}."],
        x=x,
        settings=settings,
        matching=matching,
        part=part,
        about=about,
        budget=budget,
        momentum_gev=momentum,
        switch_fm=float(switch_fm),
        quasi=quasi(
            plain @ h.mean,
            plain @ h.root,
            shared={key: plain @ h.gain @ each for key, each in points.shared.items()},
        ),
        tail=None
        if replicas is None
        else quasi(
            replicas.mean(axis=0), (replicas - replicas.mean(axis=0)).T / (len(replicas) - 1) ** 0.5
        ),
        curve=np.array([lambdas()[shown], h.mean[shown], np.linalg.norm(h.root[shown], axis=1)]),
        data_sets=[record],
    )


def _require_hybrid(points: IoffeTime, operator: str, switch_fm: float, momentum: float) -> None:
    if OPERATORS[operator].at_rest is None:
        known = ", ".join(name for name, entry in OPERATORS.items() if entry.at_rest)
        raise InputError(f"LaMET has no kernel for '{operator}' here. Choose from: {known}.")
    if not 0 < finite([switch_fm], "switch_fm", 1)[0] <= 0.5:
        raise InputError("switch_fm must be a perturbative distance, up to 0.5 fm. Check its unit.")
    if momentum > 20 or points.nu.max() > _FARTHEST:
        raise InputError(
            f"P must be up to 20 GeV, and z P up to {_FARTHEST}. Check that z is in fm and P "
            "in GeV."
        )
    if not isinstance(points.normalization, float) or not points.normalization:
        raise InputError("LaMET needs h(0) as a number other than 0. State 'normalization'.")
    if np.count_nonzero(points.nu) < 3:
        raise InputError("LaMET needs three or more points at z > 0. Add some.")
    # No distribution on [0, 1] falls from 1 faster than cos(lambda) does.
    at, h = points.nu, points.mean / points.normalization
    slack = 0.02 + 5 * errors_of(points.cov) / abs(points.normalization)
    centre, room = (0, 1.5 * at) if points.imaginary[0] else (1, 0.5 * at**2)
    if (
        off := np.flatnonzero((np.abs(h - centre) > room + slack) | (np.abs(h) > 1.5 + slack))
    ).size:
        k = off[at[off].argmin()]
        raise InputError(
            f"these data are not in the hybrid scheme: h = {points.mean[k]:.3g} at z P = "
            f"{at[k]:.3g}, "
            f"but it must start smoothly from {centre * points.normalization:g} and stay of "
            "that size. "
            "For bare data, add the rows at p = 0 to an ensemble; else check 'part' and "
            "'normalization'."
        )


def _doubts(points: IoffeTime, chi2: float) -> list[str]:
    bad = (
        f"The data fit badly: chi-squared is {chi2:.3g} for {len(points.nu)} points. Check the "
        "scheme, its switch and the errors."
    )
    short = (
        f"The points end at z P = {points.nu.max():.2g}, so the prior of the tail decides much "
        "of f."
    )
    twice = "A point is given twice, and counts twice. Remove one."
    found = {bad: improbable(chi2, len(points.nu)), short: points.nu.max() < _SHORT_REACH}
    found[twice] = not np.diff(np.sort(points.nu)).all()
    return [text for text, holds in found.items() if holds]


def extrapolate_lamet(fits: Sequence[Lamet]) -> Lamet:
    """f + c(x) / P^2 through three or more momenta, in the window that all have.

    The weights follow from the errors of reconstruction. All that the fits share is carried along,
    so the power corrections cancel as far as they go as 1 / P^2.
    """
    momenta = np.array([fit.momentum_gev for fit in fits], dtype=float)
    if len(set(momenta)) < 3 or len({replace(fit.quantity, window=None) for fit in fits}) > 1:
        raise InputError("an extrapolation needs one quantity at three or more momenta. Add some.")
    first, x = fits[int(momenta.argmin())], np.linspace(*window_of(momenta.min()), _NODES)
    maps = [fit.grid.interpolation_rows(x) for fit in fits]
    theory = ("truncation", "power_corrections", "charge")
    own = [sum(cov for name, cov in fit.budget.items() if name not in theory) for fit in fits]
    variances = np.array(
        [((rows @ cov) * rows).sum(axis=1) for rows, cov in zip(maps, own, strict=True)]
    )
    design = np.column_stack([np.ones(len(fits)), momenta**-2.0])
    weights = np.array(
        [np.linalg.solve(design.T / v @ design, design.T / v)[0] for v in variances.T]
    ).T
    terms = [
        fit.through(w[:, None] * rows) for fit, w, rows in zip(fits, weights, maps, strict=True)
    ]
    shared = summed(*(term.shared for term in terms))

    def source_of(key: str) -> str:
        return {"own": "reconstruction", "samples": "statistics", "points": "statistics"}.get(
            key.split()[0], key
        )

    budget = summed(*({source_of(key): each @ each.T} for key, each in shared.items()))
    return Lamet(
        np.sum([term.mean for term in terms], axis=0),
        covariance_of(shared, len(x)),
        quantity=replace(
            first.quantity, remarks=(*first.quantity.remarks, "extrapolated in 1 / P^2")
        ),
        shared=shared,
        doubts=list(dict.fromkeys(text for fit in fits for text in fit.doubts)),
        x=x,
        settings=first.settings,
        matching=first.matching,
        part=first.part,
        about={key: value for key, value in first.about.items() if key not in ("p", "p_unit")},
        budget=budget,
        switch_fm=first.switch_fm,
    )
