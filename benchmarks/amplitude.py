"""Closure of a distribution amplitude on synthetic data with hard artefacts, and its cost."""

from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, side_by_side, verdict
from partongp.kinds.amplitude.truths import SET_ASIDE
from tests.trials.amplitude import closure, points_on, summary


def rows() -> Iterator[Row]:
    points = points_on()
    hard = closure(points, SET_ASIDE, 20)
    groups = {shape: [cases] for shape, cases in hard.items()}
    groups["all, with artefacts"] = list(hard.values())
    groups["all, with none"] = list(closure(points, None, 6).values())
    for name, cases in groups.items():
        shares = summary(cases)
        sound = min(shares["phi held"], shares["a_2 held"]) >= 0.65
        sound = sound and shares["beyond 3 bands"] < 0.015 and shares["error of phi"] <= 0.1
        shown = {k: f"{v:.3f}" if "error" in k else f"{v:.1%}" for k, v in shares.items()}
        yield {"shape": name, **shown, "met": verdict(holds=sound, judged=name.startswith("all"))}

    real = points.only(~points.imaginary)
    z_fm, momentum, spacing = real.conditions.values()
    mean = np.sinc(real.nu / 7.5) + 0j

    def fit() -> None:
        partongp.reconstruct_amplitude(z_fm, momentum, mean, points.cov, spacing_fm=spacing)

    yield at_most(f"{len(mean)} complex points", side_by_side(fit, rounds=3)[0], 5, 1)
