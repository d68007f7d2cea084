"""What the data say of the assumption that the sea is small and soft."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from partongp.arrays import Array, block_diagonal
from partongp.fits.both_parts import BothParts
from partongp.fits.posing import Posed
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.problem import Problem
from partongp.settings import Part

MOSTLY_HARD = 0.5  # the weight of the hard components from which the data speak against a soft sea
LEAST_GAIN = 1.0  # in the logarithm of the evidence, below which they do so too
_ADVICE = "Quote the separate fits, from 'sea: free'."


class SeaVerdict(NamedTuple):
    """`log_evidence_ratio` is over the separate fits, and None where only one part has data."""

    hard_weight: float
    log_evidence_ratio: float | None

    def in_words(self) -> str:
        """For the notes of a result."""
        text = f"A soft sea is assumed. A hard one keeps the weight {self.hard_weight:.2f}"
        if self.log_evidence_ratio is None:
            return f"{text}."
        return (
            f"{text}, and the logarithm of the evidence exceeds that of the separate fits by "
            f"{self.log_evidence_ratio:.1f}."
        )

    def warnings(self) -> list[str]:
        """One, if either number speaks against the assumption."""
        reasons = []
        if self.hard_weight > MOSTLY_HARD:
            reasons.append(f"a hard one has {self.hard_weight:.0%} of the weight")
        if self.log_evidence_ratio is not None and self.log_evidence_ratio < LEAST_GAIN:
            reasons.append(
                "the logarithm of its evidence over that of the separate fits is only "
                f"{self.log_evidence_ratio:.1f}"
            )
        if not reasons:
            return []
        return [f"The data do not support a soft sea: {' and '.join(reasons)}. {_ADVICE}"]


def sea_verdict(
    posed: BothParts, joint: Hierarchical, halves: Mapping[Part, Posed | None]
) -> SeaVerdict:
    """The separate fits know no covariance between the parts, so the comparison drops it."""
    hard_weight = float(joint.hard_weight()[0])
    real = halves["re"]
    imaginary = halves["im"]
    if real is None or imaginary is None:
        return SeaVerdict(hard_weight, None)

    apart = [_problem(posed, [half]) for half in (real, imaginary)]
    separate = _log_evidence(apart[0], real.data) + _log_evidence(apart[1], imaginary.data)
    together = _problem(posed, [real, imaginary])
    together.shapes = posed.problem.shapes
    data = np.concatenate([real.data, imaginary.data])
    return SeaVerdict(hard_weight, _log_evidence(together, data) - separate)


def _problem(posed: BothParts, halves: list[Posed]) -> Problem:
    """Of independent halves, all with one floor, so that their evidences compare."""
    from scipy.linalg import block_diag

    shifts = [
        np.empty((len(half.data), 0)) if half.columns is None else half.columns for half in halves
    ]
    problem = Problem(
        block_diag(*(half.problem.rows for half in halves)),
        block_diagonal([half.cov for half in halves]),
        posed.settings,
        posed.problem.scale,
        effects=block_diag(*shifts),
        wavenumber=posed.problem.wavenumber,
    )
    problem.tilt = posed.problem.tilt
    return problem


def _log_evidence(problem: Problem, data: Array) -> float:
    return float(Hierarchical(problem, data[None]).log_evidence()[0])
