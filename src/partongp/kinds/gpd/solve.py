"""The posterior of every component of the prior, by the solver of gp/.

The data see only some hundred combinations of g on the quadrature, however many points there are.
They are whitened and brought down to those once, so the cost of a component does not grow with
them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.gp.noise import Noise
from partongp.gp.solver import LinearSolver
from partongp.kinds.gpd.prior import SCALE_WEIGHTS, SCALES, Modes, feature_rows, parameters
from partongp.kinds.gpd.rows import Quadrature

_RANK = 1e-7  # of the kernel's singular values, beside the largest
_NEGLIGIBLE = 1e-6  # weight of a component


@dataclass(frozen=True)
class Mixed:
    """For each component that matters: its parameters, weight, and Gaussian of the coefficients.

    `responses` holds the change of each mean with each probe, indexed [component, probe,
    coefficient].
    """

    parameters: Array
    weights: Array
    means: Array
    roots: Array
    responses: Array
    fitted: Array
    fitted_error: Array
    chi2: float
    largest_scale: float  # the weight of the ladder's last rung


class _Normal(NamedTuple):
    """The prior of the coefficients."""

    shape: Array
    factor: Array


def _in_t(t: Array) -> tuple[Array, Array]:
    """A few t, and the weights [datum, t] that interpolate from them."""
    distinct, which = np.unique(t, return_inverse=True)
    count = 9 + int(3 * np.log1p(-distinct[0]))
    if len(distinct) <= count:
        return distinct, np.eye(len(distinct))[which]
    end, degrees = np.log1p(-distinct[0]), np.arange(count)
    angles = np.pi * degrees / (count - 1)
    at = np.arccos(np.clip(2 * np.log1p(-t) / end - 1, -1, 1))
    weights = np.linalg.solve(np.cos(np.outer(degrees, angles)), np.cos(np.outer(degrees, at))).T
    return -np.expm1(end * (1 + np.cos(angles)) / 2), weights


def _whitened(cov: Array, floor: float, columns: Array) -> Array:
    """By Cholesky's method in the place of `cov`, which is far quicker than eigenvalues here."""
    from scipy.linalg import LinAlgError, cholesky, solve_triangular

    variances = cov.diagonal() * (1 + 1e-9) + floor
    if np.count_nonzero(cov) == np.count_nonzero(cov.diagonal()):
        return np.asarray(columns / np.sqrt(variances)[:, None])
    np.fill_diagonal(cov, variances)
    try:
        lower = cholesky(cov.T, lower=True, overwrite_a=True, check_finite=False)
    except LinAlgError:
        raise InputError(
            "the covariance is singular or negative. Write it with more digits, or set "
            "'shrinkage: 0.5' (--shrinkage 0.5)."
        ) from None
    return np.asarray(solve_triangular(lower, columns, lower=True, check_finite=False))


def mixed(
    rule: Quadrature,
    modes: Modes,
    kernel: Array,
    t: Array,
    mean: Array,
    cov: Array,
    effects: Array,
    probes: Array,
    unit: float,
) -> Mixed:
    """`kernel` is W[datum, beta, y]. `effects` and `probes` have columns of shifts of the data.

    `unit` is M(0), and `cov` is overwritten.
    """
    count, nodes, (ts, to_points) = len(mean), kernel.shape[1:], _in_t(t)
    # Sizing each node by the largest g there makes the cut one of relative accuracy.
    sizes = np.repeat(rule.beta**-0.6, nodes[1])
    left, values, right = np.linalg.svd(kernel.reshape(count, -1) * sizes, full_matrices=False)
    rank = np.count_nonzero(values > _RANK * values[0])
    basis = (right[:rank] / sizes).reshape(rank, *nodes)
    spread = (to_points[:, :, None] * (left[:, :rank] * values[:rank])[:, None, :]).reshape(
        count, -1
    )
    white = _whitened(cov, 1e-13 * unit**2, np.column_stack([spread, mean, probes, effects]))
    white, columns = np.split(white, [white.shape[1] - effects.shape[1]], axis=1)
    if columns.size:  # the effects are integrated out, as in gp/noise.py
        vectors, seen, _ = np.linalg.svd(columns, full_matrices=False)
        white -= (vectors * (1 - (1 + seen**2) ** -0.5)) @ (vectors.T @ white)
    reduced = np.asarray(np.linalg.qr(white, mode="r"))
    design, data = reduced[:, : spread.shape[1]], reduced[:, spread.shape[1] :].T
    noise, scales = Noise(np.eye(len(design)), 0), unit * SCALES
    on_nodes, shaped = (
        modes.at(rule.beta, ts[:, None]),
        np.moveaxis(basis @ rule.with_modes.T, -1, 0)[:, None],
    )

    def rows_of(own: Array) -> Array:
        rows = feature_rows(
            own, rule.beta, ts[:, None], on_nodes, basis @ rule.with_profile(own[4]), shaped
        )
        return rows.reshape(-1, rows.shape[-1])

    solvers, logs, every = [], [], parameters()
    for own in every:
        seen_rows = design @ rows_of(own)
        size = seen_rows.shape[1]
        solvers.append(LinearSolver(seen_rows, noise, _Normal(np.zeros(size), np.eye(size))))
        logs.append(solvers[-1].log_evidence(data[:1], scales)[0] + np.log(SCALE_WEIGHTS))
    weights = np.exp(np.array(logs) - np.max(logs))
    weights /= weights.sum()
    kept = np.flatnonzero(weights.sum(axis=1) > _NEGLIGIBLE)
    means, roots, inner, inner_roots = [], [], [], []
    shares = weights[kept].sum(axis=1) / weights[kept].sum()
    for k in kept:
        solver, by_scale = solvers[k], weights[k] / weights[k].sum()
        # indexed [data or probe, scale, coefficient]
        (each,) = solver.means(data, scales[None], None, len(data))
        means.append(by_scale @ each)
        within = solver.modes * np.sqrt(by_scale @ solver.mode_variance(scales))
        root = np.hstack([within, (each[0] - means[-1][0]).T * np.sqrt(by_scale)])
        roots.append(np.transpose(np.linalg.qr(root.T, mode="r")))
        rows = rows_of(every[k])
        inner.append(rows @ means[-1][0])
        inner_roots.append(rows @ roots[-1])
    centre = shares @ np.array(inner)
    between = (np.array(inner) - centre).T * np.sqrt(shares)
    inner_cov = sum(
        (share * root @ root.T for share, root in zip(shares, inner_roots, strict=True)),
        between @ between.T,
    )
    residual, found = data[0] - design @ centre, np.array(means)
    return Mixed(
        every[kept],
        shares,
        found[:, 0],
        np.array(roots),
        found[:, 1:],
        spread @ centre,
        np.sqrt(np.abs(np.vecdot(spread @ inner_cov, spread))),
        float(residual @ residual),
        float(weights[:, -1].sum()),
    )
