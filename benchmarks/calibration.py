"""Each method's band on random slices that played no part in choosing any constant.

A cell is one family of truths on one slice at one x. Score and width are geometric means over
cells, beside the paper's band.
"""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import CubicSpline

from benchmarks.kinematics import random_slices
from benchmarks.problems import ROOT, problem_of
from benchmarks.timing import Row
from partongp.arrays import Array, gaussian_noise
from partongp.gp.methods import RULES
from partongp.gp.rows import moment_rows
from partongp.settings import METHODS, Method, Part, Settings
from partongp.studies.score import interval_score
from partongp.studies.truths import FAMILIES, members, unit_rule

X = np.linspace(0.05, 0.8, 16)
# From x, the part and a source of random numbers to truths, one a row.
Family = Callable[[Array, Part, np.random.Generator], Array]
Slices = list[tuple[Part, Array, Array]]
SETS = 300

REFERENCE = Path(os.environ.get("PARTONGP_REFERENCE_DATA", ROOT.parent / "shared"), "global-fits")


def rows() -> Iterator[Row]:
    usual, own = list(random_slices(60, seed=2)), synthetic()
    found = cells(own, usual)
    yield from summary("8 families", found)
    for at, name in enumerate(own):
        yield from summary(name, found[:, :, at : at + 1], "hierarchical")
    if fits := global_fits(REFERENCE):
        found = cells(fits, usual)
        yield from summary(f"{len(fits)} global fits", found)
        for at, name in enumerate(fits):
            yield from summary(name, found[:, :, at : at + 1], "hierarchical")
    yield from summary("errors of 1e-3 to nu = 12", cells(own, precise_slices()))
    yield from summary("moments 1 to 3", cells(own, usual[::3], moments=True))
    yield from summary("quasi-PDFs", cells(smeared(own), usual[::3], x_max=2))
    yield from summary("far from a power law", cells(odd_shapes(), usual[::3]))


def synthetic() -> dict[str, Family]:
    """The project's eight families."""
    return {name: partial(members, name, SETS) for name in FAMILIES}


def global_fits(folder: Path) -> dict[str, Family]:
    """The central curves of the tables in a folder, with |f| of unit integral."""

    def curve(path: Path, x: Array, part: Part, rng: np.random.Generator) -> Array:
        lines = [line for line in path.read_text().splitlines() if line[0].isdigit()]
        at, f, _ = np.loadtxt(lines, delimiter=",").T
        spline = CubicSpline(np.log(at), at * f)
        nodes, weights = unit_rule(200)

        def shape(x: Array) -> Array:
            return np.where(x < at[0], 0, spline(np.log(x)) / x)

        return np.tile(shape(x) / (np.abs(shape(nodes)) @ weights), (SETS, 1))

    return {path.stem: partial(curve, path) for path in sorted(folder.glob("*.csv"))}


def smeared(families: dict[str, Family]) -> dict[str, Family]:
    """Stretched to end at x = 1.3, as a quasi-distribution's support passes 1."""

    def stretched(family: Family, x: Array, part: Part, rng: np.random.Generator) -> Array:
        return family(np.minimum((x + 0.02) / 1.32, 1), part, rng) / 1.32

    return {name: partial(stretched, family) for name, family in families.items()}


def odd_shapes() -> dict[str, Family]:
    """A constant, a rise to x = 1, a narrow peak, a box and a wave."""
    shapes: dict[str, Callable[[Array], ArrayLike]] = {
        "flat": np.ones_like,
        "rise": lambda x: 4 * x**3,
        "peak": lambda x: 5 * np.exp(-(((x - 0.5) / 0.08) ** 2) / 2),
        "box": lambda x: 2.5 * (np.abs(x - 0.42) < 0.2),
        "wave": lambda x: 1 + np.sin(4 * np.pi * x),
    }
    return {
        name: partial(lambda f, x, part, rng: np.tile(f(x), (SETS, 1)), shape)
        for name, shape in shapes.items()
    }


def precise_slices() -> Slices:
    """Twelve points to nu = 12, each with the error 1e-3."""
    nu = np.arange(13.0)
    cov: Array = np.diag(1e-6 * (nu > 0))
    return [("re", nu, cov), ("im", nu[1:], cov[1:, 1:])]


def cells(
    families: dict[str, Family], slices: Slices, x_max: float = 1, moments: bool = False
) -> Array:
    """Indexed [method, (score, width, coverage, beyond three bands), family, slice, x]."""
    nodes, weights = (x_max * each for each in unit_rule(200))
    found, powers = [], np.arange(1.0, 4)
    for at, (part, nu, cov) in enumerate(slices):
        rng, problem = np.random.default_rng(at), problem_of(nu, cov, part, Settings(x_max=x_max))
        f = np.array([each(np.concatenate([nodes, X]), part, rng) for each in families.values()])
        whole, truth = f[..., : len(nodes)] * weights, f[..., len(nodes) :]
        data = (whole @ (np.cos if part == "re" else np.sin)(np.outer(nodes, nu))).reshape(
            -1, len(nu)
        )
        data += gaussian_noise(cov, len(data), rng)
        rows = problem.grid.interpolation_rows(X)
        if moments:
            rows, truth = moment_rows(problem.grid, powers), whole @ nodes[:, None] ** powers
        bands = [RULES[method](problem, data).bands(rows) for method in METHODS]
        mean, std = np.reshape(bands, (len(METHODS), 2, *truth.shape)).swapaxes(0, 1)
        miss = np.abs(mean - truth)
        found.append(np.mean([interval_score(miss, std), std, miss <= std, miss > 3 * std], axis=3))
    return np.transpose(found, (2, 1, 3, 0, 4))


def summary(truths: str, found: Array, only: Method | None = None) -> Iterator[Row]:
    """A row for each method."""
    for method, own in zip(METHODS, found, strict=True):
        score, width = np.exp(np.log(own[:2] / found[0, :2]).mean(axis=(1, 2, 3)))
        if only in (None, method):
            yield {
                "truths": truths,
                "method": method,
                "score": f"{score:.2f}",
                "width": f"{width:.2f}",
                "mean coverage": f"{own[2].mean():.0%}",
                "5th percentile": f"{np.percentile(own[2], 5):.0%}",
                "beyond 3 bands": f"{own[3].mean():.2%}",
            }
