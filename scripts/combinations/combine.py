"""Fit several ensembles as one distribution at the physical point."""

from pathlib import Path

from partongp.config import Combination
from partongp.ensembles.combined import Combined
from partongp.ensembles.global_fits import compare_with
from partongp.ensembles.stored import member_failures, stored_members
from partongp.errors import located
from partongp.publish.matched import warnings_of, write_matched
from partongp.settings import Settings
from partongp.workflow.step import depends_on, excuse, run, warn


def main(
    name: str,
    request: Combination,
    folders: dict[str, Path | None],
    stages: dict[str, list[str]],
    settings: Settings,
    out: Path,
) -> None:
    depends_on(Path(global_fit.path) for global_fit in request.global_fits)
    root = out.parents[2] / "ensembles"
    with located(f"config.yaml: combination {name}"):
        members, source = stored_members(folders, root, stages)
        excuse(f"combination {name}", member_failures(root, stages))
        combined = Combined(name, members, request, settings, source)
        rows, trends = combined.members()
        tables = {"moments": combined.moments(), "members": rows, "residuals": combined.residuals()}
        comparisons = [
            compare_with(global_fit, Path(), combined.fits) for global_fit in request.global_fits
        ]
    write_matched(out, combined.fits, tables, comparisons, {"members": rows, "trends": trends})
    for place, messages in warnings_of(combined.fits, comparisons).items():
        warn(f"combination {name}/{place}", messages)


if __name__ == "__main__":
    run(main, contain=True)
