"""Warnings about data that can be fitted, but perhaps should not be."""

import numpy as np

from partongp import limits
from partongp.arrays import errors_of
from partongp.data.description import Resampling
from partongp.data.measurements import Measurements
from partongp.data.slices import fixed_z_groups
from partongp.gp.problem import Problem
from partongp.settings import Settings

_NOISE_FACTORS = 10.0 ** np.arange(-6, 6.1, 0.5)  # on the covariance
_LARGEST_FACTOR = 30


def data_warnings(data: Measurements, kind: Resampling | None) -> list[str]:
    """What a user should know before trusting a fit to these points."""
    found = []
    errors, moving = errors_of(data.cov), data.nu > 0
    if (exact := np.flatnonzero(moving & (errors == 0))).size:
        found.append(
            f"{len(exact)} points at nu > 0 have zero error and count as exact; the first is "
            f"({data.name_of(exact[0])})."
        )
    if data.sites is not None:
        expected = 2 * np.pi * data.p * data.z / data.sites
        if (off := np.flatnonzero(np.abs(data.nu - expected) > 0.01 * (1 + expected))).size:
            found.append(
                f"At ({data.name_of(off[0])}) the file has nu = {data.nu[off[0]]:g}, but "
                f"2 pi p z / sites is {expected[off[0]]:g}. The file's nu is used; check 'sites'."
            )
    early = moving & data.imaginary & (data.nu < 2)
    if early.any() and np.all(data.mean[early] < -2 * errors[early]):
        found.append(
            "Im M is negative at small nu, so q + qbar will be too. If the files use "
            "exp(-i nu x), set 'imaginary_sign: -1'."
        )
    if data.samples and kind:
        groups = [group for *_, group in fixed_z_groups(data)]
        largest = max((np.count_nonzero(moving[group]) for group in groups), default=0)
        largest = largest if largest >= 3 else np.count_nonzero(moving)
        found += sample_count_warnings(data.samples, int(largest))
        if data.samples > 2 * largest:
            found += _scatter_warnings(data, kind)
    return found


def sample_count_warnings(samples: int, points: int) -> list[str]:
    """Whether `samples` (0 if unknown) are too few for the covariance of `points`."""
    if samples == 0 or samples >= 5 * points:
        return []
    fault = "singular, and the fit takes noise for exact" if samples <= points else "poorly known"
    return [
        f"Too few samples: with {samples} for {points} points in one fit the covariance is "
        f"{fault}. Use more samples or fewer points, or raise eigenvalue_floor."
    ]


def _scatter_warnings(data: Measurements, kind: Resampling) -> list[str]:
    """Compare the errors with the scatter of the means about any smooth curve.

    The evidence is maximised over a factor on the covariance. Jackknife, bootstrap and raw samples
    differ in that factor by the number of samples, or its square.
    """
    total = np.zeros(len(_NOISE_FACTORS))
    usable = (data.nu > 0) & (data.cov.diagonal() > 0) & (data.nu <= limits.PHASE)
    for part, _, group in fixed_z_groups(data):
        points = data.subset(group[usable[group]])
        if len(points.nu) >= 4:
            floor = 1e-10 * points.cov.diagonal().min()
            problem = Problem(points.nu, points.cov, part, Settings(eigenvalue_floor=floor))
            solver = problem.solver(problem.prior(2))
            sigma = (np.abs(points.mean).max() + floor) * np.geomspace(0.1, 30, 12)
            total += [
                solver.log_evidence(points.mean[None], sigma, f).max() for f in _NOISE_FACTORS
            ]
    best = _NOISE_FACTORS[total.argmax()]
    plausible = np.abs(np.log(_NOISE_FACTORS)) < np.log(_LARGEST_FACTOR)
    if plausible[total.argmax()] or total.max() - total[len(total) // 2] < 4:
        return []
    how = f"{best**0.5:.2g} times more" if best > 1 else f"{best**-0.5:.2g} times less"
    return [
        f"Read as {kind} samples, the means scatter about {how} than their errors. "
        "Check 'resampling': a wrong kind changes every error by a factor near sqrt(n), or n."
    ]
