"""What the data see of a double distribution, and how a fit answers to their noise."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from partongp.arrays import Array
from partongp.kinds.gpd.d_term import coefficient_rows
from partongp.kinds.gpd.prior import PROFILE_POWER, Modes, feature_rows
from partongp.kinds.gpd.rows import Quadrature


@dataclass(frozen=True, eq=False)
class Projections:
    """Sums of g over the nodes of `rule` with the weights `basis` [sum, beta, y], at each `t`.

    Every datum is a combination of these few hundred numbers, and `with_d_term` of each d_k(t).
    """

    rule: Quadrature
    modes: Modes
    basis: Array
    t: Array
    with_d_term: bool = False

    @cached_property
    def _d_term_rows(self) -> Array:
        rows = coefficient_rows(self.modes, self.t)
        return rows.reshape(-1, rows.shape[-1])

    @cached_property
    def _modes_on_nodes(self) -> list[Array]:
        return self.modes.at(self.rule.beta, self.t[:, None])

    @cached_property
    def _with_profile_modes(self) -> Array:
        return np.moveaxis(self.basis @ self.rule.with_modes.T, -1, 0)[:, None]

    def rows(self, component: Array) -> Array:
        """From the coefficients of one component of the prior to these numbers."""
        rows = feature_rows(
            component,
            self.rule.beta,
            self.t[:, None],
            self._modes_on_nodes,
            self.basis @ self.rule.with_profile(component[PROFILE_POWER]),
            self._with_profile_modes,
        )
        rows = rows.reshape(-1, rows.shape[-1])
        if not self.with_d_term:
            return rows
        from scipy.linalg import block_diag

        return np.asarray(block_diag(rows, self._d_term_rows))


@dataclass(frozen=True, eq=False, kw_only=True)
class Response:
    """For any prior, the slope of a result by the whitened data is its covariance with their fit.

    Only some tens of directions of the data matter. `directions` gives the fit along each from the
    Projections with these `basis` and `t`, on a Quadrature(`reach`, `skew`). `sources` has the
    loadings of the data along them.
    """

    stored_as: ClassVar[str] = "gpd_response"

    reach: float
    skew: float
    basis: Array
    t: Array
    directions: Array
    sources: Mapping[str, Array]

    def projections(self, modes: Modes, *, with_d_term: bool) -> Projections:
        """Those that `directions` acts on."""
        rule = Quadrature(self.reach, self.skew)
        return Projections(rule, modes, self.basis, self.t, with_d_term)
