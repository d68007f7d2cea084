"""The paper's rule for sigma: the widest band beyond the anchor equals a target.

In terms of tau = sigma^-2 the variance of M(nu) is v = sum_j a_j(nu)^2 / (tau + s_j^2). Its inverse
is concave and increasing in tau, and so is the least inverse over nu. Newton's method from below
therefore climbs to the only root without overshooting.
"""

import math
from functools import lru_cache

import numpy as np

from partongp.arrays import Array, Index, largest, smallest
from partongp.errors import InputError, NoSolutionError
from partongp.gp.priors import Prior
from partongp.gp.solver import Solver
from partongp.observables.fourier import fourier_rows
from partongp.settings import Part, Settings

_STEP = 0.125  # of nu * x_max: 25 points in the shortest period of the variance
_HALO = 4  # a_j(nu) is band-limited, so this many neighbours a side interpolate it to 1e-12
_SUBSTEPS = 128
_BLOCK = 64  # search ranges are rounded up to this many steps, so that fits share them
_FARTHEST = 10_000  # nu * x_max
_TARGETS_AT_ONCE = 128
_MOST_STEPS = 500
_NO_ROOT = "the search for sigma does not converge. Check the errors, or set sigma."


def anchor_points(nu: Array, errors: Array, anchor: int) -> Index:
    """The point at the largest nu (anchor -1), at the next (-2), and so on.

    Of points that share that nu, the most precise one counts; there are several if they tie.
    """
    times = nu.tolist()
    groups: list[list[int]] = []
    for point in sorted(range(len(times)), key=times.__getitem__, reverse=True):
        if not groups or times[point] < times[groups[-1][-1]] * (1 - 1e-5):
            if len(groups) == -anchor:
                break
            groups.append([])
        groups[-1].append(point)
    if -anchor > len(groups):
        raise InputError(
            f"anchor is {anchor}, but the data have only {len(groups)} values of nu. "
            f"Use an anchor from -1 to {-len(groups)}."
        )
    sharing = groups[-anchor - 1]
    least = min(errors[point] for point in sharing)
    return np.array([point for point in sharing if errors[point] == least])


def solve_sigma(solver: Solver, part: Part, start: float, nu_max: float, targets: Array) -> Array:
    """For each target, the sigma at which the widest band at nu >= start is that wide."""
    if smallest(targets) < 1e-100:
        raise NoSolutionError(
            f"the prescription has no solution: at its anchor, nu = {start:g}, it asks for a band "
            "of zero width. Give that point its error, or choose another anchor."
        )
    end = max(50.0, 6 * nu_max)
    if len(targets) == 1:
        return _search(solver, part, start, end, targets**2) ** -0.5
    distinct, back = np.unique(targets, return_inverse=True)
    # Neighbouring targets peak at the same nu, so that a block of them shares its fine search.
    tau = [
        _search(solver, part, start, end, distinct[at : at + _TARGETS_AT_ONCE] ** 2)
        for at in range(0, len(distinct), _TARGETS_AT_ONCE)
    ]
    return np.asarray(np.concatenate(tau)[back] ** -0.5)


def _search(solver: Solver, part: Part, start: float, end: float, variances: Array) -> Array:
    """Solve on even steps in nu, then again on fine steps around each peak that could win."""
    x_max = solver.prior.grid.x.item(-1)
    step = _STEP / x_max
    first = math.ceil(start / step)
    steps = _BLOCK * math.ceil(end / step / _BLOCK)
    lattice = _prior_modes(solver.prior, part, steps)[first:] @ solver.rotation
    coarse = np.square(lattice[_HALO:-_HALO])
    blind = largest(coarse.dot(solver.precision == 0))
    # Without modes that the data miss, the band stays finite as sigma grows.
    if blind == 0 and (coarse @ (1 / solver.precision)).max() <= variances.max():
        raise NoSolutionError(
            f"the prescription has no solution: the data hold the band beyond nu = {start:g} "
            f"below the target {math.sqrt(variances.max()):.3g} for every sigma. Lower "
            "correlation_length or the two factors, add grid_points, or set sigma."
        )
    newton = _lone_newton if len(variances) == 1 else _newton
    tau, variance = newton(coarse, solver.precision, variances, blind / variances, 3e-3)
    if len(coarse) - 1 in variance.argmax(axis=1).tolist():
        if end * x_max > _FARTHEST:
            raise NoSolutionError(
                f"the prescription has no solution: the band still widens at nu = {end:g}. "
                "Add grid_points, or set sigma."
            )
        return _search(solver, part, start, 2 * end, variances)
    rising = variance[:, 1:] > variance[:, :-1]
    peak = (variance[:, 1:-1] > 0.9 * variances[:, None]) & (rising[:, :-1] > rising[:, 1:])
    tops = sorted(set(peak.nonzero()[1].tolist()))
    offsets, weights = _fine_steps()
    fine = [weights @ lattice[k + 1 : k + 2 * _HALO + 2] for k in tops]
    # The band may be widest at the anchor itself, which lies up to one step before the first.
    if largest(variance[:, 0] / variances) > 0.5:
        edge = start / step - first
        fine.append(_lagrange(np.append(offsets[offsets > edge], edge)) @ lattice[: 2 * _HALO + 1])
    return newton(np.square(np.concatenate(fine)), solver.precision, variances, tau, 1e-7)[0]


def _newton(
    power: Array, precision: Array, variances: Array, tau: Array, tolerance: float
) -> tuple[Array, Array]:
    """From tau below the roots: the roots, and near them the variance at each row of `power`.

    The variances are good to `tolerance`; one more step makes the roots good to its square.
    """
    # The modes that the data miss come last and share their d, so one column serves them all.
    if (seen := np.count_nonzero(precision)) < len(precision):
        power = np.column_stack([power[:, :seen], power[:, seen:].sum(axis=1)])
        precision = precision[: seen + 1]
    for _ in range(_MOST_STEPS):
        d = np.reciprocal(np.add.outer(tau, precision))
        variance = d @ power.T
        row = power[variance.argmax(axis=-1)]
        widest = np.vecdot(row, d)
        excess = widest / variances - 1
        tau = tau + excess / np.vecdot(row * d, d / widest[:, None])
        if excess.max() < tolerance:
            return tau, variance
    raise NoSolutionError(_NO_ROOT)


def _lone_newton(
    power: Array, precision: Array, variances: Array, tau: Array, tolerance: float
) -> tuple[Array, Array]:
    """The same for one target, in Python's floats, which spares half of NumPy's overhead."""
    root = tau.item()
    goal = variances.item()
    for _ in range(_MOST_STEPS):
        d = np.reciprocal(precision + root)
        variance = power.dot(d)
        widest = variance.item(at := variance.argmax())
        excess = widest / goal - 1
        root += excess / float((power[at] * d).dot(d / widest))
        if excess < tolerance:
            return np.array([root]), variance[None]
    raise NoSolutionError(_NO_ROOT)


@lru_cache(maxsize=32)
def _prior_modes(prior: Prior, part: Part, steps: int) -> Array:
    """The transform of each mode of the prior at even steps in nu, with a halo at both ends."""
    nu = np.arange(-_HALO, steps + _HALO + 1) * (_STEP / prior.grid.x[-1])
    return fourier_rows(prior.grid, nu, part) @ prior.factor


_NEIGHBOURS = np.arange(-_HALO, _HALO + 1.0)
_SELF = np.eye(len(_NEIGHBOURS), dtype=bool)
_DENOMINATORS = np.where(_SELF, 1, _NEIGHBOURS[:, None] - _NEIGHBOURS).prod(axis=1)


def _lagrange(offsets: Array) -> Array:
    """Weights that interpolate from a step and its halo to `offsets` from that step."""
    distances = offsets[:, None, None] - _NEIGHBOURS
    return np.asarray(np.where(_SELF, 1, distances).prod(axis=2) / _DENOMINATORS)


@lru_cache(maxsize=1)
def _fine_steps() -> tuple[Array, Array]:
    offsets = np.linspace(-1, 1, 2 * _SUBSTEPS + 1)
    return offsets, _lagrange(offsets)


class Prescription:
    """The rule for points at `nu` with these errors, which lead each data vector."""

    def __init__(self, nu: Array, errors: Array, part: Part, settings: Settings) -> None:
        self._nu = nu
        self._part = part
        self._settings = settings
        self._anchors = anchor_points(nu, errors, settings.anchor)
        self.anchor = int(self._anchors[0])
        self._least = settings.error_factor * errors.item(self.anchor)

    def target(self, data: Array) -> Array:
        """For each data vector, max(1.3 dM, 0.3 |M|) at the anchor, with the settings' factors."""
        at_anchors = np.abs(data.take(self._anchors, axis=1))
        signal = at_anchors[:, 0] if len(self._anchors) == 1 else at_anchors.max(axis=1)
        return np.asarray(np.maximum(self._least, self._settings.signal_factor * signal))

    def sigma(self, solver: Solver, data: Array) -> Array:
        """For each data vector, the sigma that meets its target."""
        start = self._nu.item(self.anchor)
        return solve_sigma(solver, self._part, start, largest(self._nu), self.target(data))
