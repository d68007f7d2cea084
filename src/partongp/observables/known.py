"""What the settings know besides the data, as data sets: values, moments, and f(1) = 0."""

import numpy as np

from partongp.arrays import Array
from partongp.gp.rows import value_rows
from partongp.observables.data_set import DataSet, Frame, Layout
from partongp.observables.moments import Moments
from partongp.settings import PARTS, Part, Settings


class PointValue(DataSet):
    """f(x) at the scale `mu` in GeV."""

    kind = "values"

    def __init__(self, x: float, value: float, error: float, mu: float | None = None) -> None:
        super().__init__([value], None, error)
        self.x = np.array([x])
        self.mu = mu

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to f(x)."""
        rows = value_rows(frame.grid, self.x)
        # f(1) = 0 holds at every scale.
        return rows if self.x[0] == 1 and not self.mean[0] else frame.at_scale(rows, self.mu)

    def layout(self) -> Layout:
        """The value against x."""
        return Layout(("$x$", "$f(x)$"), self.x)


def known_sets(settings: Settings, part: Part) -> list[DataSet]:
    """Those that hold for the fit of one part."""
    data_sets: list[DataSet] = []
    for known in settings.values:
        if known.part in (None, part):
            data_sets.append(PointValue(known.x, known.value, known.error, known.mu))
    if settings.vanish_at_one:
        data_sets.append(PointValue(x=1.0, value=0.0, error=0.0))
    for moment in settings.moments:
        if moment.part in (None, part):
            data_sets.append(
                Moments([moment.n], [moment.value], error=moment.error, mu=moment.mu, part=part)
            )
    return data_sets


def with_parts(settings: Settings) -> tuple[Settings, list[str]]:
    """For data that hold both parts: each known datum with a part, and what was so decided."""
    notes = []
    moments = []
    for moment in settings.moments:
        part = moment.part or PARTS[moment.n % 2]
        moments.append(moment.updated({"part": part}))
        if moment.part is None:
            notes.append(
                f"The known moment n = {moment.n} names no part, so it goes to the part '{part}' "
                "alone, whose local operator gives it. Give it a 'part' to choose."
            )
    values = []
    for known in settings.values:
        values.append(known.updated({"part": known.part or "re"}))
        if known.part is None:
            notes.append(
                f"The known value at x = {known.x:g} names no part, so it goes to the real part "
                "alone. Give it a 'part' to choose."
            )
    if not notes:
        return settings, []
    return settings.updated({"moments": moments, "values": values}), notes
