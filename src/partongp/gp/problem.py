"""An inverse problem: everything about a fit but the values of the data."""

import numpy as np

from partongp import limits
from partongp.arrays import Array, errors_of, whitening
from partongp.gp.grid import grid_for
from partongp.gp.operators import fourier_rows, known_rows
from partongp.gp.prescription import anchor_points, solve_sigma, target_width
from partongp.gp.priors import Prior, flat_prior
from partongp.gp.solver import Solver
from partongp.settings import Part, Settings


class Problem:
    """Points at `nu` with covariance `cov`, followed by what the settings know besides.

    `rows` maps f on the grid to the points; by default it is the Fourier transform.
    """

    def __init__(
        self, nu: Array, cov: Array, part: Part, settings: Settings, rows: Array | None = None
    ) -> None:
        limits.require(
            nu.max() * settings.x_max, limits.PHASE, "is nu times x_max", "Check the units of nu."
        )
        self.nu, self.part, self.settings = nu, part, settings
        self.grid = grid_for(settings)
        self.errors = errors_of(cov)
        self._anchors = anchor_points(nu, self.errors, settings.anchor)
        self.anchor = int(self._anchors[0])
        self.rows = fourier_rows(self.grid, nu, part) if rows is None else rows
        self.cov = cov
        extra, self._known, known_errors = known_rows(self.grid, settings)
        if len(extra):
            self.rows = np.concatenate([self.rows, extra])
            self.cov = np.diag(np.concatenate([np.zeros(len(nu)), known_errors**2]))
            self.cov[: len(nu), : len(nu)] = cov
        self._spectrum = np.linalg.eigh(self.cov)
        self._whitening = whitening(self._spectrum, settings.eigenvalue_floor)

    def completed(self, means: Array) -> Array:
        """Each data vector (a row of `means`) followed by the known values."""
        if not len(self._known):
            return means
        known = np.broadcast_to(self._known, (len(means), len(self._known)))
        return np.concatenate([means, known], axis=1)

    def prior(self, stretch: float = 1.0) -> Prior:
        """The prior of the settings, with the correlation length times `stretch`."""
        s = self.settings
        return flat_prior(self.grid, s.kernel, s.correlation_length * stretch, s.kernel_floor)

    def solver(self, prior: Prior) -> Solver:
        """The decomposition of this problem under a prior."""
        return Solver(self.rows, self._whitening, prior)

    def target(self, data: Array) -> Array:
        """For each data vector, the width that the prescription asks for."""
        signal = np.abs(data[:, self._anchors]).max(axis=1)
        return target_width(signal, self.errors[self.anchor], self.settings)

    def prescribed_sigma(self, solver: Solver, data: Array) -> Array:
        """For each data vector, the sigma that meets the prescription."""
        start = self.nu[self.anchor]
        return solve_sigma(solver, self.part, start, self.nu.max(), self.target(data))

    def chi2(self, data: Array, f: Array) -> float:
        """r^T C^-1 r for one data vector, with the eigenvalues of C raised to chi2_floor."""
        residual = whitening(self._spectrum, self.settings.chi2_floor) @ (data - self.rows @ f)
        return float(residual @ residual)
