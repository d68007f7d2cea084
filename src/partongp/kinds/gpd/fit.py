"""From M(nu, xi, t) and form factors to a generalised parton distribution."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, Mask
from partongp.data.sources import Deferred, root_of, tag_of
from partongp.errors import InputError
from partongp.fits.idle import idle_warnings
from partongp.fits.joining import common_names
from partongp.fits.posing import sources_through
from partongp.fits.request import Request
from partongp.kinds.gpd import GpdKeys
from partongp.kinds.gpd.cautions import cautions
from partongp.kinds.gpd.d_term import typical_d_1
from partongp.kinds.gpd.data import GpdData
from partongp.kinds.gpd.fitted import FittedGpd
from partongp.kinds.gpd.phase import centred, phase_warnings
from partongp.kinds.gpd.problem import GpdProblem
from partongp.kinds.gpd.response import Response
from partongp.kinds.gpd.result import forward_remark
from partongp.kinds.gpd.solve import Decomposition, Prediction
from partongp.observables.effects import EFFECTS
from partongp.qcd.quantity import NO_SEA, Quantity
from partongp.results.fit import Fit
from partongp.results.observed import Observed
from partongp.results.origins import budget_name
from partongp.settings import PARTS, Part
from partongp.units import NUCLEON_MASS


def fit_one(data_sets: Sequence[GpdData], request: Request, part: Part | None) -> FittedGpd:
    """The GPD of one part."""
    return _fit_parts(data_sets, request, [_checked_part(data_sets, request, part)])[0]


def _fit_parts(
    data_sets: Sequence[GpdData], request: Request, parts: list[Part]
) -> list[FittedGpd]:
    """From the data of a centred operator. All results share the doubts about that convention."""
    rotated = [centred(data, request) for data in data_sets]
    gpds = [_fit_centred(rotated, request, part) for part in parts]
    doubts = [text for data in data_sets for text in phase_warnings(data, request)]
    return [replace(gpd, doubts=doubts + gpd.doubts) for gpd in gpds]


def _fit_centred(data_sets: Sequence[GpdData], request: Request, part: Part) -> FittedGpd:
    """Weigh each component of the prior by its evidence, and keep the posterior of each."""
    stated = request.section("gpd", GpdKeys)
    problem = GpdProblem(data_sets, request, part)
    solver = Decomposition(problem, np.array([problem.mean, _with_typical_d_term(problem)]))
    components = solver.components()
    fitted = solver.fitted_data(components)

    where = problem.where
    lowest_skewed = 1 if problem.fits_d_term else 2  # the lowest moment that depends on xi
    groups = _groups(problem)
    order = np.concatenate([np.flatnonzero(group.rows) for group in groups])
    coordinates = {"nu": where.nu, "xi": where.xi, "t": where.t}
    coordinates["n"] = np.where(where.is_form_factor, where.n, np.nan)
    gpd = FittedGpd(
        quantity=_quantity(problem, request, stated.amplitude),
        amplitude=stated.amplitude,
        part=part,
        settings=request.settings,
        matching=request.matching,
        parameters=components.parameters,
        weights=components.weights,
        means=components.means,
        triangles=components.roots[:, *np.tril_indices(components.means.shape[1])],
        d_term=components.responses[:, 0],
        d_term_sign=1 if problem.d_term_sign is None else problem.d_term_sign,
        fits_d_term=problem.fits_d_term,
        mode_reach=problem.modes.reach,
        response=_response(problem, solver, fitted),
        relative_charge_error=problem.size.error / problem.size.factor,
        largest_xi=float(max(where.xi[(where.nu > 0) | (where.n >= lowest_skewed)], default=0)),
        largest_t=abs(float(where.t.min())),
        chi2=float(fitted.white_residual @ fitted.white_residual),
        data_sets=[_observed(problem, fitted, group) for group in groups],
        coordinates={name: values[order] for name, values in coordinates.items()},
        notes=[text for noise in problem.noises for text in noise.notes],
        about={**request.about, "slice": f"gpd_{part}"},
    )
    doubts = cautions(gpd, problem, stated.mass_gev or NUCLEON_MASS, components.largest_scale)
    if problem.left_out:
        # Where both parts are fitted from these data, the other takes them.
        told = gpd.notes if request.from_files and len(_parts(data_sets, request)) > 1 else doubts
        told.append(
            f"{problem.left_out} form factors belong to the other part, and are left out. With "
            "no_sea they would count."
        )
    doubts += idle_warnings(data_sets, request, _idle_keys(data_sets, request))
    doubts += request.no_effect(_idle_conventions(data_sets, problem, stated))
    return replace(gpd, doubts=doubts)


def fit_all(data_sets: Sequence[GpdData], request: Request) -> dict[str, Fit]:
    """The forward limit of each part, and then its GPD."""
    parts = _parts(data_sets, request)
    gpds = dict(zip(parts, _fit_parts(data_sets, request, parts), strict=True))
    fits: dict[str, Fit] = {}
    for part, gpd in gpds.items():
        name = f"forward_{part}"
        fits[name] = replace(gpd.forward(), about={**gpd.about, "slice": name})
    return fits | {f"gpd/{part}": gpd for part, gpd in gpds.items()}


def _parts(data_sets: Sequence[GpdData], request: Request) -> list[Part]:
    """Those of the matrix elements; without any, those of the form factors."""
    imaginary = np.concatenate([data.imaginary[~data.is_form_factor] for data in data_sets])
    if not len(imaginary):
        if request.matching is not None and request.matching.no_sea:
            return ["re"]
        imaginary = np.concatenate([data.imaginary for data in data_sets])
    return [PARTS[is_imaginary] for is_imaginary in sorted(set(imaginary.tolist()))]


def _checked_part(data_sets: Sequence[GpdData], request: Request, part: Part | None) -> Part:
    parts = _parts(data_sets, request)
    if part is None:
        return parts[0]
    if part not in parts and any(data.has_rest_value for data in data_sets):
        raise InputError(f"the data hold nothing of the part '{part}'. Fit the other.")
    return part


def _idle_keys(data_sets: Sequence[GpdData], request: Request) -> dict[str, str]:
    reasons = {}
    if not any(data.has_rest_value for data in data_sets):
        reasons = dict.fromkeys(("loops", *EFFECTS, "smoothness"), "there are no matrix elements")
    parts = {part for data in data_sets for part in data.parts()}
    if not any(data.is_form_factor.any() for data in data_sets) or len(parts) == 1:
        reasons["no_sea"] = "it lets form factors serve the other part, and none does"
    return reasons


def _idle_conventions(
    data_sets: Sequence[GpdData], problem: GpdProblem, stated: GpdKeys
) -> dict[str, str]:
    reasons = {}
    if stated.phase and not any(data.skew_phase.any() for data in data_sets):
        reasons["gpd.phase"] = "no matrix element has a skewness"
    has_odd_moments = problem.matching is not None and problem.matching.no_sea
    if stated.d_term is not None and not (
        has_odd_moments or any("im" in data.parts() for data in data_sets)
    ):
        reasons["gpd.d_term"] = "the D-term shows only in the imaginary part"
    if stated.d_term and problem.d_term_sign == 0:
        reasons["gpd.d_term"] = "only the unpolarized H and E have a D-term"
    return reasons


def _with_typical_d_term(problem: GpdProblem) -> Array:
    """What a typical D-term adds to the data."""
    if problem.part == "re":
        return np.zeros(len(problem.mean))
    return np.asarray(problem.d_term_kernel[:, 0] * typical_d_1(problem.where.t))


def _quantity(problem: GpdProblem, request: Request, amplitude: str) -> Quantity:
    where = problem.where
    names = common_names(problem.measured, request.names, request.matching)
    remarks = [forward_remark(amplitude)]
    if np.any(where.is_form_factor & (where.n % 2 != (problem.part == "im"))):
        remarks.append(NO_SEA)
    if request.matching is None:
        return Quantity(part=problem.part, remarks=tuple(remarks), **names)

    quantity = Quantity.matched(request.matching, problem.part, **names)
    divided_by = problem.size.divided_by
    if where.is_form_factor.all():
        quantity = replace(quantity, loops=None)
        if problem.size.exact == 1 and request.matching.charge is None:
            divided_by = divided_by or quantity.entry.charge
    return replace(quantity, remarks=(*quantity.remarks, *remarks), divided_by=divided_by)


def _response(problem: GpdProblem, solver: Decomposition, fitted: Prediction) -> Response:
    slopes = fitted.slopes
    measured = list(zip(problem.spans, problem.data_sets, problem.noises, strict=True))
    effects = {name: slopes @ shifts for name, shifts in problem.effects.items()}
    tag = tag_of(fitted.mean)

    def sources() -> dict[str, Array]:
        shared = sources_through(slopes, measured)
        private = {f"{name} {tag}": shifts for name, shifts in effects.items()}
        for number, (span, _, noise) in enumerate(measured):
            is_shared = {budget_name(key) for key in sources_through(slopes, [measured[number]])}
            for name, cov in noise.terms.items():
                if name not in is_shared and cov.any():
                    seen = slopes[:, span] @ cov @ slopes[:, span].T
                    private[f"{name} {tag} {number}"] = root_of(seen)
        return shared | private

    projections = solver.projections
    return Response(
        reach=projections.rule.reach,
        skew=projections.rule.skew,
        basis=projections.basis,
        t=projections.t,
        directions=fitted.directions,
        sources=Deferred(sources) if len(slopes) else {},
    )


class _Group(NamedTuple):
    """The matrix elements or the form factors of one ensemble."""

    name: str
    rows: Mask
    are_form_factors: bool


def _groups(problem: GpdProblem) -> list[_Group]:
    """The exact normalization counts with the first matrix elements, if there are any."""
    is_form_factor = problem.where.is_form_factor.copy()
    ensemble = np.repeat(
        np.arange(len(problem.spans)), [len(data.mean) for data in problem.data_sets]
    )
    is_exact = ensemble == len(problem.measured)
    ensemble[is_exact] = ensemble[is_form_factor.argmin()]
    if not is_form_factor.all():
        is_form_factor[is_exact] = False

    is_one_ensemble = sum(data.has_rest_value for data in problem.measured) < 2
    groups = []
    for are_form_factors, words in ((False, "matrix elements"), (True, "form factors")):
        rows = is_form_factor == are_form_factors
        if is_one_ensemble and problem.measured[0].member is None:
            groups.append(_Group(words, rows, are_form_factors))
            continue
        for number, data in enumerate(problem.measured):
            groups.append(_Group(data.name or words, rows & (ensemble == number), are_form_factors))
    return [group for group in groups if group.rows.any()]


def _observed(problem: GpdProblem, fitted: Prediction, group: _Group) -> Observed:
    rows = group.rows
    at = problem.where.nu
    labels = [r"Ioffe time $\nu$", rf"$\mathrm{{{problem.part.title()}}}\,M(\nu, \xi, t)$"]
    if group.are_form_factors:
        at = -problem.where.t
        labels = ["$-t$ in GeV$^2$", "$A_{n+1,0}(t)$"]
    return Observed(
        name=group.name,
        kind=GpdData.kind,
        chi2=float((fitted.white_residual[rows] ** 2).sum()),
        mean=problem.mean[rows],
        error=problem.errors[rows],
        fitted=fitted.mean[rows],
        fitted_error=fitted.error[rows],
        labels=labels,
        at=at[rows],
    )
