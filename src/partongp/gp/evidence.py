"""Hyperparameters weighted by their evidence, P(M | sigma, l).

The hyperpriors are uniform in ln sigma and in ln l, over the ranges below.
"""

import numpy as np

from partongp.arrays import Array
from partongp.gp.mixture import Mixture, Term
from partongp.gp.problem import Problem
from partongp.gp.solver import Solver

SIGMA_RANGE = (1 / 30, 100.0)  # times the largest datum or error
STRETCHES = tuple(2 ** (k / 2) for k in range(-2, 5))  # l from 1/2 to 4 times the setting
_STEPS_PER_DECADE = 10


def ladder(size: Array, span: tuple[float, float], step: float) -> tuple[Array, Array]:
    """Rungs `step` decades apart, and for each size the share of each that lies in its span.

    One ladder thus serves all data vectors, and none depends on the others.
    """
    low, high = np.log10(np.outer(span, size))[..., None] / step
    rungs = np.arange(np.floor(low.min() + 0.5), np.ceil(high.max() + 0.5))
    inside = np.clip(np.minimum(rungs + 0.5, high) - np.maximum(rungs - 0.5, low), 0, 1)
    return 10 ** (rungs * step), inside


def weigh(problem: Problem, data: Array, solvers: list[Solver]) -> tuple[Array, Array]:
    """A ladder of sigma, and the posterior weights indexed [solver, data vector, sigma]."""
    size = np.maximum(np.abs(data[:, : len(problem.errors)]), problem.errors).max(axis=1)
    size = np.maximum(size, problem.floor**0.5) / problem.scale
    rungs, inside = ladder(size, SIGMA_RANGE, 1 / _STEPS_PER_DECADE)
    sigma = problem.scale * rungs
    log_weight = np.array([solver.log_evidence(data, sigma) for solver in solvers])
    log_weight += np.where(inside > 0, 0, -np.inf)
    log_weight -= log_weight.max(axis=(0, 2), keepdims=True)
    # Far below e^-60 the exponential is slow, and the weight counts for nothing.
    weight = inside * np.exp(np.maximum(log_weight, -60))
    return sigma, weight / weight.sum(axis=(0, 2), keepdims=True)


def evidence(problem: Problem, data: Array) -> Mixture:
    """The paper's prior, averaged over sigma and the correlation length."""
    solvers = [problem.solver(problem.prior(stretch)) for stretch in STRETCHES]
    sigma, weights = weigh(problem, data, solvers)
    terms = []
    for solver, weight in zip(solvers, weights, strict=True):
        matters = weight.max(axis=0) > 1e-14
        if matters.any():
            terms.append(Term(solver, sigma[None, matters], weight[:, matters]))
    return Mixture(data, tuple(terms))
