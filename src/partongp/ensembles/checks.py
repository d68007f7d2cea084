"""Warnings about data that can be fitted, but perhaps should not be."""

import numpy as np

from partongp import limits
from partongp.arrays import errors_of
from partongp.data.measurements import Measurements
from partongp.data.points import data_scale
from partongp.data.resampling import Resampling
from partongp.ensembles.slices import fixed_z_groups
from partongp.fits.posing import plain_problem
from partongp.observables.ioffe_time import IoffeTime, opposes_rest_value
from partongp.readers.block import Block
from partongp.settings import PARTS, Settings

_NOISE_FACTORS = 10.0 ** np.arange(-6, 6.1, 0.5)  # on the covariance
_LARGEST_FACTOR = 30
_DEPENDENT = 1e-4  # an eigenvalue of the correlation matrix


def data_warnings(data: Measurements, kind: Resampling | None) -> list[str]:
    """What a user should know before trusting a fit to these points."""
    return _exact_point_warnings(data) + _sign_warnings(data) + _sample_warnings(data, kind)


def _exact_point_warnings(data: Measurements) -> list[str]:
    exact = np.flatnonzero((data.nu > 0) & (errors_of(data.cov) == 0))
    if not exact.size:
        return []
    return [
        f"{len(exact)} points at nu > 0 have zero error and count as exact; the first is "
        f"({data.name_of(exact[0])})."
    ]


def _sign_warnings(data: Measurements) -> list[str]:
    """Im M starts with the sign of M(0), which is negative for the d quark's helicity."""
    real = np.flatnonzero(~data.imaginary)
    first_real = data.mean[real[data.nu[real].argmin()]] if len(real) else 1
    sign = np.sign(data.normalization or first_real)
    odd = data.imaginary
    if not opposes_rest_value(data.nu[odd], data.mean[odd], errors_of(data.cov)[odd], sign):
        return []
    return [
        f"Im M is {'negative' if sign > 0 else 'positive'} at small nu, against M(0), so q + qbar "
        "will be too. If the files use exp(-i nu x), set 'imaginary_sign: -1' "
        "(--set imaginary_sign=-1)."
    ]


def _sample_warnings(data: Measurements, kind: Resampling | None) -> list[str]:
    if not data.samples:
        return []
    moving = data.nu > 0
    points = max((np.count_nonzero(moving[group]) for *_, group in fixed_z_groups(data)), default=0)
    if points < 3:  # there are no slices, and so all points go into one fit
        points = np.count_nonzero(moving)
    if data.samples <= points:
        return [
            f"Too few samples: with {data.samples} for {points} points of one slice the covariance "
            "is singular. Use more samples, or set 'shrinkage: 0.5' (--shrinkage 0.5)."
        ]
    if kind and data.samples > 2 * points:
        return _scatter_warnings(data, kind)
    return []


def part_warnings(data: Measurements) -> list[str]:
    """For points whose part nobody stated: Re M starts from its largest value, and Im M from 0."""
    size = np.abs(data.mean)
    errors = errors_of(data.cov)
    groups = [group for *_, group in fixed_z_groups(data) if len(group) >= 3]
    if not groups and len(size) >= 3:
        groups = [np.arange(len(size))]

    rising = []
    for group in groups:
        first = group[np.abs(data.nu[group]).argmin()]
        top = group[(size - errors)[group].argmax()]
        rise = size[top] - size[first]
        rising.append(rise > 0.25 * size[top] and rise > 2 * np.hypot(errors[top], errors[first]))
    # At large z the first point of Im M may be past its peak, so a third of the slices is enough.
    if not rising or 3 * sum(rising) < len(rising):
        return []
    return [
        "No part is stated and M rises from zero, so it looks imaginary; it is fitted as real. "
        "State 'part: im' (--part im), or --part re."
    ]


def mixture_warnings(data: Measurements) -> list[str]:
    """For points in the order of their files: nu that starts again is a second separation."""
    for part in PARTS:
        nu = data.nu[data.of_part(part) & np.isnan(data.z) & np.isnan(data.p)]
        runs = np.split(nu, np.flatnonzero(np.diff(nu) < 0) + 1)
        if len(runs) > 1 and min(map(len, runs)) >= 3 and runs[1][-1] > runs[0][0]:
            return [
                "The data may hold several slices: nu starts again, but no z is given, so all "
                "points go into one fit. Add a column z, or a line '# z = 4' above each block."
            ]
    return []


def reading_warnings(block: Block) -> list[str]:
    """A reader's own, and whether columns with no header can hold what they were taken for."""
    doubts = []
    if block.headings_assumed:
        assert block.mean is not None and block.cov is not None
        if np.all(block.nu == np.round(block.nu)):
            doubts.append("The first column was taken for nu, but has whole numbers, as z or p do.")
        if np.median(errors_of(block.cov)) > 0.2 * np.abs(block.mean).max():
            doubts.append("The last column was taken for errors, but is as large as the data.")
    mend = f"Name the columns of {block.name} with 'columns' (--columns nu,mean,error)."
    return block.warnings + [f"{doubt} {mend}" for doubt in doubts]


def unreduced_warnings(data: Measurements) -> list[str]:
    """Rows at p = 0 or z = 0 are there to divide by, unless they are one exact number already."""
    at_rest = ((data.z == 0) | (data.p == 0)) & ~data.imaginary
    values = data.mean[at_rest]
    if not len(values) or np.allclose(values, data.normalization or 1, rtol=1e-6, atol=0):
        return []
    return [
        "The data have rows at p = 0 or z = 0, but are fitted unreduced. If they are bare matrix "
        "elements, set 'reduce: true' (--set reduce=true) to form the double ratio."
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
            # Interpolated points have directions with no noise, which say nothing of the kind.
            errors = errors_of(points.cov)
            smallest = np.linalg.eigvalsh(points.cov / errors / errors[:, None])[0]
            if smallest < _DEPENDENT:
                continue
            floor = 1e-10 * points.cov.diagonal().min()
            scale = data_scale(points.nu, points.mean, points.cov)
            slice_points = IoffeTime(points.nu, None, points.mean, points.cov, part=part)
            problem = plain_problem(slice_points, Settings(eigenvalue_floor=floor / scale**2))
            solver = problem.solver(problem.prior(2))
            sigma = (np.abs(points.mean).max() + floor**0.5) * np.geomspace(0.1, 30, 12)
            total += [
                solver.log_evidence(points.mean[None], sigma, factor).max()
                for factor in _NOISE_FACTORS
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
