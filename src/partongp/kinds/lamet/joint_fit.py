"""From all momenta and lattices of one part to f at infinite momentum and the physical point."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.sources import Deferred
from partongp.fits.joining import common_names
from partongp.fits.posing import budget_through, sources_through
from partongp.fits.request import Request
from partongp.gp.grid import grid_for
from partongp.gp.noise import Noise
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.inversion import NODES
from partongp.kinds.lamet.joint import JointModel, JointProblem
from partongp.kinds.lamet.result import Lamet
from partongp.observables.effects import held_back, unvaried
from partongp.qcd.quantity import Quantity
from partongp.results.cautions import improbable
from partongp.results.observed import Observed
from partongp.results.origins import RECONSTRUCTION, budget_name, budget_of, theory_source

_SHOWN_X = np.array([0.3, 0.5, 0.7])  # at which the figures follow the extrapolation
_EXTRAPOLATED = (
    "power_corrections",
    "discretisation",
    "momentum_cutoff",
    "mass_dependence",
    "finite_volume",
)
_UNKNOWN = {"spacing_fm": "lattice spacing", "pion_mass_mev": "pion mass"}


class _Mixed(NamedTuple):
    """f on the nodes of the prior, its slope by the data, and the variance from each effect."""

    mean: Array
    cov: Array
    gain: Array
    effects: dict[str, Array]
    best: JointModel
    mean_of_best: Array


def fit_jointly(
    curves: Sequence[HybridPoints],
    request: Request,
    doubts: list[str],
    separate: Sequence[Lamet],
    *,
    to_physical_point: bool,
) -> Lamet:
    """Fit one f to every curve. `separate` has their own results, for the figures."""
    problem = JointProblem(curves, request, to_physical_point=to_physical_point)
    f = _mixed(problem)
    x = np.linspace(*problem.window, NODES)
    quantity = _quantity(problem, request)
    band = _band(problem, f, x, quantity)
    observed, effects = _beside_the_data(problem, f)

    doubts = [*doubts, *(text for noise in problem.noises for text in noise.doubts)]
    doubts += [*problem.size.doubts, *(text for points in curves for text in points.doubts())]
    doubts += [*_fit_doubts(observed), *held_back(effects)]
    doubts += _extrapolation_doubts(problem, to_physical_point=to_physical_point)
    notes = [text for points in curves for text in points.notes]
    notes += [text for noise in problem.noises for text in noise.notes]
    return Lamet(
        **band,
        quantity=quantity,
        doubts=list(dict.fromkeys(doubts)),
        notes=[*dict.fromkeys(notes), _where_priors_decide(problem, x, band)],
        x=x,
        settings=request.settings,
        matching=problem.matching,
        part=problem.part,
        about={**request.about, "slice": f"lamet_{problem.part}_joint"},
        data_sets=observed,
        switch_fm=problem.fastest.scheme.switch_fm,
        alone=_alone(separate, x),
    )


def _mixed(problem: JointProblem) -> _Mixed:
    fits, weights = problem.mixture(problem.data[None])
    kept = np.flatnonzero(weights[:, 0])
    shares = weights[kept, 0]
    means, covariances = (
        np.array(part) for part in zip(*(fits[k].gaussian() for k in kept), strict=True)
    )
    gains = np.array([fits[k].gain() for k in kept])
    mean = shares @ means
    between = (means - mean).T * np.sqrt(shares)

    effects: dict[str, Array] = {}
    for k, share, gain in zip(kept, shares, gains, strict=True):
        for key, columns in problem.models[k].shifts.items():
            name = budget_name(key)
            moves = gain @ columns
            effects[name] = effects.get(name, 0) + share * moves @ moves.T
    return _Mixed(
        mean=mean,
        cov=np.tensordot(shares, covariances, 1) + between @ between.T,
        gain=np.tensordot(shares, gains, 1),
        effects=effects,
        best=problem.models[kept[shares.argmax()]],
        mean_of_best=means[shares.argmax()],
    )


def _quantity(problem: JointProblem, request: Request) -> Quantity:
    return Quantity.matched(
        problem.matching,
        problem.part,
        divided_by=problem.size.divided_by,
        window=problem.window,
        remarks=("LaMET", "one fit of all momenta"),
        **common_names(problem.curves, request.names, problem.matching),
    )


def _band(problem: JointProblem, f: _Mixed, x: Array, quantity: Quantity) -> dict[str, Any]:
    """The mean, covariance, budget and sources at `x`, at the size of the result."""
    size = problem.size
    rows = size.factor * grid_for(problem.settings).interpolation_rows(x)
    mean = rows @ f.mean
    gain = rows @ f.gain
    budget = {name: rows @ cov @ rows.T for name, cov in f.effects.items()}
    measured = list(zip(problem.spans, problem.ensembles, problem.noises, strict=True))
    budget |= budget_through(gain, measured)
    budget[RECONSTRUCTION] = rows @ f.cov @ rows.T - sum(budget.values())

    shifts = {theory_source("truncation", quantity): size.factor * problem.next_order(f.mean, x)}
    shifts |= size.charge_sources(mean * size.error / size.factor, problem.matching, quantity)
    budget |= budget_of(shifts)
    shared = Deferred(lambda: {**sources_through(gain, measured), **shifts})
    return {"mean": mean, "cov": sum(budget.values()), "budget": budget, "shared": shared}


def _beside_the_data(
    problem: JointProblem, f: _Mixed
) -> tuple[list[Observed], list[dict[str, Any]]]:
    """Each curve beside the likeliest model with its effects, and those of the lattice."""
    model = f.best.problem
    assert model.effects is not None
    residual = problem.data - model.rows @ f.mean_of_best
    pulls, pulls_cov = model.noise.coefficients(residual[:, None])
    fitted = problem.data - residual + model.effects @ pulls[:, 0]
    errors = np.sqrt(np.abs(np.vecdot(model.rows @ f.cov, model.rows)))

    observed = []
    start = 0
    for points in problem.curves:
        span = slice(start, start + len(points.nu))
        white = Noise(problem.noise_cov[span, span], model.floor).whiten(points.mean - fitted[span])
        observed.append(
            Observed(
                name=points.name or points.label,
                kind=points.kind,
                chi2=float(white @ white),
                mean=points.mean,
                error=errors_of(problem.noise_cov[span, span]),
                fitted=fitted[span],
                fitted_error=errors[span],
                labels=[r"$\lambda = zP$", rf"$\mathrm{{{problem.part.title()}}}\,h(\lambda)$"],
                at=points.nu,
                series=[_lattice_in_words(points)] * len(points.nu),
            )
        )
        start = span.stop
    count = problem.effects.columns.shape[1]  # they come first among the shifts
    effects = problem.effects.fitted(pulls[:count, 0], pulls_cov[:count, :count]) if count else []
    return observed, effects


def _lattice_in_words(points: HybridPoints) -> str:
    spacing = points.spacing_fm and f"{points.spacing_fm:.3g} fm"
    mass = points.pion_mass_mev and f"{points.pion_mass_mev:.0f} MeV"
    return ", ".join(word for word in (spacing, mass) if word) or "one lattice"


def _fit_doubts(observed: list[Observed]) -> Iterator[str]:
    chi2 = sum(data.chi2 for data in observed)
    points = sum(data.points for data in observed)
    if improbable(chi2, points):
        yield (
            f"The data fit badly: chi-squared is {chi2:.3g} for {points} points. Check that all "
            "are renormalised alike, and their switches and errors."
        )


def _extrapolation_doubts(problem: JointProblem, *, to_physical_point: bool) -> Iterator[str]:
    momenta = problem.conditions["momentum_gev"]
    if np.ptp(momenta) < 0.1 * momenta.max():
        yield "The data have one momentum, so the prior decides the power corrections. Add another."
    if not to_physical_point:
        return
    yield from unvaried(problem.conditions)
    for key, words in _UNKNOWN.items():
        if key not in problem.conditions and len(problem.ensembles) > 1:
            yield f"Not all data state '{key}', so the {words} is not extrapolated. State it."


def _where_priors_decide(problem: JointProblem, x: Array, band: dict[str, Any]) -> str:
    middle = len(x) // 2
    shares = [
        f"{name.replace('_', ' ')} "
        f"{band['budget'][name][middle, middle] / band['cov'][middle, middle]:.0%}"
        for name in _EXTRAPOLATED
        if name in band["budget"]
    ]
    text = (
        f"At x = 0.5, the effects' priors give these shares of the variance: {', '.join(shares)}."
    )
    if len({points.momentum_gev for points in problem.curves}) == 2:
        text += " Two momenta measure the power corrections, but cannot test their form."
    return text


def _alone(separate: Sequence[Lamet], x: Array) -> dict[str, Array]:
    """NaN stands where a curve has no result, and for what its lattice does not state."""
    shown = _SHOWN_X[(x[0] <= _SHOWN_X) & (x[-1] >= _SHOWN_X)]
    table = {"x": shown}
    for key in ("momentum_gev", "spacing_fm", "pion_mass_mev"):
        table[key] = np.array([getattr(fit.given, key) for fit in separate], dtype=float)
    for key in ("mean", "std"):
        curves = [np.interp(shown, fit.x, getattr(fit, key), np.nan, np.nan) for fit in separate]
        table[key] = np.array(curves)
    return table
