"""The factor on a covariance from few samples, against its closed form."""

import numpy as np
import pytest

from partongp.data.few_samples import allowed_for

POINTS = np.arange(30)
COV = 1e-4 * 0.8 ** np.abs(POINTS - POINTS[:, None])


def test_with_many_samples_it_is_the_plain_factor_and_a_note():
    larger, warnings, (note,) = allowed_for(COV, np.full(30, 400), 0)
    factor = 399 * 398 / (369 * 372)
    np.testing.assert_allclose(larger, factor * COV, rtol=1e-12)
    assert not warnings and f"multiplied by {factor:.3g}," in note


def test_with_few_it_counts_the_directions_that_the_shrinkage_leaves_noisy():
    larger, (warning,), notes = allowed_for(COV, np.full(30, 60), 0)
    values = np.linalg.eigvalsh(COV / 1e-4)
    share = 30 / 60 * np.median(values)
    n = np.sum((1 - share) * values / ((1 - share) * values + share))
    factor = 59 * 58 / ((59 - n) * (62 - n))
    assert larger == pytest.approx(factor * ((1 - share) * COV + share * 1e-4 * np.eye(30)))
    assert not notes and f"multiplied by {factor:.3g}," in warning
