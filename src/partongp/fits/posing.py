"""From data sets to one linear problem: its rows, its noise and its correlated shifts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from partongp import limits
from partongp.arrays import Array, block_diagonal
from partongp.data.covariance import shrunk
from partongp.data.few_samples import (
    FALLBACK_SHRINKAGE,
    allowed_for,
    count_warnings,
    too_few_to_invert,
)
from partongp.data.points import data_scale
from partongp.data.sources import Loadings, root_of, tag_of
from partongp.errors import InputError
from partongp.gp.grid import grid_for
from partongp.gp.problem import Problem
from partongp.observables.data_set import DataSet, Frame, Linearised
from partongp.observables.effects import Effects
from partongp.observables.fourier import fourier_rows, matched_rows
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.prescription import Prescription
from partongp.qcd.quantity import Quantity
from partongp.settings import MatchingSettings, Part, Settings


@dataclass
class SetNoise:
    """The covariance with which a data set is fitted, and its `terms` by source of the budget."""

    cov: Array
    terms: dict[str, Array]
    shrinkage: float = 0.0
    doubts: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def noise_of(data: DataSet, settings: Settings, unit: float) -> SetNoise:
    """`unit` is M(0), or 0 for data that take no model error."""
    shrinkage = settings.shrinkage if data.shrinkage is None else data.shrinkage
    counted, adapts, doubts = np.count_nonzero(data.counts), settings.method == "hierarchical", []
    if counted and adapts and not shrinkage and too_few_to_invert(data.cov, data.counts):
        shrinkage = FALLBACK_SHRINKAGE
        doubts.append(
            "Too few samples: the covariance is singular or nearly so, and its correlations are "
            f"weakened as by 'shrinkage: {shrinkage}'. Use more samples, or fewer points."
        )
    cov = shrunk(data.cov, shrinkage)
    found = SetNoise(cov, {"statistics": cov}, shrinkage, doubts)
    if counted and adapts:
        found.cov, large, found.notes = allowed_for(cov, data.counts, shrinkage)
        found.terms["few_samples"], found.doubts = found.cov - cov, doubts + large
    elif counted and not shrinkage:
        found.doubts = count_warnings(cov, data.counts)
    if size := unit * (settings.model_error if data.model_error is None else data.model_error):
        moving = data.nu > 0 if isinstance(data, IoffeTime) else cov.diagonal() > 0
        found.terms["model_error"] = np.diag(size**2 * moving)
        found.cov = found.cov + found.terms["model_error"]
    if data.name:
        found.doubts = [f"{data.name}: {text}" for text in found.doubts]
    return found


def sources_through(
    gain: Array, measured: Iterable[tuple[slice, DataSet, SetNoise]]
) -> dict[str, Array]:
    """The loadings of a result whose slope by the data is `gain`, with each set in its span."""
    sources: dict[str, Array] = {}
    for span, data, noise in measured:
        for key, loadings in _noise_sources(data, noise).items():
            # The data sets of one fit are independent, even if their samples look alike.
            twins = sum(other.startswith(key) for other in sources)
            sources[key + "+" * twins] = gain[:, span] @ loadings
    return sources


def _noise_sources(data: DataSet, noise: SetNoise) -> Loadings:
    """The loadings of a data set on its samples, or else on its own stated errors."""
    stated = noise.terms["statistics"]
    if data.shared or not stated.any() or len(stated) > limits.POINTS_AS_A_SOURCE:
        return data.shared
    return {f"points {tag_of(data.mean, stated, *sorted(data.parts()))}": root_of(stated)}


class Posed:
    """The lattice's points of one part, then the other data sets, then the known data.

    `spans` has the place of each of `sets` among the data, and `shifts` the columns of each
    correlated source. `linearise` must be called before `problem` and `data` are used.
    """

    def __init__(
        self,
        lattice: list[IoffeTime],
        others: list[DataSet],
        known: list[DataSet],
        part: Part,
        frame: Frame,
        settings: Settings,
        matching: MatchingSettings | None,
        unit: float,
    ) -> None:
        self.lattice, self.others, self.part, self.frame = lattice, [*others, *known], part, frame
        self.settings, self.sets, self.measured = (
            settings,
            [*lattice, *others, *known],
            len(lattice) + len(others),
        )
        leading = lattice or others
        self.noises = [noise_of(each, settings, unit) for each in leading]
        self.noises += [
            noise_of(each, settings, 0) for each in self.sets[len(leading) : self.measured]
        ]
        self.noises += [
            SetNoise(k.cov, {"known_data": k.cov} if k.cov.any() else {}) for k in known
        ]
        edges = list(accumulate((len(each.mean) for each in self.sets), initial=0))
        self.spans, self.leading = [slice(*ends) for ends in pairwise(edges)], edges[len(leading)]
        self.points = IoffeTime.joined(lattice) if lattice else None
        self.effects: Effects | None = None
        self.prescription: Prescription | None = None
        self._rows, self._reach = np.empty((0, len(frame.grid.x))), 0.0
        if (points := self.points) is None:
            if settings.method in ("paper", "calibrated") and settings.sigma is None:
                raise InputError(
                    f"the method '{settings.method}' is refused for {others[0].kind}: the paper's "
                    "prescription sets the prior's width by the band of M beyond the last Ioffe "
                    "time, and these data have none. Use the method 'hierarchical'."
                )
            return
        self._reach = float(points.nu.max())
        limits.require(
            self._reach * settings.x_max,
            limits.PHASE,
            "is nu times x_max",
            "Check the units of nu.",
        )
        if matching is None:
            self._rows = fourier_rows(frame.grid, points.nu, part)
            return
        if np.any((points.conditions["z_fm"] <= 0) & (points.nu > 0)):
            raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
        self.effects = Effects({**points.conditions, "nu": points.nu}, part, matching, unit)
        self._rows = matched_rows(frame.grid, points.nu, points.conditions["z_fm"], part, matching)

    def linearise(self, models: list[Linearised]) -> None:
        """`models` are those of `others`, in terms of the function that is fitted."""
        rows, values = [self._rows], [each.mean for each in self.lattice]
        self.shifts = dict(self.effects.blocks) if self.effects else {}
        cov, self.offset = (
            block_diagonal([each.cov for each in self.noises]),
            np.zeros(self.spans[-1].stop),
        )
        if models:
            count = len(cov)
            self.shifts = {
                k: np.pad(v, ((0, count - len(v)), (0, 0))) for k, v in self.shifts.items()
            }
            for each, model, span in zip(
                self.others, models, self.spans[len(self.lattice) :], strict=True
            ):
                rows.append(model.rows)
                values.append(each.mean - model.offset)
                self.offset[span] = model.offset
                for name, columns in model.shifts.items():
                    own = np.pad(columns, ((span.start, count - span.stop), (0, 0)))
                    if name in self.shifts:  # there is one charge, but each experiment has its own
                        own = (
                            self.shifts[name] + own
                            if name == "charge"
                            else np.hstack([self.shifts[name], own])
                        )
                    self.shifts[name] = own
        self.data = np.concatenate(values)
        self.columns = np.hstack(list(self.shifts.values())) if self.shifts else None
        rows_of_all = np.concatenate(rows) if models else self._rows
        points, sizes = self.points, [float(np.abs(each.mean).max()) for each in self.sets]
        largest = max(sizes[: self.measured]) or 1.0
        scale = (
            data_scale(points.nu, points.mean, points.cov)
            if points
            else 10.0 ** round(np.log10(largest))
        )
        if (
            least := min(filter(None, sizes[len(self.lattice) : self.measured]), default=scale)
        ) < 1e-4 * scale:
            # A set in far smaller units must not drown in the floor of the others.
            each_scale = [least if 0 < size < 1e-4 * scale else scale for size in sizes]
            floors = np.repeat(each_scale, [len(each.mean) for each in self.sets]) ** 2
            cov, scale = cov + np.diag(self.settings.eigenvalue_floor * floors), least
        self.problem = Problem(
            rows_of_all, cov, self.settings, scale, self.columns, self.leading, self._reach
        )
        if len(tilts := {each.tilt for each in self.sets}) == 1:
            self.problem.tilt = tilts.pop()
        if points:
            self.prescription = Prescription(
                points.nu, self.problem.errors, self.part, self.settings
            )
            self.problem.sigma_rule = self.prescription.sigma


def plain_problem(
    points: IoffeTime,
    settings: Settings,
    matching: MatchingSettings | None = None,
    unit: float = 1.0,
) -> Problem:
    """The problem of one part's points alone, for studies that bring their own data vectors."""
    (part,) = points.parts()
    posed = Posed(
        [points], [], [], part, Frame(grid_for(settings), Quantity()), settings, matching, unit
    )
    posed.linearise([])
    return posed.problem
