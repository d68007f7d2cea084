"""The points of each lattice beside their fit, as the result keeps them."""

from typing import Any

import numpy as np

from partongp.arrays import Index, errors_of
from partongp.kinds.amplitude.problem import AmplitudeProblem, Solution
from partongp.results.observed import Observed
from partongp.settings import PARTS

KNOWN = "known Gegenbauer moments"


def records_of(problem: AmplitudeProblem, solution: Solution) -> list[Observed]:
    """One for each data set and spacing, in the centred convention, and one for known moments."""
    records = []
    for data, span in zip(problem.data_sets, problem.spans, strict=True):
        spacings = data.conditions.get("spacing_fm", np.zeros(len(data.mean)))
        for spacing in np.unique(spacings):
            inside = np.flatnonzero(spacings == spacing)
            words = [data.name]
            if np.ptp(spacings) or not data.name:
                words.append(f"a = {spacing:.3g} fm" if spacing else "M")
            momenta = data.conditions["momentum_gev"][inside]
            parts = (PARTS[imaginary] for imaginary in data.imaginary[inside].tolist())
            records.append(
                Observed(
                    name=", ".join(filter(None, words)),
                    kind=data.kind,
                    labels=[r"$\lambda = zP$", r"$M(\lambda)$"],
                    at=data.nu[inside],
                    series=[f"{part} {p:.2f} GeV" for part, p in zip(parts, momenta, strict=True)],
                    **_beside_the_fit(problem, solution, span.start + inside),
                )
            )
    if count := len(problem.known.mean):
        records.append(
            Observed(
                name=KNOWN,
                kind=KNOWN,
                labels=["datum", "$a_n$"],
                at=np.arange(1.0, count + 1),
                **_beside_the_fit(problem, solution, len(problem.nu) + np.arange(count)),
            )
        )
    return records


def _beside_the_fit(problem: AmplitudeProblem, solution: Solution, rows: Index) -> dict[str, Any]:
    cov = problem.noise_cov[np.ix_(rows, rows)]
    residual = (problem.data - solution.fitted)[rows]
    return {
        "chi2": float(residual @ np.linalg.solve(cov, residual)),
        "mean": problem.data[rows],
        "error": errors_of(cov - np.diag(problem.model_variances[rows])),
        "fitted": solution.fitted[rows],
        "fitted_error": errors_of(solution.fitted_cov)[rows],
    }
