"""All the exports of some results: each distribution, its LHAPDF set, and those of their kind."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from partongp.declarations.kind import Kind
from partongp.publish.exports import write_exports
from partongp.publish.lhapdf import write_lhapdf
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.seeds import derive_seed


@dataclass(frozen=True, kw_only=True)
class ExportSettings:
    """`export_replicas`, `seed` and `export_truncation` of config.yaml."""

    replicas: int = 100
    seed: int = 0
    truncation: bool = False


def export_tasks(
    out: Path, fits: Mapping[str, Fit], kind: Kind, settings: ExportSettings
) -> list[Callable[[], object]]:
    """Each task writes one folder below `out`. Those of distributions have the names in `fits`."""
    in_x = {name: fit for name, fit in fits.items() if isinstance(fit, Distribution)}
    tasks: list[Callable[[], object]] = [
        partial(write_lhapdf, out / "lhapdf", in_x, truncation=settings.truncation)
    ]
    further = {} if kind.outputs.exports is None else kind.outputs.exports(fits)
    for name, exported in {**in_x, **further}.items():
        if isinstance(exported, Distribution):
            seed = derive_seed(settings.seed, exported.about.get("ensemble") or "", name, "export")
            title = name or exported.about.get("slice") or exported.quantity.name
            tasks.append(
                partial(write_exports, out / name, exported, title, settings.replicas, seed)
            )
        else:
            tasks.append(partial(exported, out / name))
    return tasks


def export_result(result: Fit, folder: Path) -> None:
    """One result: its distribution in `folder` itself, and all else in folders below."""
    fits: dict[str, Fit] = {"": result.in_x()}
    if result is not fits[""]:
        fits["whole"] = result
    for task in export_tasks(folder, fits, result.declaration, ExportSettings()):
        task()
