"""The difference of the proton's and the neutron's structure function F2."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, finite
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.kinds.structure_function import BJORKEN_X, Q2
from partongp.kinds.structure_function.rows import structure_rows
from partongp.observables.data_set import DataSet, Frame, Layout, Linearised
from partongp.qcd.quantity import UNPOLARIZED
from partongp.units import NUCLEON_MASS

LEAST_W2 = 10.0  # GeV^2; below it, resonances and higher twist are not small


@with_shared_parameters
class StructureFunction(DataSet):
    """The structure function F2p - F2n, as a data set for `fit`. It measures q + qbar of u - d.

    Parameters
    ----------
    x : array_like
        Bjorken's x of each point.
    q2 : array_like
        Q^2 in GeV^2, for each point or for all.
    mean : array_like
        F2p - F2n.
    {errors}
    target_mass : float, default 0.938
        In GeV. With 0 the target-mass terms are left out.
    correlated : dict of array_like, optional
        By name, absolute errors that are fully correlated between the points.
    relative : dict of array_like, optional
        The same as shares of the true value, which the fit supplies. A name in both is one source.
    {samples}
    name : str, optional
        What results and warnings call this data set.
    **more
        The last three keywords above.

    Examples
    --------
    >>> import partongp
    >>> synthetic = [0.075, 0.092, 0.047]
    >>> data = partongp.StructureFunction([0.1, 0.3, 0.5], 20, synthetic, error=0.003)
    >>> print(partongp.fit(data).quantity)
    q + qbar of u-d in the nucleon, MS-bar at 2 GeV
    """

    kind = "structure function"
    declared_by = "structure_function"
    per_point = ("x", "q2", "correlated", "relative")
    has_scale = True
    experiment = True
    # Correlated errors leave the size of f open by a tenth. A smaller f has smaller bends, which
    # the evidence rewards once for each mode that the data fix; a rising prior offsets some of it.
    tilt = -2.0
    part = "im"
    hadron = "nucleon"
    flavour = "u-d"
    operator = UNPOLARIZED

    def __init__(
        self,
        x: ArrayLike,
        q2: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        target_mass: float = NUCLEON_MASS,
        correlated: Mapping[str, ArrayLike] | None = None,
        relative: Mapping[str, ArrayLike] | None = None,
        **more: Any,
    ) -> None:
        super().__init__(mean, cov, error, **more)
        self.x = self.one_each(x, "x")
        self.q2 = self.one_each(q2, "q2")
        self.target_mass = float(finite([target_mass], "target_mass", 1)[0])
        self.correlated, self.relative = (
            {str(name): self.one_each(sizes, str(name)) for name, sizes in (given or {}).items()}
            for given in (correlated, relative)
        )
        self.nonlinear = bool(self.relative)
        BJORKEN_X.require(self.x)
        Q2.require(self.q2)
        if not 0 <= self.target_mass < 3:
            raise InputError("target_mass must lie from 0 to 3 GeV. Check its unit.")
        self._known: dict[tuple[object, ...], Array] = {}

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to F2p - F2n, which is computed once for each frame."""
        if frame.grid.x[-1] != 1:
            raise InputError("a structure function needs x_max = 1. Leave x_max out.")
        quantity = frame.quantity
        flavours = frame.flavours
        key = (
            frame.grid,
            quantity.mu,
            quantity.alpha_s,
            quantity.part,
            flavours,
            self.x.tobytes(),
            self.q2.tobytes(),
        )
        if key not in self._known:
            self._known[key] = structure_rows(
                frame.grid, quantity, self.x, self.q2, self.target_mass, flavours
            )
        return self._known[key]

    def linearised(self, frame: Frame, guess: Array | None) -> Linearised:
        """With the relative errors as shares of the model at f = `guess`."""
        # Scaled by the measured values, relative errors would pull the fit down (d'Agostini).
        rows = self.rows(frame)
        true = self.mean if guess is None else rows @ guess
        names = dict.fromkeys([*self.correlated, *self.relative])
        shifts = [self.correlated.get(k, 0) + self.relative.get(k, 0) * true for k in names]
        return Linearised(rows, 0.0, {"systematics": np.column_stack(shifts)} if names else {})

    def layout(self) -> Layout:
        """Against Q^2 with a series for each x, unless there are too many x or only one Q^2."""
        labels = "$F_2^p - F_2^n$"
        if len(np.unique(self.x)) > 16 or len(np.unique(self.q2)) == 1:
            return Layout(("Bjorken $x$", labels), self.x)
        return Layout(
            ("$Q^2$ in GeV$^2$", labels),
            self.q2,
            [f"$x$ = {x:.3f}" for x in self.x],
            logarithmic=True,
        )

    def doubts(self) -> list[str]:
        """A row that is given twice, and points in the region of the resonances."""
        doubts = []
        table = np.column_stack([self.x, self.q2, self.mean, self.cov.diagonal()])
        rows, counts = np.unique(table, axis=0, return_counts=True)
        if counts.max() > 1:
            x, q2, *_ = rows[counts.argmax()]
            doubts.append(
                f"The point at x = {x:g}, Q2 = {q2:g} is given twice, and counts twice. Remove one."
            )
        if low := np.count_nonzero(invariant_mass(self.x, self.q2) < LEAST_W2):
            doubts.append(
                f"{low} points have W^2 below {LEAST_W2:g} GeV^2, where higher twist, which is "
                f"left out, is not small. Cut them."
            )
        return doubts


def invariant_mass(x: Array, q2: Array) -> Array:
    """W^2 = M^2 + Q^2 (1 / x - 1), in GeV^2."""
    return np.asarray(NUCLEON_MASS**2 + q2 * (1 / x - 1))
