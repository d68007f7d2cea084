"""The table of a combination's members for a kind with its own solver, by plain refits."""

from collections.abc import Mapping, Sequence

import numpy as np

from partongp.errors import InputError
from partongp.fits.request import Request
from partongp.observables.data_set import DataSet
from partongp.results.distribution import Distribution
from partongp.results.fit import Fit
from partongp.storage.tables import Row


def member_rows(
    fits: Mapping[str, Fit], data_sets: Sequence[DataSet], request: Request
) -> tuple[list[Row], dict[str, object]]:
    """For each result and member: its chi-squared, and the headline with it alone and without."""
    rows = []
    members = list(dict.fromkeys(data.member for data in data_sets))
    for name, fit in fits.items():
        if not isinstance(fit, Distribution):
            continue
        quantity, value, error = fit.headline()
        for member in members:
            inside = [data for data in data_sets if data.member == member]
            names = {data.name for data in inside}
            records = [record for record in fit.data_sets if record.name in names]
            if not records:
                continue
            row: Row = {"distribution": name, "ensemble": member, "quantity": quantity}
            row["points"] = sum(record.points for record in records)
            row["chi2"] = sum(record.chi2 for record in records)
            if alone := _refitted(inside, request, fit):
                _, row["alone"], row["alone_error"] = alone.headline()
            if rest := _refitted(
                [data for data in data_sets if data.member != member], request, fit
            ):
                _, row["without"], row["without_error"] = rest.headline()
                row["shift_in_bands"] = (row["without"] - value) / error
                row["largest_shift_of_f"] = _largest_shift(fit, rest)
            rows.append(row)
    return rows, {}


def _refitted(data_sets: list[DataSet], request: Request, fit: Distribution) -> Distribution | None:
    if not data_sets:
        return None
    try:
        other: Fit = data_sets[0].declaration.fitting.fit_one(data_sets, request, fit.part)
    except InputError:
        return None  # as for a member that lacks this part
    return other.in_x()


def _largest_shift(fit: Distribution, other: Distribution) -> float:
    """In bands, for the x from 0.1 to 0.8 that both have."""
    x = np.linspace(max(0.1, fit.x[0], other.x[0]), min(0.8, fit.x[-1], other.x[-1]), 30)
    joint = fit.at(x)
    return float(np.abs((other.at(x).mean - joint.mean) / joint.std).max())
