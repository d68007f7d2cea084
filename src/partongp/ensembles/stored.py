"""What the steps of an ensemble share: its stored measurements, and its slices."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from partongp.data.measurements import Measurements
from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.members import Member
from partongp.ensembles.slices import Slice, slices_of
from partongp.errors import InputError, located
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.provenance import descended, provenance
from partongp.storage.results import load_as, load_fits, load_folder
from partongp.storage.stages import failure_in, fit_failed_in

MEASUREMENTS = "measurements.h5"


def stored_measurements(data: Path) -> tuple[Measurements, dict[str, Any]]:
    """The measurements in the folder `data`, and the provenance of what is made from them."""
    measurements = load_as(Measurements, data / MEASUREMENTS)
    return measurements, descended(data / MEASUREMENTS, measurements.about)


def stored_slices(
    folder: Path, data: Path, settings: Settings, ansatz: AnsatzSettings
) -> tuple[list[Slice], list[str], dict[str, Any]]:
    """The slices that the description in `folder` asks for, notes on them, and their provenance."""
    measurements, source = stored_measurements(data)
    description = read_description(folder)
    with located(folder / FILE_NAME):
        return *slices_of(measurements, description, settings, ansatz), source


def member_failures(root: Path, stages: Mapping[str, Iterable[str]]) -> list[str]:
    """Why steps that a combination waits for have failed, for these members below `root`."""
    folders = (root / name / stage for name in stages for stage in stages[name])
    return list(filter(None, map(failure_in, folders)))


def stored_members(
    folders: Mapping[str, Path | None], root: Path, stages: Mapping[str, Iterable[str]]
) -> tuple[list[Member], dict[str, Any]]:
    """The members of a combination, from their results below `root`, and its provenance."""
    members = []
    inputs = dict[str, str]()
    for name, folder in folders.items():
        if folder is None:
            raise InputError(
                f"its member {name} is no usable ensemble in data_folders. Mend it, or take it out."
            )
        if any(fit_failed_in(root / name / stage) for stage in stages[name]):
            raise InputError(f"its member {name} has failed. Mend it, or take it out.")
        data, source = stored_measurements(root / name / "data")
        members.append(Member(name, read_description(folder), data))
        inputs |= {f"{name}/{file}": checksum for file, checksum in source["inputs"].items()}
    return members, provenance([]) | {"inputs": inputs}


def stored_fits(posteriors: Path | None, matched: Path) -> dict[str, Fit]:
    """All of an ensemble's results, those of its joint fit with 'matched_' before their names."""
    slices = load_folder(Distribution, posteriors) if posteriors else {}
    return {**slices, **{f"matched_{name}": fit for name, fit in load_fits(matched).items()}}


def distributions(posteriors: Path | None, matched: Path) -> dict[str, Distribution]:
    """Those of them that are functions of x alone."""
    slices = load_folder(Distribution, posteriors) if posteriors else {}
    joint = load_folder(Distribution, matched)
    return slices | {f"matched_{name}": fit for name, fit in joint.items()}
