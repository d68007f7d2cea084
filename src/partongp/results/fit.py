"""The questions that every result answers, whatever its kind of data."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

from partongp.arrays import Array
from partongp.declarations.kind import Kind
from partongp.qcd.quantity import Quantity
from partongp.results.distribution import Distribution
from partongp.results.gaussian import Gaussian
from partongp.results.observed import Observed
from partongp.settings import Part

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from pandas import DataFrame


@runtime_checkable
class Fit(Protocol):
    """A result is a dataclass, which `save` stores under the name `stored_as`.

    It also has the operators + - * /. Where it depends on more than x, `at`, `table`, `sample` and
    `plot` take the further coordinates, and without them are of `in_x()`.
    """

    stored_as: ClassVar[str]

    @property
    def declaration(self) -> Kind:
        """The kind that draws and exports it."""

    @property
    def quantity(self) -> Quantity:
        """What it is."""

    @property
    def part(self) -> Part | None:
        """The part of the data that gave it, if one did."""

    @property
    def about(self) -> Mapping[str, Any]:
        """Where it came from."""

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust it."""

    @property
    def notes(self) -> list[str]:
        """What was decided on the way."""

    @property
    def data_sets(self) -> list[Observed]:
        """Each data set beside the fit, with its chi-squared and its points."""

    @property
    def chi2(self) -> float:
        """Of all the data."""

    @property
    def points(self) -> int:
        """Their number."""

    @property
    def budget(self) -> Mapping[str, Array]:
        """The covariance of `in_x()` by source."""

    @property
    def by_sample(self) -> Array | None:
        """`in_x()` for each of the user's samples."""

    def in_x(self) -> Distribution:
        """The function of x alone that tables and summaries show of it."""

    def at(self, x: Any) -> Gaussian:
        """Its values."""

    def landmarks(self) -> dict[str, Gaussian]:
        """A few of its numbers by name, by which two runs are compared."""

    def table(self) -> "DataFrame":
        """Its coordinates, with the columns mean and std."""

    def sample(self, count: int, seed: int | None = None) -> Array:
        """Draws, one a row."""

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Its figure, or its band in `ax`."""

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Write it as plain files."""
