"""Whether replicas are Gaussian enough for a band, and where their modes lie."""

import math

import numpy as np

from partongp.arrays import Array, Index

LARGEST_DISTANCE = 0.15  # between the replicas' cumulative distribution and a normal one
LARGEST_SHARE_STUCK = 0.05  # of replicas at a bound or unconverged
SMALLEST_MODE = 0.05  # share of the replicas


def distance_from_normal(values: Array) -> float:
    """Kolmogorov's distance from the normal distribution of the same mean and variance."""
    spread = values.std()
    if spread == 0:
        return 0.0
    scores = (np.sort(values) - values.mean()) / (spread * math.sqrt(2))
    normal = np.array([(1 + math.erf(score)) / 2 for score in scores.tolist()])
    steps = (np.arange(len(values)) + 0.5) / len(values)
    return float(np.abs(normal - steps).max() + 0.5 / len(values))


def split_modes(values: Array) -> list[Index]:
    """The members of each mode, largest first.

    Two peaks of a kernel density estimate count as separate modes where the density between them
    falls below half the lower one, and each holds at least SMALLEST_MODE of the values.
    """
    bandwidth = values.std() * len(values) ** -0.2
    if bandwidth == 0:
        return [np.arange(len(values))]
    counts, edges = np.histogram(values, bins=200)
    centres = (edges[1:] + edges[:-1]) / 2
    density = np.exp(-(((centres[:, None] - centres) / bandwidth) ** 2) / 2) @ counts
    left, right = np.maximum.accumulate(density), np.maximum.accumulate(density[::-1])[::-1]
    inner = density[1:-1]
    dips = (inner <= density[:-2]) & (inner < density[2:])
    cuts = centres[1:-1][dips & (inner < np.minimum(left, right)[1:-1] / 2)]
    group = np.searchsorted(cuts, values)
    members = sorted((np.flatnonzero(group == k) for k in range(len(cuts) + 1)), key=len)[::-1]
    return members[:1] + [some for some in members[1:] if len(some) >= SMALLEST_MODE * len(values)]
