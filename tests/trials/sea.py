"""The fit with a soft sea beside the separate fits, on truths with a valence and a sea."""

from collections.abc import Mapping, Sequence
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from scipy.interpolate import CubicSpline

import partongp
from partongp.arrays import Array, gaussian_noise
from partongp.fits.both_parts import BothParts
from partongp.fits.request import make_request
from partongp.fits.sea_evidence import SeaVerdict
from partongp.fits.soft_sea import posed_with_soft_sea
from partongp.gp.hierarchical import Hierarchical
from partongp.gp.problem import Problem
from partongp.gp.sea_shapes import SEA_PRIOR, SeaPrior, sea_shapes
from partongp.readers.lhapdf import LhapdfSet
from partongp.settings import PARTS
from partongp.studies import sea_truths
from partongp.studies.score import interval_score
from partongp.studies.truths import power_law, unit_rule

X = np.linspace(0.1, 0.9, 9)
NODES, WEIGHTS = unit_rule(160)
ALL_X = np.concatenate([NODES, X])
NAMES = ("q - qbar", "q + qbar", "q", "qbar")
# The reach in nu, the points of a part, and the error at the last point.
DESIGNS = [
    (reach, count, last)
    for (reach, count), last in product(((5, 8), (10, 10), (15, 12)), (0.05, 0.015))
]


Truth = tuple[str, Array, Array]  # the operator, and the valence and the sea on ALL_X
Truths = dict[str, Truth]
Design = tuple[int, int, float]


def synthetic_truths(families: Mapping[str, sea_truths.Family], count: int = 6) -> Truths:
    truths: Truths = {}
    for name, family in families.items():
        rng = np.random.default_rng(sum(map(ord, name)))
        for k, pair in enumerate(zip(*sea_truths.members(family, count, ALL_X, rng), strict=True)):
            truths[f"{name} {k}"] = ("helicity" if name == "polarized" else "unpolarized", *pair)
    return truths


def published_truths(folder: Path) -> tuple[Truths, Truths]:
    """From JAM's fits: those for tuning, and those that are set aside."""

    def on_all_x(x: Array, xf: Array) -> Array:
        return np.where(x[0] > ALL_X, 0, CubicSpline(np.log(x), xf)(np.log(ALL_X)) / ALL_X)

    def table(name: str) -> Array:
        lines = (folder / f"{name}.csv").read_text().splitlines()
        x, f, _ = np.loadtxt([line for line in lines if line[0].isdigit()], delimiter=",").T
        return on_all_x(x, x * f)

    def isovector(operator: str, stem: str) -> Truth:
        minus = table(f"{stem}_minus")
        return operator, minus, (table(f"{stem}_plus") - minus) / 2

    x = np.geomspace(1e-5, 1, 300)
    members = LhapdfSet(folder / "JAM22-PDF_proton_nlo_pos").values(x, 2.0)

    def flavour(pdg_id: int, member: int) -> Truth:
        quark, antiquark = (
            on_all_x(x, np.nan_to_num(members[sign * pdg_id][member])) for sign in (1, -1)
        )
        return "unpolarized", quark - antiquark, antiquark

    pion = table("jam18_pion_valence")
    tuned_on = {
        "JAM transversity": isovector("transversity", "jamdiff23_transversity_umd"),
        "JAM pion": ("unpolarized", pion, pion_sea(pion)),
        **{f"JAM u {k}": flavour(2, k) for k in range(3)},
    }
    set_aside = {
        "JAM u - d": isovector("unpolarized", "jam22_umd"),
        "JAM helicity": isovector("helicity", "jam22_helicity_umd"),
        **{f"JAM d {k}": flavour(1, k) for k in range(3)},
    }
    return tuned_on, set_aside


def pion_sea(valence: Array) -> Array:
    """A synthetic one, with a tenth of the valence's <x>."""
    sea = power_law(ALL_X, -1.1, 5.0)
    return sea * 0.1 * momentum(valence) / momentum(sea)


def momentum(f: Array) -> float:
    return float(f[: len(NODES)] @ (NODES * WEIGHTS))


def covariance(nu: Array, last: float) -> Array:
    """Errors that grow tenfold with nu, and that are correlated within each part."""
    errors = last * 10 ** (nu / nu.max() - 1)
    within = 0.3 * np.eye(len(nu)) + 0.7 * np.exp(-np.abs(nu - nu[:, None]) / 3)
    return np.asarray(within * np.outer(errors, errors))


@cache
def problems(operator: str, design: Design) -> tuple[Array, Array, BothParts, list[Problem]]:
    """The joint problem and that of each part, at tree level and with the exact M(0) = 1."""
    reach, count, last = design
    nu = np.linspace(reach / count, reach, count)
    cov = covariance(nu, last)
    parts = ["re"] * count + ["im"] * count
    points = partongp.IoffeTime(
        np.tile(nu, 2), 0.2, np.ones(2 * count), np.kron(np.eye(2), cov), part=parts
    )
    keywords = {"sea": "soft", "loops": 0, "operator": operator, "normalization": 1}
    request = make_request([points.declaration], keywords=keywords).for_data([points])
    joint, _ = posed_with_soft_sea([points], request)
    joint.linearise([])
    halves = [joint.half(part, np.zeros(len(joint.integral_row))) for part in PARTS]
    return nu, cov, joint, [half.problem for half in halves if half]


def trial(
    truths: Sequence[Truth], design: Design, draws: int, prior: SeaPrior = SEA_PRIOR
) -> tuple[Any, Any, Any]:
    """For truths of one operator: the misses and widths of both fits, and the draws that warn.

    The first two are indexed [fit, distribution, truth, draw, x], with the joint fit first.
    """
    operator = truths[0][0]
    nu, cov, joint, halves = problems(operator, design)
    joint.problem.shapes = partial(sea_shapes, joint.frame.grid, prior, joint.seas)
    valence, sea = (np.array([truth[k] for truth in truths]) for k in (1, 2))
    rest_value = (valence + joint.seas[0] * sea)[:, : len(NODES)] @ WEIGHTS
    valence, sea = valence / rest_value[:, None], sea / rest_value[:, None]

    rng = np.random.default_rng(int(1000 * sum(design)))
    data = []
    for times, wave in zip(joint.seas, (np.cos, np.sin), strict=True):
        exact = (valence + times * sea)[:, : len(NODES)] @ (WEIGHTS * wave(np.outer(nu, NODES))).T
        data.append(exact.repeat(draws, axis=0) + gaussian_noise(cov, len(truths) * draws, rng))
    data[0] = np.pad(data[0], ((0, 0), (1, 0)), constant_values=1)

    # Each distribution as a sum of the functions of the two parts.
    minus, plus = np.eye(2) if joint.seas == (0, 2) else np.eye(2)[::-1]
    weights = np.array([minus, plus, (plus + minus) / 2, (plus - minus) / 2])
    at_x = joint.frame.grid.interpolation_rows(X)
    together = Hierarchical(joint.problem, np.hstack(data))
    soft = np.reshape(together.bands(np.kron(weights, at_x)), (2, -1, 4, len(X))).swapaxes(1, 2)
    apart = [Hierarchical(*pair) for pair in zip(halves, data, strict=True)]
    means, widths = np.swapaxes([fit.bands(at_x) for fit in apart], 0, 1)
    free = np.tensordot(weights, means, 1), np.sqrt(np.tensordot(weights**2, widths**2, 1))

    valence, sea = valence[:, len(NODES) :], sea[:, len(NODES) :]
    true = np.array([valence, valence + 2 * sea, valence + sea, sea])[:, :, None]
    centre, width = np.reshape([soft, free], (2, 2, 4, len(truths), draws, len(X))).swapaxes(0, 1)
    gains = together.log_evidence() - sum(fit.log_evidence() for fit in apart)
    warned = [
        bool(SeaVerdict(*pair).warnings())
        for pair in zip(together.hard_weight(), gains, strict=True)
    ]
    return centre - true, width, np.reshape(warned, (len(truths), draws))


def judged(
    truths: Truths,
    draws: int = 20,
    prior: SeaPrior = SEA_PRIOR,
    designs: Sequence[Design] = DESIGNS,
) -> tuple[dict[str, dict[str, float]], float]:
    """By distribution, the figures of the joint fit; and the share of fits that are warned of.

    A cell is one truth, design and x. Score and width are geometric means beside the separate fits.
    """
    operators = sorted({truth[0] for truth in truths.values()})
    trials = [
        trial([truth for truth in truths.values() if truth[0] == operator], design, draws, prior)
        for operator, design in product(operators, designs)
    ]
    miss, width = (np.concatenate([one[k] for one in trials], axis=2) for k in (0, 1))
    score = interval_score(miss, width).mean(axis=3)
    coverage = (np.abs(miss) <= width).mean(axis=3)
    figures = {
        name: {
            "score": np.exp(np.log(score[0, k] / score[1, k]).mean()),
            "width": np.exp(np.log(width[0, k] / width[1, k]).mean()),
            "coverage": coverage[0, k].mean(),
            "5th percentile": np.percentile(coverage[0, k], 5),
            "that of the separate fits": np.percentile(coverage[1, k], 5),
            "beyond 3 bands": (np.abs(miss[0, k]) > 3 * width[0, k]).mean(),
        }
        for k, name in enumerate(NAMES)
    }
    return figures, np.concatenate([one[2] for one in trials]).mean()


def failing_truths(count: int = 4) -> dict[str, Truths]:
    """Groups of truths whose sea is not small and soft."""
    valence, _ = sea_truths.members(sea_truths.up, count, ALL_X, np.random.default_rng(1))
    harder = power_law(ALL_X, -0.2, 1.5)
    seas = {
        "as large as the valence": valence,
        "-1/4 of it": -valence / 4,
        "harder, with half its <x>": np.outer([0.5 * momentum(f) for f in valence], harder)
        / momentum(harder),
        "1/4 of it": valence / 4,
        "1/10 of it": valence / 10,
    }
    return {
        name: {str(k): ("unpolarized", valence[k], sea[k]) for k in range(count)}
        for name, sea in seas.items()
    }
