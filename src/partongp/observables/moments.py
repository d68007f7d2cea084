"""Mellin moments <x^n>, or their ratios.

A local operator gives an even moment of the combination that Re M gives, and an odd one of that
of Im M: for the unpolarized quark, of q - qbar and of q + qbar.
"""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from partongp.arrays import Array, Mask, finite
from partongp.docstrings import with_shared_parameters
from partongp.errors import InputError
from partongp.gp.rows import moment_rows
from partongp.observables.data_set import DataSet, Frame, Layout, Linearised, side_by_side
from partongp.observables.positivity import worst_positivity
from partongp.settings import PARTS, Part, checked_part

_BEYOND = 2.5  # errors by which a condition for a positive f must fail


@with_shared_parameters
class Moments(DataSet):
    """Mellin moments <x^n> = int_0^1 x^n f(x) dx or their ratios, as a data set for `fit`.

    For an unpolarized quark, an even moment is of q - qbar and an odd one of q + qbar.

    Parameters
    ----------
    n : array_like of int
        The power of x in each moment, so that n = 1 is the momentum fraction.
    mean : array_like
        The moments, or their ratios.
    {errors}
    ratio_to : int, optional
        With k, the data are <x^n> / <x^k>.
    mu : float, optional
        Their MS-bar scale in GeV; by default that of the fit.
    part : {"re", "im"}, optional
        Says that all are of the combination that this part of M gives, whatever their n.
    {samples}
    name : str, optional
        What results and warnings call this data set.
    **more
        The last three keywords above.

    Examples
    --------
    >>> import partongp
    >>> moments = partongp.Moments([2, 4], [1 / 6, 1 / 15], error=0.003)  # of f = 2 (1 - x)
    >>> partongp.fit(moments, normalization=1).at(0.5)
    <Gaussian: 1.02 +/- 0.15>
    """

    kind = "moments"
    declared_by = "moments"
    per_point = ("n",)
    has_scale = True

    def __init__(
        self,
        n: ArrayLike,
        mean: Any,
        cov: ArrayLike | None = None,
        *,
        error: ArrayLike | None = None,
        ratio_to: int | None = None,
        mu: float | None = None,
        part: str | None = None,
        **more: Any,
    ) -> None:
        super().__init__(mean, cov, error, **more)
        self.n = finite(np.ravel(n), "n", 1)
        self.ratio_to = ratio_to
        self.mu = mu
        self.part = checked_part(part) if part else None
        self.nonlinear = ratio_to is not None
        if len(self.n) != len(self.mean):
            raise InputError(
                f"{len(self.n)} values of n but {len(self.mean)} means. Give one each."
            )
        powers = np.append(self.n, finite([ratio_to or 0], "ratio_to", 1))
        if np.any((powers < 0) | (powers > 100) | (powers % 1 != 0)):
            raise InputError("the power n of a moment must be a whole number from 0 to 100.")
        if mu is not None and not finite([mu], "mu", 1)[0] > 0:
            raise InputError("the scale mu of the moments must be positive. Give it in GeV.")
        if np.any(np.abs(self.mean[self.n == ratio_to] - 1) > 1e-6):
            raise InputError(f"the ratio at n = {ratio_to} must be 1. Correct 'ratio_to', or n.")

    def parts(self) -> set[Part]:
        """The stated part, or else the real part for even n and the imaginary part for odd n."""
        powers = [*self.n, *([] if self.ratio_to is None else [self.ratio_to])]
        return super().parts() or {PARTS[int(n) % 2] for n in powers}

    def of_part(self, part: Part) -> Self | None:
        """Its moments of one part, if it has any."""
        if self.part or len(self.parts()) == 1:
            return self if part in self.parts() else None
        if self.ratio_to is not None:
            raise InputError(
                "a ratio of an even and an odd moment is of neither part. Fit one part with it."
            )
        return self.only(self.n % 2 == (part == "im"))

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to its moments at their scale."""
        return frame.at_scale(moment_rows(frame.grid, self.n), self.mu)

    def linearised(self, frame: Frame, guess: Array | None) -> Linearised:
        """Moments are linear in f, and their ratios are linearised near f = `guess`."""
        return self._from_rows(self._with_denominator().rows(frame), guess)

    def in_both_parts(self, frames: Mapping[Part, Frame], guess: Array | None) -> Linearised:
        """Each moment is of the function of its parity, and so is the denominator of a ratio."""
        moments = self._with_denominator()
        rows = moments.rows(frames["re"]), moments.rows(frames["im"])
        return self._from_rows(side_by_side(*rows, moments.imaginary_data()), guess)

    def imaginary_data(self) -> Mask:
        """The odd moments, unless a part is stated."""
        return np.full(len(self.n), self.part == "im") if self.part else self.n % 2 == 1

    def _with_denominator(self) -> Self:
        return self if self.ratio_to is None else self.but(n=np.append(self.n, self.ratio_to))

    def _from_rows(self, rows: Array, guess: Array | None) -> Linearised:
        if self.ratio_to is None:
            return Linearised(rows)
        if guess is None:  # the other data go first
            return Linearised(np.zeros_like(rows[:-1]), self.mean)
        denominator = rows[-1] @ guess
        ratios = rows[:-1] @ guess / denominator
        return Linearised((rows[:-1] - np.outer(ratios, rows[-1])) / denominator, ratios)

    def exact_at_rest(self) -> float | None:
        """The moment n = 0, if it has no error."""
        exact = self.mean[(self.n == 0) & (self.cov.diagonal() == 0)]
        return float(exact[0]) if len(exact) and self.ratio_to is None else None

    def layout(self) -> Layout:
        """The moments against n."""
        below = "" if self.ratio_to is None else rf"\,/\,\langle x^{{{self.ratio_to}}} \rangle"
        return Layout(("power $n$", rf"$\langle x^n \rangle{below}$"), self.n)

    def doubts(self) -> list[str]:
        """A moment that is given twice, and moments that no positive f can have."""
        n = self.n
        mean = self.mean
        cov = self.cov
        if self.ratio_to is not None and self.ratio_to not in n:
            n = np.append(n, self.ratio_to)
            mean = np.append(mean, 1)
            cov = np.pad(cov, (0, 1))

        doubts = []
        given, counts = np.unique(n, return_counts=True)
        if counts.max() > 1:
            twice = given[counts.argmax()]
            doubts.append(f"The moment n = {twice:g} is given twice, and counts twice. Remove one.")
        pull, powers = worst_positivity(n, mean, cov)
        if pull < -_BEYOND:
            doubts.append(
                f"No positive f has these moments: those with n = {', '.join(map(str, powers))} "
                f"break a condition for it by {min(-pull, 99):.1f} errors. Check them, and that n "
                "is the power of x. A polarized or non-singlet f may change sign."
            )
        return doubts


def as_moments_of_scaled_function(ratios: Sequence[DataSet]) -> list[DataSet]:
    """Ratios to <x^k> as the moments of f / <x^k>, with the exact moment k of that function.

    Rows x^n - r x^k would favour a small f. So f / <x^k> is fitted, and then scaled.
    """
    if len({(data.ratio_to, data.mu) for data in ratios}) > 1:
        raise InputError(
            "ratios alone need one ratio_to and one mu. Convert them, or add a moment."
        )
    moments: list[DataSet] = []
    for data in ratios:
        assert isinstance(data, Moments)
        measured = data.only(data.n != data.ratio_to)
        moments.append(measured.but(ratio_to=None, nonlinear=False, layout=measured.layout))
    return [*moments, Moments([ratios[0].ratio_to or 0], [1.0], error=0, mu=ratios[0].mu)]
