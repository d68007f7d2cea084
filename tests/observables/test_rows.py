from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.interpolate import CubicSpline

from partongp.gp.grid import grid_for
from partongp.gp.rows import moment_rows, value_rows
from partongp.observables.fourier import fourier_rows
from partongp.settings import Settings

GRIDS = [Settings(), Settings(x_max=2, grid_points=9), Settings(grid_spacing="log", x_min=1e-4)]


@pytest.fixture(params=GRIDS, ids=["paper", "coarse", "log"])
def spline(request):
    grid = grid_for(request.param)
    values = np.random.default_rng(0).standard_normal(len(grid.x))
    return grid, values, CubicSpline(grid.x, values, bc_type="not-a-knot")


def integral(grid, function):
    edges = [0, *grid.x]
    return sum(quad(function, a, b, epsabs=1e-13)[0] for a, b in pairwise(edges))


def test_values_are_those_of_scipys_spline(spline):
    grid, values, scipy_spline = spline
    x = np.linspace(0, grid.x[-1], 777)
    np.testing.assert_allclose(value_rows(grid, x) @ values, scipy_spline(x), rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize(("part", "wave"), [("re", np.cos), ("im", np.sin)])
@pytest.mark.parametrize("nu", [0.0, 0.2, 11.0, 150.0])
def test_fourier_rows_integrate_the_spline_from_zero(spline, part, wave, nu):
    grid, values, f = spline
    computed = fourier_rows(grid, np.array([nu]), part) @ values
    assert computed[0] == pytest.approx(integral(grid, lambda x: wave(nu * x) * f(x)), abs=1e-12)


def test_moment_rows_integrate_the_spline(spline):
    grid, values, f = spline
    expected = [integral(grid, lambda x, n=n: x**n * f(x)) for n in (0, 1, 7)]
    computed = moment_rows(grid, np.array([0.0, 1, 7])) @ values
    np.testing.assert_allclose(computed, expected, atol=1e-11)
