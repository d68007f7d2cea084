"""The declaration of a kind of data: all that is special to it, and nothing that is heavy to load.

The Snakefile reads every declaration, so one names its physics and its figures with `Lazy`. Each
default is that of data which are linear in f(x). docs/development.md adds a kind step by step.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from partongp.arrays import Array, Mask
from partongp.declarations.columns import Column, FileLayout
from partongp.declarations.features import NOT_A_RATIO, NOT_AT_FIXED_Z, Feature
from partongp.declarations.keys import Keys
from partongp.declarations.lazy import Lazy
from partongp.errors import InputError
from partongp.settings import Part

if TYPE_CHECKING:
    from partongp.data.measurements import Measurements
    from partongp.data.statistics import WeightedSums
    from partongp.fits.request import Request
    from partongp.observables.data_set import DataSet
    from partongp.readers.block import Block
    from partongp.readers.headings import Heading
    from partongp.readers.source import Source

_LINEAR_ONE = Lazy("partongp.fits.linear", "fit_one")
_LINEAR_ALL = Lazy("partongp.fits.linear", "fit_all")
_LINEAR_MEMBERS = Lazy("partongp.ensembles.member_tables", "member_rows")
REFITTED_MEMBERS = Lazy("partongp.ensembles.member_refits", "member_rows")
_VARIATIONS = Lazy("partongp.ensembles.variations", "variation_tables")
_DISTRIBUTION_FIGURE = Lazy("partongp.figures.results", "distribution_figure")
_MATCHED_FIGURES = Lazy("partongp.figures.results", "matched_figures")
_REFITTED_TRIALS = Lazy("partongp.studies.refits", "refitted_trials")
NO_SLICES = {Feature.SLICES: NOT_AT_FIXED_Z, Feature.REDUCTION: NOT_A_RATIO}


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How files become measurements. The steps are listed in their order."""

    layouts: tuple[FileLayout, ...]
    # Headings of values and errors that this kind alone has, with their role in a table.
    value_headings: Mapping[str, str] = field(default_factory=dict)
    telling_remarks: str = ""  # a pattern of the remarks that may say what the values are
    # Reads the header of one of its tables anew, after the common names and the description.
    headings: "Callable[[list[Heading]], list[Heading]] | None" = None
    labels: tuple[str, ...] = ()  # columns of words that its steps look at
    repeats_points: bool = False  # whether one point may be measured several times
    has_mirror_images: bool = False  # at negative z or p, which are folded
    is_checked_as_ioffe_times: bool = False  # for the part, the sign and the kind of samples
    # May change the values of the blocks, and returns further arrays with an entry for each point.
    prepare: "Callable[[list[Block], Source], dict[str, Array]] | None" = None
    # Says which points add up to those that are fitted, as two targets do.
    combine: "Callable[[Measurements, list[Block], Source], WeightedSums | None] | None" = None
    # Works out coordinates that the files imply, so that they can be cut on.
    complete: "Callable[[Measurements, Source], Measurements] | None" = None
    # The points that limits on the named coordinate leave alone.
    spared: "Callable[[Measurements, str], Mask] | None" = None


@dataclass(frozen=True, kw_only=True)
class Fitting:
    """How measurements become data sets, and those results. Kinds with one `fit_one` can join."""

    # The points that a request asks for. Those must then lie in the ranges of the columns.
    select: "Callable[[Measurements, Request], Measurements] | None" = None
    data_sets: "Callable[[Measurements, Request], Sequence[DataSet]]"
    # The result of one part; without a part, the one that a user most likely wants.
    fit_one: "Callable[[Sequence[Any], Request, Part | None], Any]" = _LINEAR_ONE
    # Every result, by the name of its file. The first stands for them all.
    fit_all: "Callable[[Sequence[Any], Request], Mapping[str, Any]]" = _LINEAR_ALL
    # Further tables of an ensemble by name, from its Analysis and those results.
    tables: Callable[[Any, Mapping[str, Any]], dict[str, list[dict[str, Any]]]] | None = _VARIATIONS
    # For a combination, from its results, data sets and request: a row for each member, and trends.
    members: Callable[..., tuple[list[dict[str, Any]], dict[str, Any]]] = _LINEAR_MEMBERS
    # What a member must state for the extrapolation. Data that need nothing count as physical.
    lattice_needs: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Outputs:
    """What is made of the results, beside the tables and exports that every distribution has."""

    # For `plot`: from one result, paths to save to, the user's axes, a label and options, a Figure.
    figure: Callable[..., Any] = _DISTRIBUTION_FIGURE
    # From an ensemble's results by name, a list of Drawing (figures/drawing.py).
    figures: Callable[[Mapping[str, Any]], list[Any]] = _MATCHED_FIGURES
    # From the same, further exports by their folder: a Distribution, or what writes to that folder.
    exports: Callable[[Mapping[str, Any]], Mapping[str, Any]] | None = None


@dataclass(frozen=True, kw_only=True)
class Kind:
    """`name` is that of its module below partongp.kinds, and the value of `kind` in ensemble.yaml.

    `title` names the data in a sentence, and `page` is their page of the manual. `unsupported` has
    the reason for each feature that it lacks; the refusal and the manual both quote that.
    """

    name: str
    title: str
    page: str
    columns: tuple[Column, ...]
    reading: Reading
    fitting: Fitting
    outputs: Outputs = field(default_factory=Outputs)
    # From a Study, a Trial for each family of synthetic truths (studies/coverage.py).
    closure: Callable[[Any], Iterable[Any]] = _REFITTED_TRIALS
    keys: Keys = field(default_factory=Keys)
    unsupported: Mapping[Feature, str] = field(default_factory=lambda: NO_SLICES)
    # The operators that it alone has, by name; the first is its default. Each gives an Operator.
    operators: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    other_names: tuple[str, ...] = ()
    stored: Mapping[str, Lazy] = field(default_factory=dict)  # its classes, by their `stored_as`
    public: tuple[Lazy, ...] = ()  # the functions and classes that `import partongp` offers

    def supports(self, feature: Feature) -> bool:
        """Whether it has a feature."""
        return feature not in self.unsupported

    def require(self, feature: Feature, what: str, mend: str) -> None:
        """Refuse `what` with the declared reason, if it needs a feature that this kind lacks."""
        if not self.supports(feature):
            raise self.refusal(feature, what, mend)

    def refusal(self, feature: Feature, what: str, mend: str) -> InputError:
        """The error for `what`, which needs a feature that this kind lacks."""
        return InputError(
            f"{what} is refused for {self.title}: {self.unsupported[feature]}. {mend}"
        )

    def column(self, name: str) -> Column | None:
        """The coordinate of that name."""
        return next((column for column in self.columns if column.name == name), None)


# For data sets that no file gives, such as those with a user's own kernel, and for their results.
LINEAR_DATA = Kind(
    name="linear",
    title="linear data",
    page="library.md",
    columns=(),
    reading=Reading(layouts=()),
    fitting=Fitting(data_sets=lambda points, request: []),
)
