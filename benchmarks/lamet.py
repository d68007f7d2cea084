"""Closure of LaMET on synthetic data, beside the customary tail fit, and its cost."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

import partongp
from benchmarks.timing import Row, at_most, side_by_side, verdict
from partongp.kinds.lamet.truths import HELD_OUT, TUNED_ON
from tests.trials.lamet import closure, joint_closure, summary


def rows() -> Iterator[Row]:
    for name, decays in (("tuned on", TUNED_ON), ("held out", HELD_OUT)):
        trials = closure(decays, 10)
        for words, cases in (*zip(decays, trials, strict=True), (f"all, {name}", trials)):
            s = summary(cases)
            sound = (
                s["quasi: held"] >= 0.65
                and s["beyond 3 bands"] < 0.005
                and s["score"] <= s["its score"]
            )
            sound = sound and s["f: held"] >= 0.65 and s["at the worst x"] >= 0.55
            shown = {
                k: f"{v:.3f}" if "score" in k or "width" in k else f"{v:.1%}" for k, v in s.items()
            }
            yield {
                "decay": words,
                **shown,
                "met": verdict(holds=sound, judged=words.startswith("all")),
            }
    for design, (miss, width) in joint_closure(HELD_OUT, 20).items():
        coverage = np.mean(np.abs(miss) < width)
        far = np.mean(np.abs(miss) > 3 * width)
        yield {
            "joint fit, decays held out": design,
            "f held": f"{coverage:.1%}",
            "at the worst x": f"{np.mean(np.abs(miss) < width, axis=0).min():.1%}",
            "beyond 3 bands": f"{far:.2%}",
            "width": f"{np.median(width):.3f}",
            "met": verdict(holds=bool(coverage >= 0.65 and far < 0.01), judged=True),
        }
    z = np.arange(0.04, 1, 0.04)

    def fit() -> None:
        partongp.reconstruct_lamet(z, 2.0, 1 / (1 + 6 * z**2), error=0.03 * z, resum=True)

    yield at_most("one momentum, resummed", side_by_side(fit, rounds=5)[0], 2, 1)
    tracemalloc.start()
    fit()
    yield at_most("its memory", tracemalloc.get_traced_memory()[1] / 1e6, 500, 1, "MB")
    tracemalloc.stop()
