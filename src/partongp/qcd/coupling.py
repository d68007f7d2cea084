"""The coupling at two loops: dA / d ln mu^2 = -b0 A^2 - b1 A^3, with A = alpha_s / 2 pi."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from partongp.errors import InputError
from partongp.settings import MatchingSettings

THRESHOLDS = (1.27, 4.18, 172.5)  # GeV: the masses of charm, bottom and top (Particle Data Group)
_LARGEST_A = 1.5 / (2 * math.pi)  # beyond alpha_s = 1.5 the running means nothing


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
    crossed = []
    if not flavours:
        crossed = [mass for mass in thresholds if min(start, end) < mass < max(start, end)]
    scales = [start, *sorted(crossed, reverse=bool(end < start)), end]

    a = alpha_s / (2 * math.pi)
    for mu_from, mu_to in pairwise(scales):
        middle = math.sqrt(mu_from * mu_to)
        nf = flavours or 3 + sum(mass < middle for mass in thresholds)
        if a == 0 or mu_from == mu_to:
            yield Stretch(flavours=nf, first=0, second=0, alpha_s=2 * math.pi * a)
            continue
        b0 = (11 - 2 * nf / 3) / 2
        b1 = (102 - 38 * nf / 3) / 4
        a_after = _run(a, mu_from, mu_to, b0, b1)
        log_ratio = math.log((b0 + b1 * a) / (b0 + b1 * a_after))
        yield Stretch(
            flavours=nf,
            first=(math.log(a / a_after) - log_ratio) / b0,
            second=log_ratio / b1,
            alpha_s=2 * math.pi * a_after,
        )
        a = a_after


def _run(a: float, mu_from: float, mu_to: float, b0: float, b1: float) -> float:
    """A at `mu_to`, from the exact solution of the two-loop equation."""
    from scipy.optimize import brentq

    goal = _log_scale(a, b0, b1) + 2 * math.log(mu_to / mu_from)
    if _log_scale(_LARGEST_A, b0, b1) > goal:
        raise InputError(f"alpha_s passes 1.5 above mu = {mu_to:g} GeV. Choose a higher scale.")
    return float(
        brentq(lambda trial: _log_scale(trial, b0, b1) - goal, 1e-12, _LARGEST_A, xtol=1e-15)
    )


def _log_scale(a: float, b0: float, b1: float) -> float:
    """ln mu^2 at the coupling A, up to a constant."""
    return 1 / (b0 * a) + b1 / b0**2 * math.log(a / (b0 + b1 * a))


def alpha_s_at(matching: MatchingSettings, mu: float) -> float:
    """The settings' coupling, which holds at `alpha_s_scale` or else at their mu, run to mu."""
    start = matching.alpha_s_scale or matching.mu
    if start == mu:
        return matching.alpha_s
    return list(stretches(matching.alpha_s, start, mu))[-1].alpha_s
