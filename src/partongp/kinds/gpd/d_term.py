"""The D-term: a function of its own beside the double distribution (hep-ph/0307382).

It adds sign(xi) D(x / xi, t) to H at |x| < |xi|, and the opposite to E. D is odd:

    D(alpha, t) = (1 - alpha^2) sum_k d_k(t) C_k^(3/2)(alpha),     k = 1, 3, 5
    d_k(t) = s size_k (c_k + 0.7 G_k(t)) / (1 - t / GeV^2)^2

Here s is the scale of the whole prior, c_k is a unit normal number, and G_k is a unit Gaussian
process in ln(1 - t). The moment of x gains 4 C_20 xi^2, with C_20 = d_1 / 5.
"""

import re

import numpy as np

from partongp.arrays import Array, gauss_legendre
from partongp.kinds.gpd.prior import Modes
from partongp.qcd.operators import standard_name
from partongp.qcd.skewed import skewed_rule
from partongp.settings import MatchingSettings

ORDERS = np.array([1, 3, 5])
# One light flavour has d_1 near -1 (hep-ph/0307382); each higher term is taken a few times smaller.
_SIZES = np.array([1.2, 0.3, 0.1])
_BEND = 0.7
_UNPOLARIZED_GPD = re.compile(r"(?i)([he])(_?[udsqv]+)?")
_POLARIZED_GPD = re.compile(r"(?i)tilde|[he]_?t")


def sign_in(amplitude: str, matching: MatchingSettings | None) -> int | None:
    """1 for H, -1 for E, and 0 for a polarized GPD. None if the name does not say."""
    if matching and not standard_name(matching.operator).startswith("unpolarized"):
        return 0
    if match := _UNPOLARIZED_GPD.fullmatch(amplitude):
        return 1 if match[1].upper() == "H" else -1
    return 0 if _POLARIZED_GPD.search(amplitude) else None


def typical_d_1(t: Array | float) -> Array:
    """As for one light flavour, with a tripole in t."""
    return np.asarray(-1 / (1 - t / 1.2) ** 3)


def terms(alpha: Array) -> Array:
    """(1 - alpha^2) C_k(alpha) along a new last axis, and 0 beyond |alpha| = 1."""
    from scipy.special import eval_gegenbauer

    inside = np.clip(alpha, -1, 1)[..., None]
    return np.asarray((1 - inside**2) * eval_gegenbauer(ORDERS, 1.5, inside))


def coefficient_rows(modes: Modes, t: Array) -> Array:
    """From the D-term's coefficients in the prior to each d_k(t), indexed [t, k, coefficient]."""
    in_t = np.column_stack([np.ones(len(t)), _BEND * modes.in_t(t)]) / (1 - t[:, None]) ** 2
    rows: Array = np.einsum("kl,tm->tklm", np.diag(_SIZES), in_t)
    return rows.reshape(len(t), len(ORDERS), -1)


def in_moments(n: Array, xi: Array) -> Array:
    """What each d_k adds to the moment n, xi^(n + 1) int alpha^n D, indexed [datum, k]."""
    alpha, weights = gauss_legendre(10)
    is_odd = n[:, None] % 2
    return np.asarray(
        is_odd * xi[:, None] ** (n[:, None] + 1) * (alpha ** n[:, None] * weights) @ terms(alpha)
    )


def in_matrix_elements(
    nu: Array, xi: Array, z_fm: Array | None, matching: MatchingSettings | None
) -> Array:
    """What each d_k adds to Im M, xi int dalpha sin(alpha xi nu) D, indexed [datum, k]."""
    from scipy.special import spherical_jn

    u = np.ones(1)
    weights = np.ones((len(nu), 1))
    if matching is not None and z_fm is not None:
        u, weights = skewed_rule(nu, xi, z_fm, matching)
    phase = np.maximum(np.outer(xi * nu, u), 1e-30)[..., None]
    # The transform of (1 - alpha^2) C_k is a spherical Bessel function.
    signs = (-1.0) ** (ORDERS // 2)
    waves = 2 * (ORDERS + 1) * (ORDERS + 2) * signs * spherical_jn(ORDERS + 1, phase) / phase
    return np.asarray(xi[:, None] * np.einsum("du,duk->dk", weights, waves))
