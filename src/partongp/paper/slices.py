"""The data of the paper's fits."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from partongp.ensembles.description import FixedP, FixedZ
from partongp.ensembles.slices import Slice, require_slices, slices_for
from partongp.ensembles.stored import stored_measurements
from partongp.errors import InputError, located
from partongp.settings import AnsatzSettings, Settings
from partongp.storage.stages import failure_in


def request_of(wanted: Mapping[str, Any]) -> FixedP | FixedZ:
    """An entry of the catalog as a request for a slice."""
    return FixedP.parse(wanted) if "p" in wanted else FixedZ.parse(wanted)


def paper_slice(
    folders: list[Path], wanted: Mapping[str, Any], settings: Settings, ansatz: AnsatzSettings
) -> tuple[Slice, dict[str, Any]]:
    """The slice from the first folder of measurements that has it, and its provenance."""
    request = request_of(wanted)
    for folder in folders:
        if message := failure_in(folder):
            raise InputError(message)
        data, source = stored_measurements(folder)
        with located(f"config.yaml: paper.ensemble {data.about['ensemble']}"):
            if folder == folders[-1] or slices_for(data, request, settings, ansatz):
                return require_slices(data, request, settings, ansatz)[0], source
    raise ValueError("no folder of measurements was given")
