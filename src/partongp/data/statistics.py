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

    def for_ratios(self) -> "SampleGroup":
        """Raw samples as jackknife means: a ratio of single measurements is biased."""
        if self.kind != "raw":
            return self
        size = len(self.deviations)
        return SampleGroup(
            kind="jackknife",
            deviations=-self.deviations / (size - 1),
            factor=(size - 1) / size,
            count=self.count,
        )


@dataclass(frozen=True, kw_only=True)
class WeightedSums:
    """New points with their `coordinates`. The other two arrays are indexed [term, new point]."""

    points: Index
    weights: Array
    coordinates: dict[str, Array]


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
        groups = []
        of_samples = {}
        for samples in SampleSet.among(shared):
            of_samples[samples.key] = shared[samples.key]
            groups.append(
                SampleGroup(
                    kind=samples.kind,
                    deviations=samples.spread * shared[samples.key].T,
                    factor=samples.spread**-2,
                    count=samples.size,
                )
            )
        stated = cov - covariance_of(of_samples, len(mean))
        rounding = np.abs(stated) < 1e-10 * np.sqrt(np.outer(cov.diagonal(), cov.diagonal()))
        return cls(mean, np.where(rounding, 0, stated), counts, groups)

    def summed(self, points: Index, weights: Array) -> "Statistics":
        """Sums over terms of weights times points, which are indexed [term, new point].

        `weights` has one entry for each term, or is indexed alike.
        """
        slopes = np.broadcast_to(weights.reshape(len(points), -1), points.shape)
        groups = [
            replace(group, deviations=(slopes * group.deviations[:, points]).sum(axis=1))
            for group in self.groups
        ]
        return self._carried((slopes * self.mean[points]).sum(axis=0), points, slopes, groups)

    def product(self, points: Index, powers: Array) -> "Statistics":
        """Products over terms of points to `powers`, sample by sample, or else to first order."""
        exponents = powers[:, None]
        denominators = points[powers < 0].ravel()

        def product_of(values: Array) -> Array:
            return np.asarray((values[..., points] ** exponents).prod(axis=-2))

        central = product_of(self.mean)
        mean = central.copy()
        groups = []
        for group in map(SampleGroup.for_ratios, self.groups):
            samples = self.mean + group.deviations
            if np.any(np.abs(samples[:, denominators]) <= 1e-12 * np.abs(self.mean[denominators])):
                raise InputError(
                    "a sample at p = 0 or z = 0 holds a zero, and the ratio divides by it. Mend it."
                )
            average, deviations = centred(product_of(samples))
            mean += average - central
            groups.append(replace(group, deviations=deviations))

        bases = self.mean[points]
        other_terms = [np.delete(bases**exponents, k, 0).prod(axis=0) for k in range(len(points))]
        slopes = exponents * bases ** (exponents - 1) * other_terms
        return self._carried(mean, points, slopes, groups)

    def _carried(
        self, mean: Array, points: Index, slopes: Array, groups: list[SampleGroup]
    ) -> "Statistics":
        terms = list(zip(points, slopes, strict=True))
        rows = np.asarray(sum(slope[:, None] * self.stated[term] for term, slope in terms))
        stated = sum(slope * rows[:, term] for term, slope in terms)
        return Statistics(mean, np.asarray(stated), self.counts[points[0]], groups)

    def covariance(self) -> Array:
        """Of the means."""
        return sum(
            (group.deviations.T @ group.deviations * group.factor for group in self.groups),
            self.stated,
        )

    def sources(self, tag: str) -> dict[str, Array]:
        """The loadings of the points. Samples of one kind, number and `tag` count as the same."""
        sources: dict[str, Array] = {}
        for group in self.groups:
            sources |= as_source(group.deviations, group.kind, group.factor, tag)
        if self.stated.any() and len(self.mean) <= limits.POINTS_AS_A_SOURCE:
            sources[f"points {tag_of(self.mean, self.stated)}"] = root_of(self.stated)
        return sources
