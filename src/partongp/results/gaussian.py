"""A Gaussian that remembers where its errors come from, so that arithmetic keeps correlations."""

import uuid
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from partongp import limits
from partongp.arrays import Array, Index, errors_of, finite, gaussian_noise
from partongp.data.sources import (
    Deferred,
    Loadings,
    SampleSet,
    covariance_of,
    root_of,
    summed,
    tag_of,
)
from partongp.errors import InputError
from partongp.qcd.quantity import Quantity
from partongp.results.arithmetic import OPERATIONS, Arithmetic, Operation, outcome_of
from partongp.results.origins import (
    RECONSTRUCTION,
    UNRESOLVED,
    budget_name,
    budget_of,
    unnamed_hadron_warnings,
)
from partongp.rounding import with_error

if TYPE_CHECKING:
    from pandas import DataFrame

UNKNOWN = Quantity()
_MANY_ENTRIES = 2000  # beyond which a covariance is made only when it is asked for
# Sources of the budget that stand beside the band, and are not in it.
TRUNCATION = ("truncation_order", "truncation_scale")


@dataclass(frozen=True, eq=False, repr=False)
class Gaussian(Arithmetic["Gaussian"]):
    """Numbers with their covariance, which remember where their errors come from.

    Two of them, or one and plain numbers, can be joined with ``+ - * /``. The errors are carried to
    first order, with all that the two have in common.

    Parameters
    ----------
    mean : numpy.ndarray
        The central values.
    cov : numpy.ndarray
        Their covariance.

    Attributes
    ----------
    quantity : Quantity
        What the numbers are taken from.
    budget : dict of numpy.ndarray
        The covariance by the source of the error, such as "statistics" or "reconstruction".

    Examples
    --------
    >>> import numpy as np, partongp
    >>> nu = np.arange(1.0, 9.0)
    >>> mean = 2 * (1 - np.cos(nu)) / nu**2  # synthetic, from f = 2 (1 - x)
    >>> fit = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    >>> fit.at(0.25) / fit.at(0.5)
    <Gaussian: 1.49 +/- 0.21>
    >>> (fit.at(0.5) - fit.at(0.5)).std
    array([0.])
    """

    mean: Array
    cov: Array
    quantity: Quantity = field(default=UNKNOWN, kw_only=True)  # that the numbers are taken from
    shared: Loadings = field(default_factory=dict, kw_only=True)
    budget: Mapping[str, Array] = field(default_factory=dict, kw_only=True)
    doubts: list[str] = field(default_factory=list, kw_only=True)

    @property
    def std(self) -> Array:
        """The standard deviations: half the width of the band."""
        return errors_of(np.asarray(self.cov))

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust this result, in plain words."""
        return list(self.doubts)

    @property
    def by_sample(self) -> Array | None:
        """The result for each of the user's samples, to first order, indexed [sample, entry].

        Their spread is the statistical share of the error alone. None where there were no samples.
        """
        sample_sets = SampleSet.among(self.shared)
        if not sample_sets:
            return None
        moves = [samples.spread * self.shared[samples.key].T for samples in sample_sets]
        return self.mean + np.concatenate(moves)

    def sample(self, count: int, seed: int | None = None) -> Array:
        """Draw from it at random.

        Parameters
        ----------
        count : int
            The number of draws.
        seed : int, optional
            Without one, the draws are reproducible, and independent between different results.

        Returns
        -------
        numpy.ndarray
            The draws, indexed [draw, entry].
        """
        if seed is None:
            seed = int(tag_of(" ".join(f"{v:.6g}" for v in (*self.mean, *self.std))), 16)
        return self.mean + self._noise(count, np.random.default_rng(seed))

    def _noise(self, count: int, generator: np.random.Generator) -> Array:
        return gaussian_noise(self.cov, count, generator)

    def table(self) -> "DataFrame":
        """Tabulate it.

        Returns
        -------
        pandas.DataFrame
            The columns mean and std.
        """
        import pandas as pd

        return pd.DataFrame({"mean": self.mean, "std": self.std})

    def __repr__(self) -> str:
        shown = [with_error(*pair) for pair in zip(self.mean[:4], self.std, strict=False)]
        if len(self.mean) > len(shown):
            shown.append("...")
        return "\nwarning: ".join([f"<Gaussian: {', '.join(shown)}>", *self.warnings])

    @cached_property
    def loadings(self) -> Loadings:
        """`shared`, and the rest of the covariance as sources that this result alone has."""
        # A stored result is the same source each time that it is loaded.
        tag = uuid.uuid4().hex if self.quantity is UNKNOWN else tag_of(self.mean, self.std)
        if RECONSTRUCTION in self.budget:
            resolved = self._resolved_by_budget(tag)
            variances = sum((rows**2).sum(axis=1) for rows in resolved.values())
            # After a shrinkage, the shares of a budget need not all be positive.
            if np.allclose(variances, self.cov.diagonal(), rtol=1e-6, atol=1e-14 * self.cov.max()):
                return resolved
        return self.with_remainder(self.shared, f"{UNRESOLVED} {tag}")

    def with_remainder(self, sources: Loadings, key: str) -> Loadings:
        """`sources`, and under `key` whatever they leave of the covariance."""
        remainder = root_of(self.cov - covariance_of(sources, len(self.mean)), self.std)
        if not remainder.size or key in sources:
            return sources
        return {**sources, key: remainder}

    def _resolved_by_budget(self, tag: str) -> Loadings:
        sources = dict(self.shared)
        accounted_for = {*map(budget_name, sources), RECONSTRUCTION, *TRUNCATION}
        for name, cov in self.budget.items():
            if name not in accounted_for:
                sources[f"{name} {tag}"] = root_of(cov, self.std)
        return self.with_remainder(sources, f"{RECONSTRUCTION} {tag}")

    def through(self, rows: Array) -> "Gaussian":
        """The Gaussian of rows @ self."""
        shared = Deferred(lambda: {key: rows @ source for key, source in self.loadings.items()})
        if len(rows) > _MANY_ENTRIES:
            return from_sources(rows @ self.mean, shared, self.quantity)
        cov = rows @ self.cov @ rows.T
        return from_sources(rows @ self.mean, shared, self.quantity, cov=(cov + cov.T) / 2)

    def _operate(self, operation: Operation, other: Any) -> "Gaussian":
        """To first order in the errors."""
        uncertain = isinstance(other, Gaussian)
        values = other.mean if uncertain else finite(np.ravel(other), "the other operand", 1)
        sizes = len(self.mean), len(values)
        if sizes[0] != sizes[1] and 1 not in sizes:
            raise InputError(f"{sizes[0]} and {sizes[1]} entries do not pair. Take both at one x.")

        left, right = np.broadcast_arrays(*operation.ordered(self.mean, values))
        doubts = [*self.warnings, *(other.warnings if uncertain else ())]
        if operation.sign == "/":
            doubts += _near_zero(operation.ordered(self, other)[1], right)
        mean, left_slope, right_slope = OPERATIONS[operation.sign](left, right)
        slope, other_slope = operation.ordered(left_slope, right_slope)

        sources = _scaled(self.loadings, slope)
        cov = None
        if uncertain:
            sources = summed(sources, _scaled(other.loadings, other_slope))
            doubts += unnamed_hadron_warnings(self.loadings.keys() & other.loadings.keys())
        elif len(mean) <= _MANY_ENTRIES:
            cov = np.outer(slope, slope) * self.cov

        terms = operation.ordered(self.quantity, other.quantity if uncertain else values)
        quantity, remarks = outcome_of(operation.sign, *terms)
        doubts = list(dict.fromkeys(doubts + remarks))
        return from_sources(mean, sources, quantity, cov=cov, doubts=doubts)

    def _where(self, entries: Index) -> str:
        return f"in {len(entries)} of {len(self.mean)} entries"


class _LongGaussian(Gaussian):
    """So many entries that only their sources are kept, until the covariance is asked for."""

    @classmethod
    def without_covariance(cls, **fields: Any) -> "_LongGaussian":
        """From all other fields."""
        gaussian = object.__new__(cls)
        vars(gaussian).update(fields)
        return gaussian

    @cached_property
    def cov(self) -> Array:
        """Their covariance."""
        limits.require(
            len(self.mean), limits.COVARIANCE_ENTRIES, "entries in a covariance", "Ask for fewer."
        )
        return covariance_of(self.shared, len(self.mean))

    @property
    def std(self) -> Array:
        """The standard deviations: half the width of the band."""
        variances = [np.vecdot(rows, rows) for rows in self.shared.values()]
        return np.asarray(np.sqrt(sum(variances, np.zeros(len(self.mean)))))

    @cached_property
    def loadings(self) -> Loadings:
        """Its sources, which leave nothing of the covariance."""
        return self.shared

    def _noise(self, count: int, generator: np.random.Generator) -> Array:
        root = np.hstack([np.zeros((len(self.mean), 0)), *self.shared.values()])
        return np.asarray(generator.standard_normal((count, root.shape[1])) @ root.T)


def from_sources(
    mean: Array,
    sources: Loadings,
    quantity: Quantity,
    *,
    cov: Array | None = None,
    doubts: Iterable[str] = (),
) -> Gaussian:
    """The Gaussian whose error is all in `sources`. With its `cov`, those may be deferred."""
    fields: dict[str, Any] = {
        "quantity": quantity,
        "shared": sources,
        "budget": Deferred(lambda: budget_of(sources)),
        "doubts": list(doubts),
    }
    if cov is None and len(mean) > _MANY_ENTRIES:
        return _LongGaussian.without_covariance(mean=mean, **fields)
    return Gaussian(mean, covariance_of(sources, len(mean)) if cov is None else cov, **fields)


def linear_combination(terms: Iterable[tuple[Array, Gaussian]], quantity: Quantity) -> Gaussian:
    """The sum of rows @ term over the pairs (rows, term), with all that the terms share."""
    mapped = [term.through(rows) for rows, term in terms]
    mean = np.sum([term.mean for term in mapped], axis=0)
    return from_sources(mean, summed(*(term.shared for term in mapped)), quantity)


def _scaled(sources: Loadings, slope: Array) -> dict[str, Array]:
    return {key: slope[:, None] * rows for key, rows in sources.items()}


def _near_zero(denominator: object, values: Array) -> list[str]:
    if not values.all():
        raise InputError("the denominator is exactly 0 somewhere. Leave that place out.")
    if not isinstance(denominator, Gaussian):
        return []
    near = np.flatnonzero(np.abs(denominator.mean) < 2 * denominator.std)
    if not near.size:
        return []
    text = (
        f"The denominator is within two bands of zero {denominator._where(near)}. There the ratio "
        "is not Gaussian, and neither its value nor its error can be trusted."
    )
    warnings.warn(text, stacklevel=4)
    return [text]
