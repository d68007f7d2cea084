"""An inverse problem: everything about a fit but the values of the data."""

import numpy as np

from partongp import limits
from partongp.arrays import Array
from partongp.data.covariance import shrunk
from partongp.gp.grid import grid_for
from partongp.gp.noise import Noise
from partongp.gp.operators import fourier_rows, known_rows
from partongp.gp.prescription import anchor_points, solve_sigma, target_width
from partongp.gp.priors import Prior, flat_prior
from partongp.gp.solver import Solver
from partongp.settings import Part, Settings


class Problem:
    """Points at `nu` with covariance `cov`, followed by what the settings know besides.

    `scale` is the size of the data, in whose square the floors count. `rows` maps f on the grid to
    the points; by default it is the Fourier transform. `effects` is the F of noise.py.
    """

    def __init__(
        self,
        nu: Array,
        cov: Array,
        part: Part,
        settings: Settings,
        scale: float = 1.0,
        rows: Array | None = None,
        effects: Array | None = None,
    ) -> None:
        limits.require(
            nu.max() * settings.x_max, limits.PHASE, "is nu times x_max", "Check the units of nu."
        )
        self.nu, self.cov, self.part, self.settings, self.scale = nu, cov, part, settings, scale
        self.grid, self.floor = grid_for(settings), settings.eigenvalue_floor * scale**2
        variances = cov.diagonal() if effects is None else cov.diagonal() + (effects**2).sum(axis=1)
        self.errors = np.sqrt(np.maximum(variances, 0))
        self._anchors = anchor_points(nu, self.errors, settings.anchor)
        self.anchor = int(self._anchors[0])
        self.rows = fourier_rows(self.grid, nu, part) if rows is None else rows
        cov = shrunk(cov, settings.shrinkage)
        extra, self._known, known_errors = known_rows(self.grid, settings)
        if len(extra):
            self.rows, cov = np.concatenate([self.rows, extra]), np.pad(cov, (0, len(extra)))
            cov[len(nu) :, len(nu) :] = np.diag(known_errors**2)
            effects = None if effects is None else np.pad(effects, ((0, len(extra)), (0, 0)))
        self.noise = Noise(cov, self.floor, effects)
        self.design = self.noise.whiten(self.rows)

    def completed(self, means: Array) -> Array:
        """Each data vector (a row of `means`) followed by the known values."""
        if not len(self._known):
            return means
        known = np.broadcast_to(self._known, (len(means), len(self._known)))
        return np.concatenate([means, known], axis=1)

    def prior(self, stretch: float = 1.0) -> Prior:
        """The prior of the settings, with the correlation length times `stretch`."""
        s = self.settings
        length = s.correlation_length * stretch
        return flat_prior(self.grid, s.kernel, length, s.kernel_floor, s.prior_sign)

    def solver(self, prior: Prior) -> Solver:
        """The decomposition of this problem under a prior."""
        return Solver(self.design, self.noise, prior)

    def target(self, data: Array) -> Array:
        """For each data vector, the width that the prescription asks for."""
        signal = np.abs(data[:, self._anchors]).max(axis=1)
        return target_width(signal, self.errors[self.anchor], self.settings)

    def prescribed_sigma(self, solver: Solver, data: Array) -> Array:
        """For each data vector, the sigma that meets the prescription."""
        start = self.nu[self.anchor]
        return solve_sigma(solver, self.part, start, self.nu.max(), self.target(data))

    def chi2(self, data: Array, f: Array) -> tuple[float, float]:
        """r^T C^-1 r: with the stated errors, and with C's eigenvalues raised to chi2_floor."""
        residual = data - self.rows @ f
        floored = self.noise.with_floor(self.settings.chi2_floor * self.scale**2)
        stated, quoted = self.noise.whiten(residual), floored.whiten(residual)
        return float(stated @ stated), float(quoted @ quoted)
