"""The result: a meson's distribution amplitude."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.errors import InputError
from partongp.kinds.amplitude import LARGEST_ORDER
from partongp.kinds.amplitude.gegenbauer import gegenbauer_rows
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian

EVEN_HALF = "even half only"
_NO_ODD_HALF = "The data have no imaginary part, so the odd half is not measured, and is set to 0."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Amplitude(Distribution):
    """A meson's distribution amplitude phi(x), with unit integral.

    It is the Distribution phi = 6 x (1 - x) [1 + sum_n a_n C_n^(3/2)(2 x - 1)], whose band holds
    the artefacts of the lattice too.

    Attributes
    ----------
    sizes : dict of float
        The fitted size of each term of the prior and of each artefact, over its prior median.

    Examples
    --------
    >>> import numpy as np, partongp
    >>> z_fm, momentum = np.tile(np.arange(1, 9) * 0.08, 2), np.repeat([1.5, 2.2], 8)
    >>> mean = np.exp(-((z_fm * momentum) ** 2) / 1.6)  # synthetic
    >>> phi = partongp.reconstruct_amplitude(z_fm, momentum, mean, error=0.01, spacing_fm=0.08)
    >>> phi.moments(0)
    <Gaussian: 1>
    """

    stored_as: ClassVar[str] = "amplitude"
    declared_by: ClassVar[str | None] = "amplitude"

    sizes: dict[str, float] = field(default_factory=dict)
    # From the workflow: the rows (spacing or largest z in fm, a_2, its error, phi(1/2), its error).
    variations: Mapping[str, Array] = field(default_factory=dict)

    def gegenbauer(self, orders: ArrayLike = (1, 2, 3, 4)) -> Gaussian:
        """Give the Gegenbauer moments a_n, with their covariance.

        Parameters
        ----------
        orders : array_like of int, default (1, 2, 3, 4)
            The orders n, up to 12.

        Returns
        -------
        Gaussian
            One entry for each order.
        """
        n = finite(np.ravel(orders), "orders", 1)
        if not set(n.tolist()) <= set(range(LARGEST_ORDER + 1)):
            raise InputError(f"an order must be a whole number from 0 to {LARGEST_ORDER}.")
        moments = self.through(gegenbauer_rows(self.grid, n))
        return self._with_doubt_of_odd_half(moments) if np.any(n % 2) else moments

    def even(self, x: ArrayLike) -> Gaussian:
        """Give the half that is even about x = 1/2, [phi(x) + phi(1 - x)] / 2.

        Parameters
        ----------
        x : array_like
            Momentum fractions from 0 to 1.

        Returns
        -------
        Gaussian
            One entry for each x.
        """
        return (self.at(x) + self.at(1 - np.ravel(x))) / 2

    def odd(self, x: ArrayLike) -> Gaussian:
        """Give the half that is odd about x = 1/2, [phi(x) - phi(1 - x)] / 2.

        Parameters
        ----------
        x : array_like
            Momentum fractions from 0 to 1.

        Returns
        -------
        Gaussian
            One entry for each x.
        """
        return self._with_doubt_of_odd_half((self.at(x) - self.at(1 - np.ravel(x))) / 2)

    def evolve(self, mu: float, **options: Any) -> "Amplitude":
        """Carry phi to another scale, by the ERBL equation at leading order.

        Parameters
        ----------
        mu : float
            The new scale in GeV.
        **options
            `flavours` and `thresholds`, as for a Distribution.

        Returns
        -------
        Amplitude
            phi at `mu`, with its whole covariance.
        """
        evolved = super().evolve(mu, **options)
        traits = {entry.name: getattr(evolved, entry.name) for entry in fields(evolved)}
        return Amplitude(**traits, sizes=self.sizes)

    def headline(self) -> tuple[str, float, float]:
        """One number that stands for the result: its name, its value and its error."""
        moment = self.gegenbauer(2)
        return "a_2", float(moment.mean[0]), float(moment.std[0])

    def _with_doubt_of_odd_half(self, numbers: Gaussian) -> Gaussian:
        if EVEN_HALF not in self.quantity.remarks:
            return numbers
        return replace(numbers, doubts=[*numbers.doubts, _NO_ODD_HALF])
