"""What the settings know besides the data, as data sets: values, moments, and f(1) = 0."""

import numpy as np

from partongp.arrays import Array
from partongp.gp.rows import value_rows
from partongp.observables.data_set import DataSet, Frame, Layout
from partongp.observables.moments import Moments
from partongp.settings import PARTS, Part, Settings


class Value(DataSet):
    """f(x) at the scale `mu` in GeV."""

    kind = "values"

    def __init__(self, x: float, value: float, error: float, mu: float | None = None) -> None:
        super().__init__([value], None, error)
        self.x, self.mu = np.array([x]), mu

    def rows(self, frame: Frame) -> Array:
        rows = value_rows(frame.grid, self.x)
        # f(1) = 0 holds at every scale.
        return rows if self.x[0] == 1 and not self.mean[0] else frame.at_scale(rows, self.mu)

    def layout(self) -> Layout:
        return Layout(("$x$", "$f(x)$"), self.x)


def known_sets(settings: Settings, part: Part) -> list[DataSet]:
    """Those that hold for the fit of one part."""
    found: list[DataSet] = [
        Value(k.x, k.value, k.error, k.mu) for k in settings.values if k.part in (None, part)
    ]
    found += [Value(1.0, 0.0, 0.0)] if settings.vanish_at_one else []
    return found + [
        Moments([k.n], [k.value], error=k.error, mu=k.mu, part=part)
        for k in settings.moments
        if k.part in (None, part)
    ]


def with_parts(settings: Settings) -> tuple[Settings, list[str]]:
    """For data that hold both parts: each known datum with a part, and what was so decided."""
    notes, mend = [], "Give it a 'part' to choose."
    moments = [k.updated({"part": k.part or PARTS[k.n % 2]}) for k in settings.moments]
    values = [k.updated({"part": k.part or "re"}) for k in settings.values]
    for given, moment in zip(settings.moments, moments, strict=True):
        notes += [
            f"The known moment n = {moment.n} names no part, so it goes to the part "
            f"'{moment.part}' "
            f"alone, whose local operator gives it. {mend}"
        ] * (given.part is None)
    notes += [
        f"The known value at x = {k.x:g} names no part, so it goes to the real part alone. {mend}"
        for k in settings.values
        if k.part is None
    ]
    return settings.updated({"moments": moments, "values": values} if notes else {}), notes
