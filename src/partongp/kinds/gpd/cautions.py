"""Reasons to distrust the fit of a GPD, in plain words."""

from collections.abc import Iterator

import numpy as np

from partongp.arrays import Array
from partongp.kinds.gpd.fitted import FittedGpd
from partongp.kinds.gpd.problem import GpdProblem
from partongp.observables.effects import unvaried
from partongp.qcd.operators import standard_name
from partongp.qcd.quantity import UNPOLARIZED
from partongp.results.cautions import PERTURBATIVE_Z_FM, improbable
from partongp.units import HBAR_C

_TYPICAL_SKEWNESS = 0.3  # at which the D-term is judged where the data have none


def cautions(
    fit: FittedGpd, problem: GpdProblem, mass_gev: float, largest_scale: float
) -> list[str]:
    """`largest_scale` is the weight of the last rung of the prior's ladder of scales."""
    lacks_d_term = fit.part == "im" and fit.d_term_sign and not fit.fits_d_term
    return [
        *(text for data in problem.measured for text in data.doubts()),
        *(text for noise in problem.noises for text in noise.doubts),
        *_of_kinematics(problem, mass_gev),
        *_of_fit(fit, largest_scale),
        *([_of_d_term(fit, mass_gev)] if lacks_d_term else []),
        *_of_matching(fit, problem),
        *_of_lattices(problem),
    ]


def _least_transfer(xi: Array, mass_gev: float) -> Array:
    """The smallest -t that a skewness on the light cone allows, in GeV^2."""
    return 4 * mass_gev**2 * xi**2 / (1 - xi**2)


def _of_kinematics(problem: GpdProblem, mass_gev: float) -> Iterator[str]:
    """The lattice's xi bounds t only together with P = nu / z, by collinear momenta."""
    where = problem.where
    waves = ~where.is_form_factor
    z_fm = problem.conditions.get("z_fm")
    if z_fm is None:
        return
    xi = where.xi[waves]
    momentum = where.nu[waves] * HBAR_C / np.where(z_fm > 0, z_fm, np.inf)
    before, after = (np.hypot(mass_gev, momentum * (1 + sign * xi)) for sign in (1, -1))
    least = (2 * xi * momentum) ** 2 - (before - after) ** 2
    forbidden = np.flatnonzero(-where.t[waves] < 0.98 * least - 0.005)
    if forbidden.size:
        first = forbidden[0]
        yield (
            f"{len(forbidden)} points have a t that their momenta do not allow: at xi = "
            f"{xi[first]:.3g} and P = {momentum[first]:.3g} GeV, a hadron of {mass_gev:g} GeV has "
            f"-t of {least[first]:.3g} GeV^2 or more. Check both, and mass_gev."
        )


def _of_fit(fit: FittedGpd, largest_scale: float) -> Iterator[str]:
    if improbable(fit.chi2, fit.points):
        yield (
            f"The data fit badly: chi-squared is {fit.chi2:.3g} for {fit.points} points. Check the "
            "errors, the part and the normalization, or set 'model_error'."
        )
    if largest_scale > 0.5:
        yield "The fit rests on the end of the prior's ladder of scales. Check the normalization."
    if not fit.largest_xi:
        yield "The data say nothing of skewness, so at xi > 0 the prior alone decides."


def _of_d_term(fit: FittedGpd, mass_gev: float) -> str:
    xi = fit.largest_xi or _TYPICAL_SKEWNESS
    x = xi * np.array([0.3, 0.6, 0.9, 1.2])
    t = -min(fit.largest_t, float(_least_transfer(np.array(xi), mass_gev)))
    bands = np.abs(fit.d_term_shift(x[x <= 1], xi, t) / fit.at(x[x <= 1], xi, t).std).max()
    return (
        f"The D-term is left out. A typical one would put H up to {bands:.1f} bands off at "
        f"xi = {xi:.2g}; d_term_shift gives that anywhere. It is small for u - d. To fit it, "
        "state 'gpd: {d_term: true}' (d_term=True)."
    )


def _of_lattices(problem: GpdProblem) -> Iterator[str]:
    if sum(data.has_rest_value for data in problem.measured) > 1:
        yield from unvaried(problem.conditions)


def _of_matching(fit: FittedGpd, problem: GpdProblem) -> Iterator[str]:
    if fit.matching is None:
        return
    reach = max(problem.conditions.get("z_fm", ()), default=0)
    if reach > PERTURBATIVE_Z_FM + 1e-9:
        yield (
            f"The matched fit reaches z = {reach:.2f} fm; perturbative matching is doubtful "
            f"beyond {PERTURBATIVE_Z_FM} fm."
        )
    if fit.largest_xi and standard_name(fit.matching.operator) != UNPOLARIZED:
        yield "With skewness, the kernel is checked for gamma^t only."
