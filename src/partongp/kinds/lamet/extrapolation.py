"""From three or more momenta to P = infinity."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from partongp.arrays import Array
from partongp.errors import InputError
from partongp.kinds.lamet.inversion import NODES, window_of
from partongp.kinds.lamet.result import Lamet
from partongp.results.gaussian import linear_combination

FEWEST_MOMENTA = 3
_COMMON_TO_ALL_MOMENTA = ("truncation", "power_corrections", "charge")


def extrapolate_lamet(fits: Sequence[Lamet]) -> Lamet:
    """Take LaMET results to infinite momentum, by a fit of f(x) + c(x) / P^2.

    The weights follow from the errors of reconstruction. All that the fits share is carried along,
    so the power corrections cancel as far as they go as 1 / P^2.

    Parameters
    ----------
    fits : sequence of Lamet
        Three or more results at different momenta, of one quantity and in one scheme.

    Returns
    -------
    Lamet
        The limit, in the window that all have, with all the errors that they share.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm = np.arange(1, 11) * 0.08
    >>> def h(momentum):  # synthetic
    ...     return np.exp(-z_fm**2) / (1 + (z_fm * momentum / 0.9) ** 2)
    >>> fits = [partongp.reconstruct_lamet(z_fm, p, h(p), error=0.02) for p in (1.5, 2, 2.5)]
    >>> np.round(partongp.extrapolate_lamet(fits).window, 2)
    array([0.23, 0.77])
    """
    momenta = np.array([fit.momentum_gev for fit in fits], dtype=float)
    quantities = {replace(fit.quantity, window=None) for fit in fits}
    if len(set(momenta)) < FEWEST_MOMENTA or len(quantities) > 1:
        raise InputError("an extrapolation needs one quantity at three or more momenta. Add some.")

    slowest = fits[int(momenta.argmin())]
    x = np.linspace(*window_of(momenta.min()), NODES)
    to_nodes = [fit.grid.interpolation_rows(x) for fit in fits]
    variances = [_independent_variance(fit, rows) for fit, rows in zip(fits, to_nodes, strict=True)]
    weights = _weights_of_limit(momenta, np.array(variances))
    terms = [(weights[k, :, None] * to_nodes[k], fit) for k, fit in enumerate(fits)]
    remarks = (*slowest.quantity.remarks, "extrapolated in 1 / P^2")
    limit = linear_combination(terms, replace(slowest.quantity, remarks=remarks))

    about = {key: value for key, value in slowest.about.items() if key not in ("p", "p_unit")}
    return Lamet(
        limit.mean,
        limit.cov,
        quantity=limit.quantity,
        shared=limit.shared,
        budget=limit.budget,
        doubts=list(dict.fromkeys(text for fit in fits for text in fit.doubts)),
        x=x,
        settings=slowest.settings,
        matching=slowest.matching,
        part=slowest.part,
        about=about | {"slice": f"lamet_{slowest.part}_extrapolated"},
        data_sets=[
            replace(record, name=f"h at {fit.momentum_gev:.3g} GeV")
            for fit in fits
            for record in fit.data_sets
        ],
        switch_fm=slowest.switch_fm,
    )


def _independent_variance(fit: Lamet, rows: Array) -> Array:
    cov = sum(cov for name, cov in fit.budget.items() if name not in _COMMON_TO_ALL_MOMENTA)
    return np.asarray(((rows @ cov) * rows).sum(axis=1))


def _weights_of_limit(momenta: Array, variances: Array) -> Array:
    """Of a weighted line in 1 / P^2 at 0. Both arrays are indexed [momentum, x]."""
    design = np.column_stack([np.ones(len(momenta)), momenta**-2.0])
    weights = []
    for variance in variances.T:
        weighted = design.T / variance
        weights.append(np.linalg.solve(weighted @ design, weighted)[0])
    return np.transpose(weights)
