"""The conditions on the moments of a positive function, against closed forms."""

import numpy as np
import pytest
from scipy.special import beta

from partongp.observables.positivity import worst_positivity

N = np.arange(5.0)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("a", "b"), [(-0.5, 3), (0, 0), (4, 1)])
def test_the_moments_of_a_beta_distribution_meet_them_all(a, b, sign):
    moments = sign * beta(N + a + 1, b + 1)
    assert worst_positivity(N, moments, 1e-12 * np.eye(len(N)))[0] > 0


def test_a_moment_that_rises_fails_by_its_distance_in_errors():
    pull, powers = worst_positivity(N[1:3], np.array([0.2, 0.3]), np.diag([0.03, 0.04]) ** 2)
    assert (pull, powers) == (pytest.approx(-2), [1, 2])


def test_a_negative_variance_of_x_is_found():
    pull, powers = worst_positivity(N[:3], np.array([1, 0.5, 0.2]), 1e-6 * np.eye(3))
    assert pull < -10 and powers == [0, 1, 2]
