"""One reconstruction beside fredipy, and many at once beside single calls."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, faster, require, side_by_side
from partongp.arrays import gaussian_noise
from tests.trials.peers import Fredipy
from tests.trials.problems import lattice_points


def rows() -> Iterator[Row]:
    yield single("fredipy", Fredipy.sigma, 15)
    yield single("fredipy with sigma to six digits only", Fredipy.rough_sigma, None)
    yield many("paper", 10_000)
    yield many("hierarchical", 1000)
    yield hierarchical()
    yield by_sample()


def single(
    name: str, root: Callable[[Fredipy], float], target: float | None, count: int = 50
) -> Row:
    """Every call gets new nu, means and errors; only the grid is as before."""
    nu, mean, cov = lattice_points(6)
    rng = np.random.default_rng(0)
    points = [
        (nu * rng.uniform(0.9, 1.1), mean + noise, cov * rng.uniform(0.8, 1.2))
        for noise in gaussian_noise(cov, count, rng)
    ]
    fits = [partongp.reconstruct(*arguments) for arguments in points]
    gaps = []

    def our_loop() -> None:
        for arguments in points:
            partongp.reconstruct(*arguments)

    def peer() -> None:
        for fit in fits:
            other = Fredipy(fit)
            gaps.append(np.abs((other.predict(root(other), fit.x)[0] - fit.mean) / fit.std).max())

    ours, theirs = side_by_side(our_loop, peer, rounds=21)
    require(max(gaps) < 0.02, "fredipy finds another mean")
    work = f"7 new points, sigma solved; beside {name}"
    return faster(work, ours / count, theirs / count, target, f"{max(gaps):.1g} of the band")


def hierarchical() -> Row:
    """The limit of 40 stands for 20 ms on the machine of docs/performance.md."""
    fits = (
        partial(partongp.reconstruct, *lattice_points(6), method=m)
        for m in ("hierarchical", "paper")
    )
    hierarchical, paper = side_by_side(*fits, rounds=201)
    return at_most(
        "one fit by hierarchical; beside paper", 1000 * hierarchical, 1000 * paper, 40, "ms"
    )


def by_sample(count: int = 1000) -> Row:
    """All from the samples on, beside the fit of their mean and covariance."""
    nu, mean, cov = lattice_points(6)
    samples = mean + gaussian_noise(cov, count, np.random.default_rng(0))
    fit = partial(partongp.reconstruct, nu, method="hierarchical")
    by_sample, plain = side_by_side(
        lambda: fit(samples, resampling="bootstrap").by_sample, lambda: fit(mean, cov), rounds=51
    )
    work = f"a fit with by_sample, {count} samples; beside one without"
    return at_most(work, 1000 * by_sample, 1000 * plain, 3, "ms")


def many(method: str, count: int) -> Row:
    nu, mean, cov = lattice_points(6)
    means = mean + gaussian_noise(cov, count, np.random.default_rng(0))
    singly = np.zeros((count, 2, 100))

    def loop() -> None:
        for row, out in zip(means, singly, strict=True):
            fit = partongp.reconstruct(nu, row, cov, method=method)
            out[:] = fit.mean, fit.std

    ours, theirs = side_by_side(
        lambda: partongp.reconstruct_many(nu, means, cov, method=method), loop, rounds=3
    )
    bands = partongp.reconstruct_many(nu, means, cov, method=method)
    gap = np.abs((np.stack([bands.mean, bands.std], 1) - singly) / bands.std[:, None]).max()
    require(gap < 1e-6, "single calls find other bands")
    work = f"{count:,} vectors in one call, {method}; beside single calls"
    return faster(work, ours, theirs, 10, f"{gap:.1g} of the band")
