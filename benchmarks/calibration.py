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

from benchmarks.timing import Row
from partongp.arrays import Array
from partongp.settings import METHODS, Method, Part
from tests.trials.calibration import SETS, Family, Slices, cells, global_fits, synthetic
from tests.trials.kinematics import random_slices
from tests.trials.problems import ROOT

REFERENCE = Path(os.environ.get("PARTONGP_REFERENCE_DATA", ROOT.parent / "shared"), "global-fits")


def rows() -> Iterator[Row]:
    usual = list(random_slices(60, seed=2))
    families = synthetic()
    measured = cells(families, usual)
    yield from summary("8 families", measured)
    for at, name in enumerate(families):
        yield from summary(name, measured[:, :, at : at + 1], "hierarchical")
    if fits := global_fits(REFERENCE):
        measured = cells(fits, usual)
        yield from summary(f"{len(fits)} global fits", measured)
        for at, name in enumerate(fits):
            yield from summary(name, measured[:, :, at : at + 1], "hierarchical")
    yield from summary("errors of 1e-3 to nu = 12", cells(families, precise_slices()))
    yield from summary("moments 1 to 3", cells(families, usual[::3], moments=True))
    yield from summary("quasi-PDFs", cells(smeared(families), usual[::3], x_max=2))
    yield from summary("far from a power law", cells(odd_shapes(), usual[::3]))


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


def summary(truths: str, measured: Array, only: Method | None = None) -> Iterator[Row]:
    """A row for each method."""
    for method, of_method in zip(METHODS, measured, strict=True):
        score, width = np.exp(np.log(of_method[:2] / measured[0, :2]).mean(axis=(1, 2, 3)))
        if only in (None, method):
            yield {
                "truths": truths,
                "method": method,
                "score": f"{score:.2f}",
                "width": f"{width:.2f}",
                "mean coverage": f"{of_method[2].mean():.0%}",
                "5th percentile": f"{np.percentile(of_method[2], 5):.0%}",
                "beyond 3 bands": f"{of_method[3].mean():.2%}",
            }
