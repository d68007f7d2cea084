"""The rules that pick the hyperparameters, by name."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import TypeAlias

import numpy as np

from partongp.arrays import Array
from partongp.errors import NoSolutionError
from partongp.gp.calibrated import Calibrated, calibrate
from partongp.gp.evidence import evidence
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.mixture import Mixture, Single
from partongp.gp.problem import Problem
from partongp.settings import Method

Estimate: TypeAlias = Mixture | Calibrated | Hierarchical


def paper(problem: Problem, data: Array) -> Mixture:
    """The flat prior, with sigma from the problem's rule unless the settings fix it."""
    solver = problem.solver(problem.prior())
    fixed = problem.settings.sigma
    if fixed is not None:
        return Single(data, solver, np.full(len(data), fixed))
    assert problem.sigma_rule is not None
    return Single(data, solver, problem.sigma_rule(solver, data))


def calibrated(problem: Problem, data: Array) -> Calibrated:
    """The paper's estimate, re-centred and widened."""
    return calibrate(problem, paper(problem, data))


RULES: dict[Method, Callable[[Problem, Array], Estimate]] = {
    "paper": paper,
    "evidence": evidence,
    "calibrated": calibrated,
    "hierarchical": Hierarchical,
}


def estimate(problem: Problem, data: Array) -> Estimate:
    """Apply the method of the settings to each row of `data`."""
    return RULES[problem.settings.method](problem, data)


def estimates(
    problem: Problem, data: Array, methods: Iterable[Method]
) -> Iterator[tuple[Method, Estimate]]:
    """Those of the methods that have a solution. `calibrated` builds on an earlier `paper`."""
    of_paper = None
    for method in methods:
        with suppress(NoSolutionError):
            if method == "paper":
                of_paper = paper(problem, data)
                yield method, of_paper
            elif method == "calibrated" and of_paper is not None:
                yield method, calibrate(problem, of_paper)
            else:
                yield method, RULES[method](problem, data)
