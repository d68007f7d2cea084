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

# The rows of a state, with J the Jacobian and r the residual.
_CHI2 = 0
_AMPLITUDE = 1
_PULL = slice(2, 4)  # J^T r
_DIAGONAL = slice(4, 6)  # of J^T J
_CROSS = 6  # its off-diagonal entry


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
    lower = lower[:, None]
    upper = upper[:, None]
    starts = [_start(design, data, total, lower, upper) for total in _START_TOTALS]
    ends = _descend(design, np.tile(data, len(starts)), np.hstack(starts), lower, upper)
    best = ends.chi2.reshape(-1, count).argmin(axis=0) * count + np.arange(count)
    return Minimum(
        ends.log_ab[:, best], ends.amplitude[best], ends.chi2[best], ends.converged[best]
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
    """The state of each replica at `point`."""
    a, b = np.exp(point)
    terms = design.shape[1]
    both = (design @ chebyshev_averages(a, b, terms).reshape(terms, -1)).reshape(len(data), 3, -1)
    shape = both[:, 0]
    slopes = both[:, 1:]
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
    pull = state[_PULL]
    cross = state[_CROSS]
    diagonal = state[_DIAGONAL] * (1 + 1e-13) + damping + 1e-100
    free = (diagonal[::-1] * pull - cross * pull[::-1]) / (diagonal.prod(axis=0) - cross**2)
    pinned = ((point <= lower) & (free < 0)) | ((point >= upper) & (free > 0))
    return np.where(pinned.any(axis=0), np.where(pinned & ~pinned[::-1], 0, pull / diagonal), free)


def _inside(point: Array, step: Array, lower: Array, upper: Array) -> Array:
    """The step shortened along its own direction, so that it stays in its valley and in the box."""
    room = np.where(step > 0, upper - point, point - lower)
    step = np.where(room > 0, step, 0)
    reach = np.where(room > 0, np.minimum(room, 2), 2) / (np.abs(step) + 1e-300)
    return np.asarray(step * np.minimum(1, reach.min(axis=0) * (1 + 1e-12)))


def _promise(state: Array, step: Array) -> Array:
    """The decrease of chi2 that the linearised fit expects of a step."""
    linear = (step * (2 * state[_PULL] - state[_DIAGONAL] * step)).sum(axis=0)
    return np.asarray(linear - 2 * state[_CROSS] * step[0] * step[1])


def _descend(design: Array, data: Array, point: Array, lower: Array, upper: Array) -> Minimum:
    state = _evaluate(design, data, point)
    damping = np.full(data.shape[1], 1e-2)
    active = np.arange(data.shape[1])
    for _ in range(_MOST_STEPS):
        start = point[:, active]
        current = state[:, active]
        step = _step(current, start, damping[active], lower, upper)
        has_room = np.where(step > 0, start < upper, start > lower)
        step = np.where(has_room, step, 0)

        # A heavily damped step promises little, even far from the minimum.
        worthwhile = _TOLERANCE * (1 + current[_CHI2]) * np.minimum(1, 1e3 * damping[active])
        moving = _promise(current, step) > worthwhile
        active = active[moving]
        if not active.size:
            break
        start = start[:, moving]
        current = current[:, moving]

        step = _inside(start, step[:, moving], lower, upper)
        end = np.clip(start + step, lower, upper)
        trial = _evaluate(design, data[:, active], end)
        better = trial[_CHI2] < current[_CHI2]
        point[:, active[better]] = end[:, better]
        state[:, active[better]] = trial[:, better]

        gain = (current[_CHI2] - trial[_CHI2]) / np.maximum(_promise(current, step), 1e-300)
        damping[active] *= np.where(gain > 0.6, 0.2, np.where(gain > 0.2, 1, 8))
    converged = np.ones(data.shape[1], dtype=bool)
    converged[active] = False
    return Minimum(point, state[_AMPLITUDE], state[_CHI2], converged)
