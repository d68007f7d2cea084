"""An inverse problem: everything about a fit but the values of the data."""

from collections.abc import Callable

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import grid_for
from partongp.gp.noise import Noise
from partongp.gp.priors import Prior, flat_prior
from partongp.gp.shapes import Shapes
from partongp.gp.solver import LinearSolver, Solver
from partongp.settings import Settings


class Problem:
    """Data that are `rows` times a function on the grid, plus noise of covariance `cov`.

    `scale` is the size of the data, in whose square the floors count, and `effects` is the F of
    noise.py. The first `leading` data say how large the function is. `wavenumber` is the highest
    that the rows resolve. `sigma_rule`, if there is one, gives a prior's width for each data
    vector.
    """

    def __init__(
        self,
        rows: Array,
        cov: Array,
        settings: Settings,
        scale: float = 1.0,
        *,
        effects: Array | None = None,
        leading: int | None = None,
        wavenumber: float = 0.0,
    ) -> None:
        self.rows = rows
        self.settings = settings
        self.scale = scale
        self.wavenumber = wavenumber
        self.grid = grid_for(settings)
        self.floor = settings.eigenvalue_floor * scale**2
        variances = cov.diagonal() if effects is None else cov.diagonal() + (effects**2).sum(axis=1)
        self.errors = np.sqrt(np.maximum(variances[:leading], 0))
        self.effects = effects
        self.noise = Noise(cov, self.floor, effects)
        self.design = self.noise.whiten(rows)
        self.tilt: float | None = None  # in place of that of shapes.py
        # From a refinement, the components of a hierarchical prior other than that of shapes.py.
        self.shapes: Callable[[int], Shapes] | None = None
        self.sigma_rule: Callable[[Solver, Array], Array] | None = None

    def prior(self, stretch: float = 1.0) -> Prior:
        """The prior of the settings, with the correlation length times `stretch`."""
        settings = self.settings
        length = settings.correlation_length * stretch
        return flat_prior(
            self.grid, settings.kernel, length, settings.kernel_floor, settings.prior_sign
        )

    def solver(self, prior: Prior) -> Solver:
        """The decomposition of this problem under a prior."""
        return LinearSolver(self.design, self.noise, prior)

    def chi2(self, residual: Array) -> tuple[float, float]:
        """r^T C^-1 r: with the stated errors, and with C's eigenvalues raised to chi2_floor."""
        floors = self.floor, self.settings.chi2_floor * self.scale**2
        stated, quoted = self.noise.chi2(residual, floors)
        return stated, quoted
