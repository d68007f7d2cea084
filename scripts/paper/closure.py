"""Run one closure test."""

from dataclasses import replace
from pathlib import Path

from partongp.config import ClosureCase
from partongp.errors import located
from partongp.paper.closure import closure_fit
from partongp.settings import Settings
from partongp.storage.provenance import descended
from partongp.storage.results import Samples, load_as, save
from partongp.workflow.step import run


def main(samples: Path, case: ClosureCase, nu_points: int, settings: Settings, out: Path) -> None:
    drawn = load_as(Samples, samples)
    with located(f"config.yaml: the closure test at nu_max = {case.nu_max:g}"):
        fit = closure_fit(drawn, case, nu_points, settings)
    save(replace(fit, about={**fit.about, "provenance": descended(samples, drawn.about)}), out)


if __name__ == "__main__":
    run(main)
