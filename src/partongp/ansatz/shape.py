"""Whether replicas are Gaussian enough for a band, and where their modes lie.

scipy.stats has both estimates, but its import takes longer than a run spends on an ensemble's fits.
"""

import numpy as np

from partongp.arrays import Array, Index

LARGEST_DISTANCE = 0.15  # between the replicas' cumulative distribution and a normal one
LARGEST_SHARE_STUCK = 0.05  # of replicas at a bound or unconverged
SMALLEST_MODE = 0.05  # share of the replicas


def distance_from_normal(values: Array) -> float:
    """Kolmogorov's distance from the normal distribution of the same mean and variance."""
    from scipy.special import ndtr

    if np.ptp(values) == 0:
        return 0.0
    normal = ndtr((np.sort(values) - values.mean()) / values.std())
    steps = np.linspace(0, 1, len(values) + 1)
    return float(max((steps[1:] - normal).max(), (normal - steps[:-1]).max()))


def kernel_density(values: Array, centres: Array) -> Array:
    """A Gaussian kernel density estimate at `centres`, with the width of Scott's rule."""
    width = values.std(ddof=1) * len(values) ** -0.2
    sums = [np.exp(-(((values - centre) / width) ** 2) / 2).sum() for centre in centres]
    return np.asarray(np.array(sums) / (len(values) * width * np.sqrt(2 * np.pi)))


def split_modes(values: Array) -> list[Index]:
    """The members of each mode, largest first.

    Two peaks of a kernel density estimate count as separate modes where the density between them
    falls below half the lower one, and each holds at least SMALLEST_MODE of the values.
    """
    if np.ptp(values) < 1e-12:
        return [np.arange(len(values))]
    centres = np.linspace(values.min(), values.max(), 200)
    density = kernel_density(values, centres)
    left = np.maximum.accumulate(density)
    right = np.maximum.accumulate(density[::-1])[::-1]
    inner = density[1:-1]
    dips = (inner <= density[:-2]) & (inner < density[2:])
    cuts = centres[1:-1][dips & (inner < np.minimum(left, right)[1:-1] / 2)]
    group = np.searchsorted(cuts, values)
    members = sorted((np.flatnonzero(group == k) for k in range(len(cuts) + 1)), key=len)[::-1]
    return members[:1] + [mode for mode in members[1:] if len(mode) >= SMALLEST_MODE * len(values)]
