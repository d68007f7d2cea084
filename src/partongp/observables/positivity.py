"""Conditions that the moments of a positive function on [0, 1] must meet.

Each of <x^n (1-x)^k> is positive, and ln <x^n> is convex in n.
"""

import math
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array

_MOST_MOMENTS = 12  # that are tested, since the number of conditions grows as its cube


class _Condition(NamedTuple):
    """A `value` that must be positive, with its `slope` by the moments."""

    powers: list[int]
    value: Array | float
    slope: Array


def worst_positivity(n: Array, mean: Array, cov: Array) -> tuple[float, list[int]]:
    """The lowest value of a condition in units of its error, and the powers that are in it."""
    positive = -mean if mean[n.argmin()] < 0 else mean  # a negative f counts as its mirror image
    pulls = []
    for condition in _conditions(n, positive):
        error = np.sqrt(max(float(condition.slope @ cov @ condition.slope), 0))
        pulls.append((float(condition.value / (error + 1e-9)), condition.powers))
    return min(pulls)


def _conditions(n: Array, mean: Array) -> Iterator[_Condition]:
    picks = {int(power): row for power, row in zip(n, np.eye(len(n)), strict=True)}
    powers = sorted(picks)[:_MOST_MOMENTS]

    for a in powers:
        yield _Condition([a], picks[a] @ mean, picks[a])

    for a, b in combinations(powers, 2):
        falling = picks[a] - picks[b]
        yield _Condition([a, b], falling @ mean, falling)
        between = list(range(a, b + 1))
        if len(between) > 2 and picks.keys() >= set(between):  # then <x^a (1-x)^(b-a)> is known
            terms = [(-1) ** (c - a) * math.comb(b - a, c - a) * picks[c] for c in between]
            binomial = np.sum(terms, axis=0)
            yield _Condition(between, binomial @ mean, binomial)

    safe = np.where(mean > 0, mean, 1)
    for a, b, c in combinations(powers, 3):
        if all(picks[power] @ mean > 0 for power in (a, b, c)):
            convexity = (c - b) * picks[a] + (b - a) * picks[c] - (c - a) * picks[b]
            yield _Condition([a, b, c], convexity @ np.log(safe), convexity / safe)
