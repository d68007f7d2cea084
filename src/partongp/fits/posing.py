"""From data sets to one linear problem: its rows, its noise and its correlated shifts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import accumulate, pairwise

import numpy as np

from partongp import limits
from partongp.arrays import Array, block_diagonal, largest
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
from partongp.gp.shapes import low_moment_rows
from partongp.observables.data_set import DataSet, Frame, Linearised
from partongp.observables.effects import Effects
from partongp.observables.fourier import fourier_rows, matched_rows
from partongp.observables.ioffe_time import IoffeTime
from partongp.observables.prescription import Prescription
from partongp.qcd.quantity import Quantity
from partongp.settings import MatchingSettings, Part, Settings

_FAR_SMALLER = 1e-4  # the ratio of sizes below which a data set gets a floor of its own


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
    if not np.count_nonzero(data.counts):
        noise = _stated_noise(data, shrinkage)
    elif settings.method == "hierarchical":
        noise = _allowing_for_few_samples(data, shrinkage)
    else:
        noise = _stated_noise(data, shrinkage)
        if not shrinkage:
            noise.doubts = count_warnings(noise.cov, data.counts)

    model_error = settings.model_error if data.model_error is None else data.model_error
    if model_error and unit:
        inexact = data.nu > 0 if isinstance(data, IoffeTime) else data.cov.diagonal() > 0
        noise.terms["model_error"] = np.diag((unit * model_error) ** 2 * inexact)
        noise.cov = noise.cov + noise.terms["model_error"]
    if data.name:
        noise.doubts = [f"{data.name}: {text}" for text in noise.doubts]
    return noise


def _stated_noise(data: DataSet, shrinkage: float) -> SetNoise:
    cov = shrunk(data.cov, shrinkage)
    return SetNoise(cov=cov, terms={"statistics": cov}, shrinkage=shrinkage)


def _allowing_for_few_samples(data: DataSet, shrinkage: float) -> SetNoise:
    doubts = []
    if not shrinkage and too_few_to_invert(data.cov, data.counts):
        shrinkage = FALLBACK_SHRINKAGE
        doubts.append(
            "Too few samples: the covariance is singular or nearly so, and its correlations are "
            f"weakened as by 'shrinkage: {shrinkage}'. Use more samples, or fewer points."
        )
    stated = shrunk(data.cov, shrinkage)
    enlarged, warnings, notes = allowed_for(stated, data.counts, shrinkage)
    return SetNoise(
        cov=enlarged,
        terms={"statistics": stated, "few_samples": enlarged - stated},
        shrinkage=shrinkage,
        doubts=doubts + warnings,
        notes=notes,
    )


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


def budget_through(
    gain: Array, measured: Iterable[tuple[slice, DataSet, SetNoise]]
) -> dict[str, Array]:
    """The covariance that the same data give that result, by the source of their noise."""
    budget: dict[str, Array] = {}
    for span, _, noise in measured:
        for name, cov in noise.terms.items():
            budget[name] = budget.get(name, 0) + gain[:, span] @ cov @ gain[:, span].T
    return budget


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
        *,
        lattice: list[IoffeTime],
        others: list[DataSet],
        known: list[DataSet],
        part: Part,
        frame: Frame,
        settings: Settings,
        matching: MatchingSettings | None,
        unit: float,
    ) -> None:
        self.part = part
        self.frame = frame
        self.settings = settings
        self.lattice = lattice
        self.others = [*others, *known]
        self.sets = [*lattice, *others, *known]
        self.measured = len(lattice) + len(others)

        # The leading data decide the size of f, and they alone take the model error.
        leading = lattice or others
        following = self.sets[len(leading) : self.measured]
        self.noises = [noise_of(data, settings, unit) for data in leading]
        self.noises += [noise_of(data, settings, 0) for data in following]
        self.noises += [_noise_of_known(datum) for datum in known]
        edges = list(accumulate((len(data.mean) for data in self.sets), initial=0))
        self.spans = [slice(*ends) for ends in pairwise(edges)]
        self.leading = edges[len(leading)]

        self.points = IoffeTime.joined(lattice) if lattice else None
        self.effects: Effects | None = None
        self._effect_shifts: dict[str, Array] = {}
        self.prescription: Prescription | None = None
        if self.points is None:
            _require_no_prescription(settings, others[0])
            self._nu_max = 0.0
            self._lattice_rows = np.empty((0, len(self.integral_row)))
        else:
            self._nu_max = largest(self.points.nu)
            self._lattice_rows = self._pose_lattice(self.points, matching, unit)

    def _pose_lattice(
        self, points: IoffeTime, matching: MatchingSettings | None, unit: float
    ) -> Array:
        rows, self.effects = self.rows_and_effects(points, self.part, matching, unit)
        if self.effects is not None:
            self._effect_shifts = self.effects.blocks
        return rows

    def rows_and_effects(
        self, points: IoffeTime, part: Part, matching: MatchingSettings | None, unit: float
    ) -> tuple[Array, Effects | None]:
        """Of points of one part. Only a matched fit has effects."""
        phase = self._nu_max * self.settings.x_max
        limits.require(phase, limits.PHASE, "is nu times x_max", "Check the units of nu.")
        if matching is None:
            return fourier_rows(self.frame.grid, points.nu, part), None
        z_fm = points.conditions["z_fm"]
        if np.any((z_fm <= 0) & (points.nu > 0)):
            raise InputError("z_fm must be positive wherever nu is. Give the separations in fm.")
        effects = Effects({**points.conditions, "nu": points.nu}, part, matching, unit)
        return matched_rows(self.frame.grid, points.nu, z_fm, part, matching), effects

    @property
    def integral_row(self) -> Array:
        """From the unknown to M(0)."""
        return np.asarray(low_moment_rows(self.frame.grid)[0])

    def model_of(self, data: DataSet, guess: Array | None) -> Linearised:
        """That of one of `others`, near this value of the unknown."""
        return data.linearised(self.frame, guess)

    def measured_sets(self) -> list[tuple[slice, DataSet, SetNoise]]:
        """Each data set but the known data, with its span and its noise."""
        return list(zip(self.spans, self.sets[: self.measured], self.noises, strict=False))

    def linearise(self, models: list[Linearised]) -> None:
        """`models` are those of `others`, in terms of the function that is fitted."""
        self.models = models
        rows = [self._lattice_rows]
        values = [points.mean for points in self.lattice]
        self.offset = np.zeros(self.spans[-1].stop)
        spans = self.spans[len(self.lattice) :]
        for data, model, span in zip(self.others, models, spans, strict=True):
            rows.append(model.rows)
            values.append(data.mean - model.offset)
            self.offset[span] = model.offset
        self.data = np.concatenate(values)
        self.shifts = self._correlated_shifts(models, spans)
        self.columns = np.hstack(list(self.shifts.values())) if self.shifts else None

        self.cov, scale = self._covariance_and_scale()
        self.problem = Problem(
            np.concatenate(rows) if models else self._lattice_rows,
            self.cov,
            self.settings,
            scale,
            effects=self.columns,
            leading=self.leading,
            wavenumber=self._nu_max,
        )
        tilts = {data.tilt for data in self.sets}
        if len(tilts) == 1:
            self.problem.tilt = tilts.pop()
        self._choose_prior()

    def _choose_prior(self) -> None:
        if self.points:
            errors = self.problem.errors
            self.prescription = Prescription(self.points.nu, errors, self.part, self.settings)
            self.problem.sigma_rule = self.prescription.sigma

    def _correlated_shifts(self, models: list[Linearised], spans: list[slice]) -> dict[str, Array]:
        """By name, columns over all the data."""
        shifts = dict(self._effect_shifts)
        if not models:
            return shifts
        count = self.spans[-1].stop
        for name, columns in shifts.items():
            shifts[name] = np.pad(columns, ((0, count - len(columns)), (0, 0)))
        for model, span in zip(models, spans, strict=True):
            for name, columns in model.shifts.items():
                padded = np.pad(columns, ((span.start, count - span.stop), (0, 0)))
                if name not in shifts:
                    shifts[name] = padded
                elif (
                    name == "charge"
                ):  # there is one charge, but each experiment has its own shifts
                    shifts[name] = shifts[name] + padded
                else:
                    shifts[name] = np.hstack([shifts[name], padded])
        return shifts

    def _covariance_and_scale(self) -> tuple[Array, float]:
        """The scale is the size of the data, in whose square the floors count."""
        cov = block_diagonal([noise.cov for noise in self.noises])
        sizes = [largest(np.abs(data.mean)) for data in self.sets]
        if self.points:
            scale = data_scale(self.points.nu, self.points.mean, self.points.cov)
        else:
            scale = 10.0 ** round(np.log10(max(sizes[: self.measured]) or 1.0))

        smallest = min(filter(None, sizes[len(self.lattice) : self.measured]), default=scale)
        if smallest >= _FAR_SMALLER * scale:
            return cov, scale
        # A set in far smaller units must not drown in the floor of the others.
        set_scales = [smallest if 0 < size < _FAR_SMALLER * scale else scale for size in sizes]
        floors = np.repeat(set_scales, [len(data.mean) for data in self.sets]) ** 2
        return cov + np.diag(self.settings.eigenvalue_floor * floors), smallest


def _noise_of_known(datum: DataSet) -> SetNoise:
    return SetNoise(cov=datum.cov, terms={"known_data": datum.cov} if datum.cov.any() else {})


def _require_no_prescription(settings: Settings, data: DataSet) -> None:
    if settings.method in ("paper", "calibrated") and settings.sigma is None:
        raise InputError(
            f"the method '{settings.method}' is refused for {data.kind}: the paper's "
            "prescription sets the prior's width by the band of M beyond the last Ioffe "
            "time, and these data have none. Use the method 'hierarchical'."
        )


def plain_problem(
    points: IoffeTime,
    settings: Settings,
    matching: MatchingSettings | None = None,
    unit: float = 1.0,
) -> Problem:
    """The problem of one part's points alone, for studies that bring their own data vectors."""
    (part,) = points.parts()
    posed = Posed(
        lattice=[points],
        others=[],
        known=[],
        part=part,
        frame=Frame(grid_for(settings), Quantity()),
        settings=settings,
        matching=matching,
        unit=unit,
    )
    posed.linearise([])
    return posed.problem
