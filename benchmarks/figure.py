"""Draw docs/methods.png: the four methods on one synthetic slice with the errors at z = 6a."""

from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row
from partongp.arrays import gaussian_noise
from partongp.figures.canvas import BLUE, GREEN, ORANGE, PURPLE, Canvas, band, frame, styled
from partongp.results.labels import SyntheticMark
from partongp.settings import METHODS
from partongp.studies.truths import draw_truths
from tests.trials.problems import ROOT, lattice_points

X = np.linspace(0.02, 0.98, 97)


def rows() -> Iterator[Row]:
    draw()
    yield {"drawn": "docs/methods.png"}


@styled
def draw() -> None:
    (nu, _, cov) = lattice_points(6)
    rng = np.random.default_rng(0)
    truth = draw_truths("nucleon", 1, X, nu, "re", rng)
    mean = truth.transforms[0] + gaussian_noise(cov, 1, rng)[0]
    f = truth.values[0]
    canvas = Canvas(2, 4, width=9, panel_height=1.5, gap=0.45)
    for column, (method, colour) in enumerate(
        zip(METHODS, (ORANGE, BLUE, PURPLE, GREEN), strict=True)
    ):
        fitted = partongp.reconstruct(nu, mean, cov, method=method).at(X)
        above, below = canvas.axes[column::4]
        band(above, X, fitted.mean, fitted.std, colour)
        band(below, X, fitted.mean - f, fitted.std, colour)
        (line,) = above.plot(X, f, ":", color="black")
        above.text(0.95, 0.92, method, transform=above.transAxes, ha="right", va="top")
        frame(above, ("", "" if column else "$f(x)$"), (0, 1), np.array([6.5]))
        frame(below, ("$x$", "" if column else "fit $-$ truth"), (0, 1), np.array([-1, 1]))
    marks = [
        SyntheticMark("SYNTHETIC data, one draw, with the errors of the real part at z = 6a"),
        "Bands: 68%",
    ]
    canvas.finish([ROOT / "docs" / "methods.png"], "The four methods", {"truth": line}, marks)
