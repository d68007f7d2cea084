"""What all data sets have: values, their covariance, and their rows on a grid."""

from collections.abc import Mapping, Sized
from dataclasses import dataclass, field, replace
from functools import lru_cache
from types import MappingProxyType
from typing import Any, ClassVar, Literal, Self, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

from partongp import limits
from partongp.arrays import Array, Mask, finite
from partongp.data.points import carried_errors, covariance_from
from partongp.data.resampling import Resampling, as_source, centred, covariance_factor
from partongp.data.sources import Loadings, covariance_of, tag_of
from partongp.declarations.kind import Kind
from partongp.declarations.registry import declaration_of
from partongp.errors import InputError
from partongp.gp.grid import Grid
from partongp.qcd.evolution import best_loops, evolution
from partongp.qcd.quantity import Quantity
from partongp.settings import PARTS, Part

Normalization: TypeAlias = float | Literal["measured", "free"] | None


@dataclass(frozen=True)
class Frame:
    """The function that is fitted. Data that state no scale hold at `home`, in GeV."""

    grid: Grid
    quantity: Quantity
    home: float | None = None
    flavours: int | None = None  # a fixed number, in the evolution to the scale of the data

    def at_scale(self, rows: Array, mu: float | None) -> Array:
        """Rows that act on f at `mu`, as rows that act on the fitted f."""
        mu = mu or self.home
        if mu is None or mu == self.quantity.mu:
            return rows
        if self.quantity.mu is None:
            raise InputError(
                f"a datum at mu = {mu:g} GeV needs a matched fit. Remove its mu, or match."
            )
        return rows @ _evolution_matrix(self.grid, self.quantity, mu, self.flavours)


@lru_cache(maxsize=16)
def _evolution_matrix(grid: Grid, quantity: Quantity, mu: float, flavours: int | None) -> Array:
    return evolution(quantity, mu, loops=best_loops(quantity), flavours=flavours).matrix(grid)


@dataclass(frozen=True)
class Linearised:
    """data = offset + rows f + each of `shifts` times a normal number + noise."""

    rows: Array
    offset: Array | float = 0.0
    shifts: Mapping[str, Array] = field(default_factory=dict)

    def at(self, function: Array) -> Array:
        """The data of a function on the nodes, with no shift and no noise."""
        return np.asarray(self.offset + self.rows @ function)


@dataclass(frozen=True)
class Layout:
    """How a figure shows a data set: the labels of the axes, and where each datum stands."""

    labels: tuple[str, str]
    at: Array
    series: list[str] = field(default_factory=list)  # of each datum, if there are several
    logarithmic: bool = False  # in `at`


class DataSet:
    """A kind of data gives `rows`, or `linearised` if those depend on f, and a `layout`.

    `counts` has the number of samples behind each datum, or 0. `part` names the combination of q
    and qbar that is measured, by the part of M that gives it.
    """

    kind: ClassVar[str]  # what results call such data
    declared_by: ClassVar[str | None] = None  # the name of its kind, if files can give it
    per_point: ClassVar[tuple[str, ...]] = ()  # further attributes with one entry a datum
    experiment: ClassVar[bool] = False
    tilt: ClassVar[float | None] = None  # of the prior of the scale, where such data stand alone

    # What is measured.
    name: str | None = None
    member: str | None = None  # of a combination, which may give several data sets
    part: Part | None = None
    hadron: str | None = None
    flavour: str | None = None
    operator: str | None = None
    has_scale = False  # whether the data are of an MS-bar distribution, or can be matched to one
    mu: float | None = None  # that scale in GeV, if it is one for all and not that of the fit
    nonlinear = False

    # What decides the size of the result; see fits/size.py.
    normalization: Normalization = None
    has_rest_value = False  # whether they are matrix elements, with an M(0)
    ratio_to: int | None = None  # the moment that they are divided by

    # The lattice of each datum, as in effects.py.
    conditions: Mapping[str, Array] = MappingProxyType({})
    conditions_of_caller: tuple[str, ...] = ()  # those that were given for the sake of the effects
    spacing_by_point = False

    # What its description states. These two replace the settings of the fit.
    shrinkage: float | None = None
    model_error: float | None = None
    section_keys: Mapping[str, Any] = MappingProxyType({})  # as in "lamet.resum"

    def __init__(
        self,
        mean: Any,
        cov: ArrayLike | None,
        error: ArrayLike | None,
        resampling: str | None = None,
        configurations: int | None = None,
        name: str | None = None,
    ) -> None:
        """With `resampling`, `mean` holds samples, indexed [sample, datum]."""
        self.shared: Loadings = {}
        self.name = name
        count = checked_count(configurations)
        if resampling is not None:
            mean, cov, self.shared, count = from_samples(mean, cov, error, resampling, count)
        elif (carried := carried_errors(mean)) is not None:
            if cov is not None or error is not None:
                raise InputError("mean carries its own errors. Leave out cov and error.")
            mean, cov = carried
        self.mean = finite(np.atleast_1d(mean), "mean (for samples, state resampling)", 1)
        limits.require(len(self.mean), limits.ENSEMBLE_POINTS, "points", "Cut or average some.")
        self.cov = covariance_from(cov, error, len(self.mean))
        self.counts = np.full(len(self.mean), float(count))

    @property
    def declaration(self) -> Kind:
        """That of its kind."""
        return declaration_of(self.declared_by)

    @property
    def label(self) -> str:
        """What tells it from the other data sets of its ensemble."""
        return self.kind

    def set_conditions(self, conditions: dict[str, Array], spacing_fm: ArrayLike | None) -> None:
        """From a caller's z_fm, spacing_fm, pion_mass_mev and size_fm, as far as they are given."""
        self.conditions = conditions
        self.conditions_of_caller = tuple(key for key in conditions if key != "z_fm")
        self.spacing_by_point = spacing_fm is not None and np.size(spacing_fm) > 1

    def exact_at_rest(self) -> float | None:
        """M(0), or the integral of f, if it is among the data and has no error."""
        return None

    def over(self, size: float) -> Self:
        """The data of f / size."""
        if size == 1 or self.ratio_to is not None:
            return self
        shared = {key: loadings / size for key, loadings in self.shared.items()}
        return self.but(mean=self.mean / size, cov=self.cov / size**2, shared=shared)

    def over_rest_points(self) -> Self:
        """The data divided by their measured M(0)."""
        raise InputError(f"the normalization of {self.kind} is a number. Correct it.")

    def one_each(self, values: ArrayLike, name: str) -> Array:
        """One value for all data, or one for each."""
        given = finite(np.ravel(values), name, 1)
        if len(given) not in (1, len(self.mean)):
            raise InputError(f"{len(self.mean)} means but {len(given)} of {name}. Give one each.")
        return given.repeat(len(self.mean) // len(given))

    def rows(self, frame: Frame) -> Array:
        """The map from f on the nodes to the data."""
        raise NotImplementedError

    def linearised(self, frame: Frame, guess: Array | None) -> Linearised:
        """The model near f = `guess`. It is asked again with a better one if `nonlinear`."""
        return Linearised(self.rows(frame))

    def in_both_parts(self, frames: Mapping[Part, Frame], guess: Array | None) -> Linearised:
        """The same for the functions of Re M and of Im M end to end."""
        part: Part = "im" if self.imaginary_data().all() else "re"
        half = None if guess is None else np.split(guess, 2)[PARTS.index(part)]
        model = self.linearised(frames[part], half)
        return replace(model, rows=side_by_side(model.rows, model.rows, self.imaginary_data()))

    def imaginary_data(self) -> Mask:
        """Which data are of the combination that Im M gives."""
        return np.full(len(self.mean), self.part == "im")

    def layout(self) -> Layout:
        """By default the data stand in their order."""
        return Layout(("datum", "value"), np.arange(1.0, len(self.mean) + 1))

    def parts(self) -> set[Part]:
        """The combinations that the data are of."""
        return {self.part} if self.part else set()

    def of_part(self, part: Part) -> Self | None:
        """The data of one combination, where both are fitted."""
        return self if (self.part or "re") == part else None

    def doubts(self) -> list[str]:
        """Reasons to distrust the data."""
        return []

    def but(self, **changes: Any) -> Self:
        """A copy with other attributes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), **changes)
        return other

    def only(self, kept: Mask) -> Self:
        """Some of the data."""
        if kept.all():
            return self
        changes = {"cov": self.cov[np.ix_(kept, kept)]}
        for name in ("mean", "counts", "shared", *self.per_point):
            changes[name] = _rows_of(getattr(self, name), kept)
        return self.but(**changes)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.mean)} data>"


def side_by_side(real: Array, imaginary: Array, is_imaginary: Mask) -> Array:
    """Rows on both functions end to end, from the rows on each. A datum sees one of the two."""
    return np.hstack([real * ~is_imaginary[:, None], imaginary * is_imaginary[:, None]])


def _rows_of(values: Array | Mapping[str, Array], kept: Mask) -> Any:
    if isinstance(values, Mapping):
        return {key: array[kept] for key, array in values.items()}
    return values[kept]


def checked_count(configurations: int | None) -> int:
    """The number of configurations behind a covariance, or 0."""
    if configurations is None:
        return 0
    if not isinstance(configurations, int | np.integer) or configurations < 2:
        raise InputError("configurations must be a whole number from 2 up. Correct it.")
    return int(configurations)


def from_samples(
    samples: ArrayLike, cov: object, error: object, resampling: str, configurations: int
) -> tuple[Array, Array, Loadings, int]:
    """The mean, its covariance, its loadings on the samples, and how many of those count."""
    kind = next((k for k in get_args(Resampling) if k == str(resampling).lower()), None)
    if kind is None or cov is not None or error is not None:
        raise InputError(
            f"samples need resampling, one of {', '.join(get_args(Resampling))}, and neither cov "
            "nor error. Correct that."
        )
    limits.require(
        len(samples) if isinstance(samples, Sized) else 0,
        limits.SAMPLES,
        "samples",
        "Bin them first.",
    )
    if isinstance(samples, np.ndarray):
        limits.require(
            samples.size, limits.SAMPLE_VALUES, "values (samples times points)", "Bin them first."
        )
    mean, deviations = centred(finite(samples, "the samples", 2))
    count = len(deviations)
    shared = as_source(deviations, kind, covariance_factor(kind, count), tag_of(""))
    return mean, covariance_of(shared, len(mean)), shared, min(count, configurations or count)
