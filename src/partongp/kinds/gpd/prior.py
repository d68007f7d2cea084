"""The prior of a double distribution: a mixture of Gaussian processes in beta, y and t.

With alpha = (1 - beta) y, the function g = (1 - beta) f is even in y. Each component is

    g = s [(w + e w G0 + d v G) p_N + c (w + d v) sum_k G_k P_k / k],     k = 1, 2, 3
    w = beta^(a - r t (1 - beta)^p) (1 - beta)^b (1 - m t)^-2,     p_N ~ (1 - y^2)^N

v is a fixed hump, P_k are Gegenbauer modes with no integral, and each G is a unit Gaussian process
in beta and ln(1 - t). The first w has a normal coefficient. So g is linear in normal numbers.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from partongp.arrays import Array
from partongp.gp.shapes import halton

COMPONENTS = 128
SCALES = 2.0 ** np.arange(-2, 4)  # s / M(0)
SCALE_WEIGHTS = SCALES**-0.44
# The range of each parameter, and whether it is even in the logarithm.
_RANGES = {
    "a": (-0.6, 0.7, False),
    "b": (0.8, 6.0, True),
    "r": (0.0, 1.2, False),
    "root_m": (0.0, 1.5**0.5, False),
    "profile": (0.5, 4.0, True),
    "p": (0.0, 2.0, False),
    "e": (0.2, 0.7, True),
    "d": (0.02, 0.3, True),
    "c": (0.3, 1.2, True),
}
# Of G0, G and G_k: the power of beta that is the coordinate, its length, and that in ln(1 - t).
_PROCESSES = ((0.5, 0.16, 1.2), (1.0, 0.144, 1.2), (0.5, 0.4, 2.0))
_LENGTH_IN_T = 1.2  # of a process in ln(1 - t) alone
_MODES_IN_T = 3
_KEPT_VARIANCE = 0.999
PROFILE_MODES = 3
PROFILE_POWER = list(_RANGES).index("profile")  # the place of N among a component's parameters


def parameters() -> Array:
    """A row for each component, in the order of _RANGES."""
    low, high, logs = (np.array(column) for column in zip(*_RANGES.values(), strict=True))
    shares = halton(COMPONENTS, (2, 3, 5, 7, 11, 13, 17, 19, 23))
    spread = np.where(
        logs, low * (high / np.where(logs, low, 1)) ** shares, low + (high - low) * shares
    )
    return np.asarray(spread)


@lru_cache(maxsize=16)
def _modes(length: float) -> tuple[Array, Array, Array]:
    """A unit process on [0, 1]: points, its eigenvectors there, and its variances."""
    points = np.linspace(0, 1, 60)
    values, vectors = np.linalg.eigh(np.exp(-(((points - points[:, None]) / length) ** 2) / 2))
    kept = values > 1e-6 * values[-1]
    return points, (vectors * np.sign(vectors[0]))[:, kept][:, ::-1], values[kept][::-1]


def _process(at: Array, length: float) -> Array:
    """Its modes anywhere in [0, 1], along a new last axis."""
    points, vectors, values = _modes(length)
    kernel = np.exp(-(((at[..., None] - points) / length) ** 2) / 2)
    return np.asarray(kernel @ (vectors / np.sqrt(values)))


@dataclass(frozen=True)
class Modes:
    """The three processes, for -t up to `reach` in GeV^2. Beyond it they stay as they are there."""

    reach: float

    @cached_property
    def _pairs(self) -> list[tuple[Any, ...]]:
        """For each process, the products of a mode in beta and one in t that hold its variance."""
        pairs = []
        for _, in_beta, in_t in _PROCESSES:
            sizes = np.outer(_modes(in_beta)[2], _modes(in_t / np.log1p(self.reach))[2])
            order = np.argsort(-sizes, axis=None, kind="stable")
            count = np.searchsorted(np.cumsum(sizes.flat[order]), _KEPT_VARIANCE * sizes.sum()) + 1
            pairs.append(np.unravel_index(order[:count], sizes.shape))
        return pairs

    def in_t(self, t: Array) -> Array:
        """The leading modes of a process in t alone, along a new last axis."""
        span = np.log1p(self.reach)
        return _process(np.minimum(np.log1p(-t) / span, 1), _LENGTH_IN_T / span)[..., :_MODES_IN_T]

    def at(self, beta: Array, t: Array) -> list[Array]:
        """The modes of each process, along a new last axis. beta and t broadcast."""
        span = np.log1p(self.reach)
        u = np.minimum(np.log1p(-t) / span, 1)
        return [
            _process(beta**power, in_beta)[..., i] * _process(u, in_t / span)[..., j]
            for (power, in_beta, in_t), (i, j) in zip(_PROCESSES, self._pairs, strict=True)
        ]


def trends(component: Array, beta: Array, t: Array) -> tuple[Array, Array, Array, Array]:
    """The factors of one component on 1, on G0, on G and on the G_k."""
    from scipy.special import beta as euler

    a, b, r, root_m, _, p, e, d, c = component
    rest = np.maximum(1 - beta, 0)
    w = beta ** (a - r * t * rest**p) * rest**b / (euler(a + 1, b + 1) * (1 - root_m**2 * t) ** 2)
    v = beta**0.7 * rest**1.84 / (euler(1.7, 2.84) * (1 - t / 2) ** 2)
    return w, e * w, d * v, c * (w + d * v)


def profile(component: Array, y: Array) -> Array:
    """p_N, with unit integral."""
    from scipy.special import beta as euler

    power = component[PROFILE_POWER]
    return np.asarray(np.maximum(1 - y**2, 0) ** power / euler(0.5, power + 1))


def profile_modes(y: Array) -> Array:
    """P_k / k, along a new last axis."""
    from scipy.special import eval_gegenbauer

    k = np.arange(1, PROFILE_MODES + 1)
    norm = k * np.sqrt(3 * (2 * k + 1) * (k + 1) / (4 * k + 3))
    return np.asarray(
        0.75 * (1 - y[..., None] ** 2) * eval_gegenbauer(2 * k, 1.5, y[..., None]) / norm
    )


def feature_rows(
    component: Array, beta: Array, t: Array, modes: list[Array], plain: Array, shaped: Array
) -> Array:
    """Sums over nodes of weights times g, as rows [..., sum, coefficient].

    The nodes (beta, t) are on the last axis, and `modes` are there. The weights are indexed
    [..., sum, node]: `plain` has p_N in it, and `shaped` has each P_k / k on a first axis.
    """
    first, bend, bump, skew = (trend[..., None] for trend in trends(component, beta, t))
    # The factors go on the weights, which are far fewer than the modes.
    terms = [plain @ first, (plain * bend.mT) @ modes[0], (plain * bump.mT) @ modes[1]]
    return np.concatenate([*terms, *((shaped * skew.mT) @ modes[2])], axis=-1)


def even_features(component: Array, beta: Array, t: Array, modes: list[Array]) -> Array:
    """int dy g for each of the first coefficients, along a new last axis. The others give 0."""
    first, bend, bump, _ = (trend[..., None] for trend in trends(component, beta, t))
    return np.concatenate([first, bend * modes[0], bump * modes[1]], axis=-1)
