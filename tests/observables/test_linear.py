"""Data with a user's own kernel."""

import numpy as np
import pytest

import partongp


def test_a_users_kernel_gives_what_the_same_rows_do():
    nu = np.arange(1.0, 7)
    mean = 1 / (1 + np.arange(1, 7) ** 2 / 16)
    expected = partongp.reconstruct(nu, mean, error=0.01, normalization=1, method="hierarchical")
    for unit in (1, 1e-9):
        data = partongp.Linear(
            lambda x, unit=unit: unit * np.cos(np.outer(nu, x)), unit * mean, error=unit * 0.01
        )
        fit = partongp.fit(data, normalization=1)
        assert np.abs((fit.mean - expected.mean) / expected.std).max() < 0.05
        np.testing.assert_allclose(fit.std[1:], expected.std[1:], rtol=0.05)
    with pytest.raises(partongp.InputError, match="a row for each datum"):
        partongp.fit(partongp.Linear(lambda x: np.cos(np.outer(x, nu)), mean, error=0.01))
