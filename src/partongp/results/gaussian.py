"""A Gaussian that remembers where its errors come from, so that arithmetic keeps correlations."""

import uuid
import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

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
from partongp.results.arithmetic import OPERATIONS, outcome_of
from partongp.rounding import with_error

if TYPE_CHECKING:
    from pandas import DataFrame

UNKNOWN = Quantity()


@dataclass(frozen=True, eq=False, repr=False)
class Gaussian:
    """A multivariate normal distribution. `shared` has its loadings on known sources of noise."""

    mean: Array
    cov: Array
    quantity: Quantity = field(default=UNKNOWN, kw_only=True)  # that the numbers are taken from
    shared: Loadings = field(default_factory=dict, kw_only=True)
    doubts: list[str] = field(default_factory=list, kw_only=True)

    __array_ufunc__ = None  # so that an array times a Gaussian comes to us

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
        moves = [each.spread * self.shared[each.key].T for each in SampleSet.among(self.shared)]
        return self.mean + np.concatenate(moves) if moves else None

    def sample(self, count: int, seed: int | None = None) -> Array:
        """`count` draws, one a row. Without a seed, each Gaussian has one of its own."""
        if seed is None:
            seed = int(tag_of(" ".join(f"{v:.6g}" for v in (*self.mean, *self.std))), 16)
        return self.mean + gaussian_noise(self.cov, count, np.random.default_rng(seed))

    def table(self) -> "DataFrame":
        """The columns mean and std."""
        import pandas as pd

        return pd.DataFrame({"mean": self.mean, "std": self.std})

    def __repr__(self) -> str:
        shown = [with_error(*pair) for pair in zip(self.mean[:4], self.std, strict=False)]
        head = f"<Gaussian: {', '.join(shown)}{', ...' * (len(self.mean) > 4)}>"
        return "\nwarning: ".join([head, *self.warnings])

    @cached_property
    def loadings(self) -> Loadings:
        """`shared`, and the rest of the covariance as a source of its own."""
        rest = root_of(self.cov - covariance_of(self.shared, len(self.mean)), self.std)
        # A stored result is the same source each time that it is loaded.
        tag = uuid.uuid4().hex if self.quantity is UNKNOWN else tag_of(self.mean, self.std)
        return {**self.shared, f"own {tag}": rest} if rest.size else self.shared

    def through(self, rows: Array) -> "Gaussian":
        """The Gaussian of rows @ self."""
        cov = rows @ self.cov @ rows.T
        shared = Deferred(lambda: {key: rows @ each for key, each in self.loadings.items()})
        return Gaussian(rows @ self.mean, (cov + cov.T) / 2, quantity=self.quantity, shared=shared)

    def _outcome(self, found: "Gaussian", other: object) -> "Gaussian":
        """What arithmetic on this class returns."""
        return found

    def _where(self, entries: Index) -> str:
        return f"in {len(entries)} of {len(self.mean)} entries"

    def _operate(self, sign: str, other: Any, reflected: bool) -> "Gaussian":
        """To first order in the errors."""
        uncertain = isinstance(other, Gaussian)
        values = other.mean if uncertain else finite(np.ravel(other), "the other operand", 1)
        sizes = len(self.mean), len(values)
        if sizes[0] != sizes[1] and 1 not in sizes:
            raise InputError(f"{sizes[0]} and {sizes[1]} entries do not pair. Take both at one x.")
        a, b = np.broadcast_arrays(*(self.mean, values)[:: -1 if reflected else 1])
        doubts = [*self.warnings, *(other.warnings if uncertain else ())]
        if sign == "/":
            doubts += _near_zero(self if reflected else other, b)
        mean, *slopes = OPERATIONS[sign](a, b)
        own, theirs = slopes[:: -1 if reflected else 1]
        shared = {key: own[:, None] * each for key, each in self.loadings.items()}
        cov = np.outer(own, own) * self.cov
        if uncertain:
            shared = summed(shared, {k: theirs[:, None] * v for k, v in other.loadings.items()})
            cov = covariance_of(shared, len(mean))
        terms = (self.quantity, other.quantity if uncertain else values)[:: -1 if reflected else 1]
        quantity, remarks = outcome_of(sign, *terms)
        doubts = list(dict.fromkeys(doubts + remarks))
        found = Gaussian(mean, cov, quantity=quantity, shared=shared, doubts=doubts)
        return self._outcome(found, other)

    def __add__(self, other: Any) -> "Gaussian":
        return self._operate("+", other, False)

    def __sub__(self, other: Any) -> "Gaussian":
        return self._operate("-", other, False)

    def __mul__(self, other: Any) -> "Gaussian":
        return self._operate("*", other, False)

    def __truediv__(self, other: Any) -> "Gaussian":
        return self._operate("/", other, False)

    def __rsub__(self, other: Any) -> "Gaussian":
        return self._operate("-", other, True)

    def __rtruediv__(self, other: Any) -> "Gaussian":
        return self._operate("/", other, True)

    def __neg__(self) -> "Gaussian":
        return self * -1

    __radd__, __rmul__ = __add__, __mul__


def _near_zero(below: object, values: Array) -> list[str]:
    if not values.all():
        raise InputError("the denominator is exactly 0 somewhere. Leave that place out.")
    if not isinstance(below, Gaussian):
        return []
    if not (near := np.flatnonzero(np.abs(below.mean) < 2 * below.std)).size:
        return []
    text = (
        f"The denominator is within two bands of zero {below._where(near)}. There the ratio is not "
        "Gaussian, and neither its value nor its error can be trusted."
    )
    warnings.warn(text, stacklevel=4)
    return [text]
