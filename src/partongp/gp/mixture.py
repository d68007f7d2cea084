"""A weighted average of posteriors over hyperparameters, and its first two moments.

A method that fixes the hyperparameters returns a single term, whose Gaussian is then exact.
"""

from dataclasses import dataclass
from itertools import count

import numpy as np

from partongp.arrays import Array
from partongp.gp.solver import Solver

_MEANS_AT_ONCE = 3000


@dataclass(frozen=True)
class Term:
    """One prior at several sigma. Both arrays are indexed [data vector, sigma]."""

    solver: Solver
    sigma: Array
    weight: Array

    def mean_sigma(self) -> Array:
        """Its share of the average sigma of each data vector."""
        return np.asarray(np.vecdot(self.weight, self.sigma))


@dataclass(frozen=True)
class Mixture:
    """For each data vector the weights add up to 1 over all terms."""

    data: Array
    terms: tuple[Term, ...]

    def sigma(self) -> Array:
        """For each data vector, the average width of the prior at x = 0."""
        return np.asarray(
            sum(term.mean_sigma() * term.solver.prior.width[0] for term in self.terms)
        )

    def length(self) -> float:
        """The average correlation length for the first data vector."""
        return float(sum(term.weight[0].sum() * term.solver.prior.length for term in self.terms))

    def prior_band(self) -> tuple[Array, Array]:
        """The average mean and width of the prior for the first data vector."""
        shares = np.array([term.mean_sigma()[0] for term in self.terms])
        priors = [term.solver.prior for term in self.terms]
        mean, width = shares @ np.array(
            [[prior.shape for prior in priors], [prior.width for prior in priors]]
        )
        return mean, width

    def bands(self, rows: Array | None = None) -> tuple[Array, Array]:
        """Mean and standard deviation of rows @ f (default: f), indexed [data vector, row]."""
        # Means for all data vectors and all sigma at once would not fit into the processor's cache.
        stride = _MEANS_AT_ONCE // max(term.sigma.shape[1] for term in self.terms) + 1
        modes = [t.solver.modes if rows is None else rows @ t.solver.modes for t in self.terms]
        within = sum(_mode_variance(t) @ (m**2).T for t, m in zip(self.terms, modes, strict=True))
        mean, between = np.zeros((2, *np.shape(within)))
        means = [term.solver.means(self.data, term.sigma, rows, stride) for term in self.terms]
        for start, blocks in zip(count(0, stride), zip(*means, strict=True)):
            batch = slice(start, start + stride)
            weighted = [(t.weight[batch, None], b) for t, b in zip(self.terms, blocks, strict=True)]
            mean[batch] = sum((weight @ block)[:, 0] for weight, block in weighted)
            for weight, block in weighted:
                block -= mean[batch, None]
                between[batch] += (weight @ np.square(block, out=block))[:, 0]
        return mean, np.sqrt(within + between)

    def gaussian(self) -> tuple[Array, Array]:
        """Mean and covariance of f for the first data vector."""
        means = [next(t.solver.means(self.data, t.sigma, None, 1))[0] for t in self.terms]
        mean = np.asarray(sum(t.weight[0] @ m for t, m in zip(self.terms, means, strict=True)))
        roots = []
        for term, term_means in zip(self.terms, means, strict=True):
            roots.append(term.solver.modes * np.sqrt(_mode_variance(term)[0]))
            roots.append((term_means - mean).T * np.sqrt(term.weight[0]))
        root = np.concatenate(roots, axis=1)
        return mean, root @ root.T

    def gain(self) -> Array:
        """The derivative of the first mean by its data, at fixed hyperparameters."""
        first, *others = (term.solver.gain(_mode_variance(term)[0]) for term in self.terms)
        return sum(others, first)


class Single(Mixture):
    """One prior, with one sigma for each data vector: there is nothing to average."""

    def __init__(self, data: Array, solver: Solver, sigma: Array) -> None:
        super().__init__(data, (Term(solver, sigma[:, None], np.ones((len(data), 1))),))
        self._solver = solver
        self._sigma = sigma

    def sigma(self) -> Array:
        """For each data vector, the width of the prior at x = 0."""
        return np.asarray(self._sigma * self._solver.prior.width[0])

    def length(self) -> float:
        """The prior's correlation length, in ln x."""
        return self._solver.prior.length

    def prior_band(self) -> tuple[Array, Array]:
        """The mean and the width of the prior, for the first data vector."""
        return self._sigma[0] * self._solver.prior.shape, self._sigma[0] * self._solver.prior.width

    def gaussian(self) -> tuple[Array, Array]:
        """Mean and covariance of f for the first data vector."""
        return self._solver.posterior(self.data[0], self._sigma.item(0))


def _mode_variance(term: Term) -> Array:
    """The weighted sum over sigma of d, indexed [data vector, mode]."""
    d = term.solver.mode_variance(term.sigma)
    return term.weight @ d[0] if len(d) == 1 else (term.weight[:, None, :] @ d)[:, 0]
