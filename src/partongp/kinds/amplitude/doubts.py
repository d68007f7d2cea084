"""Reasons to distrust a fitted amplitude, and what decides its band."""

from collections.abc import Iterator, Mapping

import numpy as np

from partongp.arrays import Array, errors_of
from partongp.fits.request import Request
from partongp.kinds.amplitude.data import AmplitudePoints
from partongp.kinds.amplitude.effects import varies_pion_mass
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.kinds.amplitude.kernel import amplitude_grid
from partongp.kinds.amplitude.problem import AmplitudeProblem, Solution
from partongp.observables.effects import PHYSICAL_PION_MEV
from partongp.observables.phases import better_phase_warnings
from partongp.results.cautions import improbable
from partongp.results.observed import Observed
from partongp.results.origins import budget_name

_OUTGROWN = 3.0  # widths of the prior of a size
_LARGEST_PULL = 3.0


def phase_doubts(centred: AmplitudePoints, phase: int, request: Request) -> list[str]:
    """Whether another convention explains a data set far better. One part alone cannot tell."""
    matching = request.matching
    assert matching is not None
    if not centred.has_pairs():
        return []

    def log_evidence(other: int) -> float:
        turned = centred.centred(other - phase)
        return AmplitudeProblem([turned], matching, request.settings).log_evidence()

    warnings = better_phase_warnings(log_evidence, phase, "amplitude")
    return [f"{centred.name}: {text}" if centred.name else text for text in warnings]


def fit_doubts(
    problem: AmplitudeProblem, solution: Solution, records: list[Observed]
) -> Iterator[str]:
    """A bad fit, an artefact beyond its prior, a negative phi, and what the data do not state."""
    check = "Check the renormalisation, the 'phase' and the errors."
    chi2 = sum(record.chi2 for record in records)
    if improbable(chi2, len(problem.data)):
        points = len(problem.data)
        yield f"The data fit badly: chi-squared is {chi2:.3g} for {points} points. {check}"
    outgrown = [name for name, distance in solution.distances.items() if distance > _OUTGROWN]
    if sources := dict.fromkeys(
        name for name in map(budget_name, outgrown) if name in solution.effects
    ):
        words = " and ".join(sources).replace("_", " ")
        yield f"The terms for {words} outgrow their priors, so the band may be too narrow. {check}"
    x = amplitude_grid().x
    if np.any((solution.mean < -2 * errors_of(solution.cov)) & (np.abs(x - 0.5) < 0.45)):
        yield f"phi is negative by more than two bands, which is unusual for a meson. {check}"
    if "spacing_fm" not in problem.conditions:
        yield (
            "The lattice spacing is not stated, so the band leaves out its effects. State "
            "'spacing_fm'."
        )


def known_doubts(problem: AmplitudeProblem, request: Request) -> Iterator[str]:
    """Known moments against the lattice alone, since the artefacts could hide a conflict."""
    known = problem.known
    if not len(known.mean):
        return
    lattice = AmplitudeProblem(problem.data_sets, problem.matching, request.settings)
    alone = lattice.solve(lattice.data)
    values = known.rows @ alone.mean
    errors = errors_of(known.rows @ alone.cov @ known.rows.T)
    for k in np.flatnonzero(
        np.abs(known.mean - values) > _LARGEST_PULL * np.hypot(errors, known.error)
    ):
        yield (
            f"The known moment {known.mean[k]:.3g} in 'gegenbauer' conflicts with the "
            f"{values[k]:.3g} +/- {errors[k]:.2g} of the matrix elements alone. Check its scale."
        )


def what_decides(problem: AmplitudeProblem, budget: Mapping[str, Array]) -> Iterator[str]:
    """The notes of a result."""
    row = gegenbauer_rows(amplitude_grid(), np.array([2]))[0]
    variances = {name.replace("_", " "): row @ cov @ row for name, cov in budget.items()}
    total = sum(variances.values())
    if total > 1e-10:
        largest = sorted(variances, key=variances.__getitem__, reverse=True)[:4]
        shares = ", ".join(f"{name} {variances[name] / total:.0%}" for name in largest)
        yield f"The largest shares in the variance of a_2 are: {shares}."

    where = problem.conditions
    for key, words in (("spacing_fm", "lattice spacing"), ("momentum_gev", "momentum")):
        if key in where and np.ptp(where[key]) < 0.05 * where[key].max():
            yield f"The data have one {words}, so the prior alone sizes its effects in the band."
    heavy = where.get("pion_mass_mev", np.zeros(1)).mean()
    if heavy > 1.1 * PHYSICAL_PION_MEV and not varies_pion_mass(where):
        yield f"The result holds at a pion mass of {heavy:.0f} MeV, which is not extrapolated."
    if not problem.has_odd_half:
        yield "The data have no imaginary part, so this is the half of phi that is even about 1/2."
