"""Independent sources of noise, by which results know what they share.

A vector's loadings on a source are a matrix L[entry, k]: the source adds L L^T to its covariance,
and L_a L_b^T to its covariance with another vector. A source is known by its key.
"""

import hashlib
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from partongp.arrays import Array, errors_of

Loadings: TypeAlias = Mapping[str, Array]


class SampleSet(NamedTuple):
    """A user's samples as a source. Sample k lies at mean + spread L[:, k]."""

    kind: str
    size: int
    spread: float
    tag: str

    @property
    def key(self) -> str:
        """Its key among the sources, whose layout is part of the stored format."""
        return f"samples {self.kind} {self.size} {self.spread!r} {self.tag}"

    @classmethod
    def among(cls, loadings: Loadings) -> list["SampleSet"]:
        """The sources that are samples."""
        split = (key.split() for key in loadings if key.startswith("samples "))
        return [cls(kind, int(size), float(spread), tag) for _, kind, size, spread, tag in split]


def tag_of(*things: Array | str) -> str:
    """A short hash of numbers and words."""
    digest = hashlib.sha256()
    for thing in things:
        digest.update(thing.encode() if isinstance(thing, str) else np.asarray(thing).tobytes())
    return digest.hexdigest()[:16]


def root_of(cov: Array, scale: Array | None = None) -> Array:
    """Columns whose products are `cov`, without what is rounding beside the errors `scale`."""
    scale = errors_of(cov) if scale is None else scale
    scale = np.maximum(scale, 1e-8 * scale.max() + 1e-150)
    values, vectors = np.linalg.eigh(cov / scale / scale[:, None])
    kept = values > 1e-14 * len(cov)
    return np.asarray(scale[:, None] * vectors[:, kept] * np.sqrt(values[kept]))


def covariance_of(loadings: Loadings, size: int) -> Array:
    """The covariance that the sources give."""
    return sum((columns @ columns.T for columns in loadings.values()), np.zeros((size, size)))


def cross_covariance(first: Loadings, second: Loadings, shape: tuple[int, int]) -> Array:
    """Between two vectors, from the sources that both have."""
    return sum((first[key] @ second[key].T for key in first if key in second), np.zeros(shape))


def summed(*terms: Loadings) -> dict[str, Array]:
    """The loadings of a sum."""
    total: dict[str, Array] = {}
    for term in terms:
        for key, columns in term.items():
            total[key] = total[key] + columns if key in total else columns
    return total


class Deferred(Mapping[str, Array]):
    """Arrays by name that are computed when they are first asked for, which most fits never do."""

    def __init__(self, compute: Callable[[], Loadings]) -> None:
        self._compute = compute

    @cached_property
    def _arrays(self) -> Loadings:
        arrays = self._compute()
        del self._compute  # and with it all that it holds on to
        return arrays

    def __getitem__(self, key: str) -> Array:
        return self._arrays[key]

    def __iter__(self) -> Iterator[str]:
        return iter(self._arrays)

    def __len__(self) -> int:
        return len(self._arrays)

    def __eq__(self, other: object) -> bool:
        same = isinstance(other, Mapping) and other.keys() == self.keys()
        return same and all(np.array_equal(array, other[key]) for key, array in self.items())  # type: ignore[index]

    def __or__(self, other: Loadings) -> dict[str, Array]:
        return {**self, **other}

    def __repr__(self) -> str:
        return repr(self._arrays)

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, (dict(self),)
