"""The interval score of a 68% band, which rewards neither padding nor boldness."""

import numpy as np

from partongp.arrays import Array

MISSED = 0.317  # the share of truths that such a band should miss


def interval_score(miss: Array, width: Array) -> Array:
    """2 s + (2 / 0.317) max(|d| - s, 0) for the half width s and the miss d; lower is better."""
    return np.asarray(2 * width + 2 / MISSED * np.maximum(np.abs(miss) - width, 0))
