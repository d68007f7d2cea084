"""What the steps of an ensemble share: its stored measurements, and its slices."""

from pathlib import Path
from typing import Any

from partongp.data.measurements import Measurements
from partongp.ensembles.description import FILE_NAME, read_description
from partongp.ensembles.slices import Slice, slices_of
from partongp.errors import located
from partongp.gp.posterior import Distribution
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.provenance import descended
from partongp.storage.results import load_as, load_folder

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


def distributions(posteriors: Path, matched: Path) -> dict[str, Distribution]:
    """All of an ensemble's distributions, the matched ones with 'matched_' before their names."""
    joint = {f"matched_{name}": fit for name, fit in load_folder(Distribution, matched).items()}
    return load_folder(Distribution, posteriors) | joint
