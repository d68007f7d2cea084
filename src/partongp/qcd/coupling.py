"""The coupling at two loops: dA / d ln mu^2 = -b0 A^2 - b1 A^3, with A = alpha_s / 2 pi."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from partongp.errors import InputError
from partongp.settings import MatchingSettings

THRESHOLDS = (1.27, 4.18, 172.5)  # GeV: the masses of charm, bottom and top
_LARGEST_A = 1.5 / (2 * math.pi)


@dataclass(frozen=True)
class Stretch:
    """A range of scales with one number of flavours: the integrals of A and A^2 over ln mu^2."""

    flavours: int
    first: float
    second: float
    alpha_s: float  # at its end


def stretches(
    alpha_s: float,
    start: float,
    end: float,
    flavours: int | None = None,
    thresholds: tuple[float, ...] = THRESHOLDS,
) -> Iterator[Stretch]:
    """From the scale `start` to `end`, in GeV. At this order A is continuous at a threshold."""
    from scipy.optimize import brentq

    crossed = [m for m in thresholds if min(start, end) < m < max(start, end) and not flavours]
    a = alpha_s / (2 * math.pi)
    for low, high in pairwise([start, *sorted(crossed, reverse=bool(end < start)), end]):
        nf = flavours or 3 + sum(m < math.sqrt(low * high) for m in thresholds)
        if a == 0 or low == high:
            yield Stretch(nf, 0, 0, 2 * math.pi * a)
            continue
        b = (11 - 2 * nf / 3) / 2, (102 - 38 * nf / 3) / 4
        goal = _log_scale(a, *b) + 2 * math.log(high / low)
        if _log_scale(_LARGEST_A, *b) > goal:
            raise InputError(f"alpha_s passes 1.5 above mu = {high:g} GeV. Choose a higher scale.")
        after = brentq(
            lambda t, b=b, goal=goal: _log_scale(t, *b) - goal, 1e-12, _LARGEST_A, xtol=1e-15
        )
        ratio = math.log((b[0] + b[1] * a) / (b[0] + b[1] * after))
        yield Stretch(nf, (math.log(a / after) - ratio) / b[0], ratio / b[1], 2 * math.pi * after)
        a = after


def _log_scale(a: float, b0: float, b1: float) -> float:
    """ln mu^2 at the coupling A, up to a constant."""
    return 1 / (b0 * a) + b1 / b0**2 * math.log(a / (b0 + b1 * a))


def alpha_s_at(matching: MatchingSettings, mu: float) -> float:
    """The settings' coupling, which holds at `alpha_s_scale` or else at their mu, run to mu."""
    start = matching.alpha_s_scale or matching.mu
    return (
        matching.alpha_s
        if start == mu
        else list(stretches(matching.alpha_s, start, mu))[-1].alpha_s
    )
