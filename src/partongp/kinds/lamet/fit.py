"""From h(z) at one momentum to the quasi-PDF and to f(x)."""

from dataclasses import replace
from typing import Any

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.data.sources import Deferred
from partongp.fits.request import Request
from partongp.gp.grid import grid_for
from partongp.kinds.lamet.data import HybridPoints
from partongp.kinds.lamet.decay import Continued
from partongp.kinds.lamet.inversion import NODES, Inversion
from partongp.kinds.lamet.kernel import interpolation_rows, lambdas, transform_rows
from partongp.kinds.lamet.problem import LametProblem
from partongp.kinds.lamet.result import Lamet
from partongp.kinds.lamet.tail import FEWEST_POINTS, TailFit
from partongp.observables.ioffe_time import opposes_rest_value
from partongp.qcd.quantity import Quantity
from partongp.results.cautions import improbable
from partongp.results.distribution import Distribution
from partongp.results.observed import Observed
from partongp.results.origins import RECONSTRUCTION, budget_of, theory_source
from partongp.settings import Settings
from partongp.units import HBAR_C

_QUASI_GRID = Settings(method="hierarchical", x_max=2, grid_points=201)
_SHORT_REACH = 5  # in lambda, below which the tail decides much of f


def fit_momentum(points: HybridPoints, request: Request, idle_keys: list[str]) -> Lamet:
    """Continue h beyond the data, transform it, and match it to the light cone.

    `idle_keys` has the warnings of what was stated to no effect.
    """
    problem = LametProblem(points, request)
    h = problem.continuation().posterior(problem.points.mean)

    x = np.linspace(*problem.window, NODES)
    inversion = Inversion(problem.kernel, x, problem.quantity, resum=problem.scheme.resum)
    theory = inversion.theory_shifts(h.mean, h.undamped, problem.rest_value)
    light_cone = _band(problem, h, inversion.rows, theory)

    doubts = [*problem.noise.doubts, *points.doubts(), *_doubts(problem.points, h.chi2), *idle_keys]
    if points.side == "im" and not request.from_files:  # files get this hint as they are read
        doubts += _sign_doubts(problem)
    notes = [*points.notes, *problem.noise.notes]
    notes.append(f"Each point has a further independent error of {h.model_error:g}.")
    return Lamet(
        **light_cone,
        quantity=_light_cone_quantity(problem),
        doubts=doubts,
        notes=notes,
        x=x,
        settings=request.settings,
        matching=request.matching,
        part=points.side,
        about=_about(problem, "lamet"),
        data_sets=[_observed(problem.points, h)],
        momentum_gev=points.momentum_gev,
        switch_fm=problem.scheme.switch_fm,
        quasi=_quasi_distribution(problem, h, doubts),
        tail=_customary_tail(problem, doubts),
        curve=_curve(problem.points, h),
        mass_fit=points.mass_fit,
        given=points.stored(problem.mass_error),
    )


def _band(
    problem: LametProblem, h: Continued, rows: Array, theory: dict[str, Array]
) -> dict[str, Any]:
    """The mean, covariance, budget and sources of rows @ h, at the size of the result."""
    factor = problem.size.factor
    mean = factor * rows @ h.mean
    gain = factor * rows @ h.gain
    root = factor * rows @ h.root
    shifts = {theory_source(name, problem.quantity): factor * theory[name] for name in theory}
    shifts |= problem.charge_sources(mean)

    budget = problem.noise_budget(gain)
    budget[RECONSTRUCTION] = root @ root.T - sum(budget.values())
    budget |= budget_of(shifts)
    shared = Deferred(lambda: {**problem.noise_sources(gain), **shifts})
    return {"mean": mean, "cov": sum(budget.values()), "budget": budget, "shared": shared}


def _light_cone_quantity(problem: LametProblem) -> Quantity:
    return replace(
        problem.quantity,
        divided_by=problem.size.divided_by,
        window=problem.window,
        remarks=("LaMET, resummed" if problem.scheme.resum else "LaMET",),
    )


def _quasi_rows(problem: LametProblem) -> Array:
    return transform_rows(grid_for(_QUASI_GRID).x, problem.points.side)


def _quasi_distribution(problem: LametProblem, h: Continued, doubts: list[str]) -> Distribution:
    band = _band(problem, h, _quasi_rows(problem), {})
    band["data_sets"] = [_observed(problem.points, h)]
    return _as_quasi(problem, "quasi", band, doubts)


def _customary_tail(problem: LametProblem, doubts: list[str]) -> Distribution | None:
    """The quasi-PDF by the tail fit; None where the points are too few for it, or one is twice."""
    points = problem.points
    moving = np.flatnonzero(points.nu > 0)
    order = moving[np.argsort(points.nu[moving])]
    at = np.append(0, points.nu[order])  # with h(0) in front, for both parts
    if len(at) < FEWEST_POINTS or not np.diff(at).all():
        return None
    values = np.append(problem.rest_value if points.side == "re" else 0, points.mean[order])
    cov = np.pad(problem.cov[np.ix_(order, order)], (1, 0))
    tail = TailFit(at, cov, points.momentum_gev, problem.size.factor * _quasi_rows(problem))

    replicas = tail.replicas(values)
    mean = replicas.mean(axis=0)
    charge = problem.charge_sources(mean)

    def sources() -> dict[str, Array]:
        gain = np.zeros((len(mean), len(points.nu)))
        gain[:, order] = tail.gain(values)[:, 1:]
        return {**problem.noise_sources(gain), **charge}

    spread = np.cov(replicas, rowvar=False) + sum(budget_of(charge).values())
    band = {"mean": mean, "cov": spread, "shared": Deferred(sources)}
    return _as_quasi(problem, "tail", band, doubts)


def _as_quasi(
    problem: LametProblem, name: str, band: dict[str, Any], doubts: list[str]
) -> Distribution:
    part = problem.points.side
    quantity = Quantity(
        part=part,
        quasi=True,
        divided_by=problem.size.divided_by,
        remarks=("hybrid scheme",),
        **problem.names,
    )
    return Distribution(
        **band,
        quantity=quantity,
        doubts=doubts,
        x=grid_for(_QUASI_GRID).x,
        settings=_QUASI_GRID,
        part=part,
        about=_about(problem, name),
    )


def _about(problem: LametProblem, name: str) -> dict[str, Any]:
    points = problem.points
    about = {**problem.request.about, "p": round(points.momentum_gev, 3), "p_unit": "GeV"}
    return about | {"slice": f"{name}_{points.side}_p{points.p:g}"}


def _observed(points: HybridPoints, h: Continued) -> Observed:
    to_points = interpolation_rows(points.nu)
    return Observed(
        name="h",
        kind=points.kind,
        chi2=h.chi2,
        mean=points.mean,
        error=errors_of(points.cov),
        fitted=to_points @ h.mean,
        fitted_error=np.linalg.norm(to_points @ h.root, axis=1),
        labels=[r"$\lambda = zP$", rf"$\mathrm{{{points.side.title()}}}\,h(\lambda)$"],
        at=points.nu,
    )


def _curve(points: HybridPoints, h: Continued) -> Array:
    """The rows lambda, h and its error, to well beyond the last point."""
    shown = lambdas() <= max(2.5 * points.nu.max(), 25)
    return np.array([lambdas()[shown], h.mean[shown], np.linalg.norm(h.root[shown], axis=1)])


def _doubts(points: HybridPoints, chi2: float) -> list[str]:
    doubts = []
    if improbable(chi2, len(points.nu)):
        doubts.append(
            f"The data fit badly: chi-squared is {chi2:.3g} for {len(points.nu)} points. Check the "
            "scheme, its switch and the errors."
        )
    if points.nu.max() < _SHORT_REACH:
        doubts.append(
            f"The points end at z P = {points.nu.max():.2g}, so the prior of the tail decides much "
            "of f."
        )
    lambdas_given, counts = np.unique(points.nu, return_counts=True)
    if counts.max() > 1:
        z_fm = lambdas_given[counts.argmax()] * HBAR_C / points.momentum_gev
        doubts.append(
            f"The point at z = {z_fm:.4g} fm is given twice, and counts twice. Remove one."
        )
    return doubts


def _sign_doubts(problem: LametProblem) -> list[str]:
    points = problem.points
    if not opposes_rest_value(points.nu, points.mean, errors_of(points.cov), problem.rest_value):
        return []
    return [
        "Im h starts with the other sign than h(0), so q + qbar will have it too. If your h is the "
        "transform with exp(-i x lambda), pass imaginary_sign=-1."
    ]
