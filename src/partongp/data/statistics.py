"""Points with their samples, on the way from bare numbers to the ones that are fitted."""

from dataclasses import dataclass, replace

import numpy as np

from partongp import limits
from partongp.arrays import Array, Index
from partongp.data.resampling import as_source, centred
from partongp.data.sources import Loadings, SampleSet, covariance_of, root_of, tag_of
from partongp.errors import InputError


@dataclass(frozen=True)
class SampleGroup:
    """`deviations` is indexed [sample, point], and is 0 at the points of other groups."""

    kind: str
    deviations: Array
    factor: float  # on the sum of their outer products
    count: int  # of independent samples


@dataclass(frozen=True)
class Statistics:
    """`stated` is the covariance that files give as such, from `counts` samples at each point."""

    mean: Array
    stated: Array
    counts: Array
    groups: list[SampleGroup]

    @classmethod
    def of(cls, mean: Array, cov: Array, shared: Loadings, counts: Array) -> "Statistics":
        """From points with their loadings."""
        sets = SampleSet.among(shared)
        groups = [
            SampleGroup(s.kind, s.spread * shared[s.key].T, s.spread**-2, s.size) for s in sets
        ]
        stated = cov - covariance_of({each.key: shared[each.key] for each in sets}, len(mean))
        rounding = np.abs(stated) < 1e-10 * np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))
        return cls(mean, np.where(rounding, 0, stated), counts, groups)

    def summed(self, points: Index, weights: Array) -> "Statistics":
        """Sums over terms of weights times points, which are indexed [term, new point]."""
        slopes = np.broadcast_to(weights[:, None], points.shape)
        groups = [replace(g, deviations=weights @ g.deviations[:, points]) for g in self.groups]
        return self._carried(weights @ self.mean[points], points, slopes, groups)

    def product(self, points: Index, powers: Array) -> "Statistics":
        """Products over terms of points to `powers`, sample by sample, or else to first order."""

        def of(values: Array) -> Array:
            return np.asarray((values[..., points] ** powers[:, None]).prod(axis=-2))

        central, groups = of(self.mean), []
        mean = central.copy()
        for group in self.groups:
            own, size = group, len(group.deviations)
            if group.kind == "raw":  # a ratio of single measurements is biased; one of means is not
                own = SampleGroup(
                    "jackknife", -group.deviations / (size - 1), (size - 1) / size, group.count
                )
            samples = self.mean + own.deviations
            below = points[powers < 0].ravel()
            if np.any(np.abs(samples[:, below]) <= 1e-12 * np.abs(self.mean[below])):
                raise InputError(
                    "a sample at p = 0 or z = 0 holds a zero, and the ratio divides by it. Mend it."
                )
            average, deviations = centred(of(samples))
            mean += average - central
            groups.append(replace(own, deviations=deviations))
        factors = self.mean[points]
        others = [
            np.delete(factors ** powers[:, None], k, 0).prod(axis=0) for k in range(len(points))
        ]
        return self._carried(
            mean, points, powers[:, None] * factors ** (powers[:, None] - 1) * others, groups
        )

    def _carried(
        self, mean: Array, points: Index, slopes: Array, groups: list[SampleGroup]
    ) -> "Statistics":
        rows = sum(own[:, None] * self.stated[at] for at, own in zip(points, slopes, strict=True))
        stated = sum(own * np.asarray(rows)[:, at] for at, own in zip(points, slopes, strict=True))
        return Statistics(mean, np.asarray(stated), self.counts[points[0]], groups)

    def covariance(self) -> Array:
        """Of the means."""
        return sum((g.deviations.T @ g.deviations * g.factor for g in self.groups), self.stated)

    def sources(self, tag: str) -> dict[str, Array]:
        """The loadings of the points. Samples of one kind, number and `tag` are taken as
        the same.
        """
        found: dict[str, Array] = {}
        for group in self.groups:
            found |= as_source(group.deviations, group.kind, group.factor, tag)
        if self.stated.any() and len(self.mean) <= limits.POINTS_AS_A_SOURCE:
            found[f"points {tag_of(self.mean, self.stated)}"] = root_of(self.stated)
        return found
