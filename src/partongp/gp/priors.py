"""Priors on the grid: mean sigma * shape, covariance sigma^2 * factor factor^T."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from partongp.arrays import Array
from partongp.gp.grid import Grid


def log_gaussian(r: Array) -> Array:
    """The paper's kernel, exp(-r^2 / 2), with r = |ln x - ln x'| / l."""
    return np.exp(-(r**2) / 2)


def log_matern(r: Array) -> Array:
    """Matern 5/2, (1 + s + s^2 / 3) exp(-s) with s = sqrt(5) r: f is twice differentiable."""
    s = np.sqrt(5) * r
    return np.asarray((1 + s + s**2 / 3) * np.exp(-s))


KERNELS: dict[str, Callable[[Array], Array]] = {
    "log_gaussian": log_gaussian,
    "log_matern": log_matern,
}


@dataclass(frozen=True, eq=False)
class Prior:
    """A prior at sigma = 1. `length` is its shortest correlation length in ln x."""

    grid: Grid
    length: float
    shape: Array
    factor: Array

    @cached_property
    def width(self) -> Array:
        """The standard deviation at each node."""
        return np.asarray(np.linalg.norm(self.factor, axis=1))


@lru_cache(maxsize=32)
def flat_prior(grid: Grid, kernel: str, length: float, floor: float, sign: int) -> Prior:
    """The paper's prior, g(x) = sign sigma, without the kernel's modes below `floor`."""
    log_x = np.log(grid.x)
    values, vectors = np.linalg.eigh(KERNELS[kernel](np.abs(log_x - log_x[:, None]) / length))
    kept = values > floor
    return Prior(grid, length, np.full_like(log_x, sign), vectors[:, kept] * np.sqrt(values[kept]))
