"""Levenberg-Marquardt on all replicas at once.

The amplitude is linear and is solved for exactly. What is left is (ln a, ln b) in a box, where the
long valleys of this fit are nearly straight. Arrays have the replica as their last axis.
"""

from dataclasses import dataclass

import numpy as np

from partongp.ansatz.transform import chebyshev_averages
from partongp.arrays import Array, Mask

_MOST_STEPS = 400
_TOLERANCE = 1e-9  # of the decrease in chi2 that a further step promises, relative to 1 + chi2
_START_TOTALS = (0.5, 5.0, 50.0)  # a + b: one start in each valley, and one between them


@dataclass(frozen=True)
class Minimum:
    """The best point of each replica."""

    log_ab: Array
    amplitude: Array
    chi2: Array
    converged: Mask


def minimize(design: Array, data: Array, lower: Array, upper: Array) -> Minimum:
    """Minimise |data - amplitude * design @ m(a, b)|^2 for each column of the whitened `data`."""
    count = data.shape[1]
    lower, upper = lower[:, None], upper[:, None]
    starts = [_start(design, data, total, lower, upper) for total in _START_TOTALS]
    found = _descend(design, np.tile(data, len(starts)), np.hstack(starts), lower, upper)
    best = found.chi2.reshape(-1, count).argmin(axis=0) * count + np.arange(count)
    return Minimum(
        found.log_ab[:, best], found.amplitude[best], found.chi2[best], found.converged[best]
    )


def _start(design: Array, data: Array, total: float, lower: Array, upper: Array) -> Array:
    """For each replica, the best of a scan over a / b at fixed a + b."""
    odds = np.linspace(-7, 4, 200)
    scan = np.clip(np.log(total) - np.logaddexp(0, [-odds, odds]), lower, upper)
    a, b = np.exp(scan)
    shapes = design @ chebyshev_averages(a, b, design.shape[1])[:, 0]
    overlap = data.T @ (shapes / np.linalg.norm(shapes, axis=0))
    return np.asarray(scan[:, np.abs(overlap).argmax(axis=1)])


def _evaluate(design: Array, data: Array, point: Array) -> Array:
    """Rows: chi2, amplitude, J^T r (two), the diagonal of J^T J (two), its off-diagonal."""
    a, b = np.exp(point)
    terms = design.shape[1]
    both = (design @ chebyshev_averages(a, b, terms).reshape(terms, -1)).reshape(len(data), 3, -1)
    shape, slopes = both[:, 0], both[:, 1:]
    length = np.einsum("ir,ir->r", shape, shape)
    amplitude = np.einsum("ir,ir->r", shape, data) / length
    residual = data - amplitude * shape
    # The amplitude follows a and b, so only the part of a slope across the shape counts.
    along = np.einsum("ir,ipr->pr", shape, slopes) / length
    jacobian = amplitude * (slopes - shape[:, None] * along)
    return np.vstack(
        [
            np.einsum("ir,ir->r", residual, residual),
            amplitude,
            np.einsum("ipr,ir->pr", jacobian, residual),
            np.einsum("ipr,ipr->pr", jacobian, jacobian),
            np.einsum("ir,ir->r", jacobian[:, 0], jacobian[:, 1]),
        ]
    )


def _step(state: Array, point: Array, damping: Array | float, lower: Array, upper: Array) -> Array:
    """The damped Gauss-Newton step, with a parameter held where it presses on its bound."""
    pull, cross = state[2:4], state[6]
    diagonal = state[4:6] * (1 + 1e-13) + damping + 1e-100
    free = (diagonal[::-1] * pull - cross * pull[::-1]) / (diagonal.prod(axis=0) - cross**2)
    held = ((point <= lower) & (free < 0)) | ((point >= upper) & (free > 0))
    return np.where(held.any(axis=0), np.where(held & ~held[::-1], 0, pull / diagonal), free)


def _inside(point: Array, step: Array, lower: Array, upper: Array) -> Array:
    """The step shortened along its own direction, so that it stays in its valley and in the box."""
    room = np.where(step > 0, upper - point, point - lower)
    step = np.where(room > 0, step, 0)
    reach = np.where(room > 0, np.minimum(room, 2), 2) / (np.abs(step) + 1e-300)
    return np.asarray(step * np.minimum(1, reach.min(axis=0) * (1 + 1e-12)))


def _promise(state: Array, step: Array) -> Array:
    """The decrease of chi2 that the linearised fit expects of a step."""
    linear = (step * (2 * state[2:4] - state[4:6] * step)).sum(axis=0)
    return np.asarray(linear - 2 * state[6] * step[0] * step[1])


def _descend(design: Array, data: Array, point: Array, lower: Array, upper: Array) -> Minimum:
    state = _evaluate(design, data, point)
    damping = np.full(data.shape[1], 1e-2)
    active = np.arange(data.shape[1])
    for _ in range(_MOST_STEPS):
        here, now = point[:, active], state[:, active]
        step = _step(now, here, damping[active], lower, upper)
        step = np.where(np.where(step > 0, here < upper, here > lower), step, 0)
        going = _promise(now, step) > _TOLERANCE * (1 + now[0]) * np.minimum(
            1, 1e3 * damping[active]
        )
        active, here, now = active[going], here[:, going], now[:, going]
        if not active.size:
            break
        step = _inside(here, step[:, going], lower, upper)
        there = np.clip(here + step, lower, upper)
        trial = _evaluate(design, data[:, active], there)
        gain = (now[0] - trial[0]) / np.maximum(_promise(now, step), 1e-300)
        better = trial[0] < now[0]
        point[:, active[better]], state[:, active[better]] = there[:, better], trial[:, better]
        damping[active] *= np.where(gain > 0.6, 0.2, np.where(gain > 0.2, 1, 8))
    converged = np.ones(data.shape[1], dtype=bool)
    converged[active] = False
    return Minimum(point, state[1], state[0], converged)
