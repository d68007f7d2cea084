"""The fit of all of an ensemble's data at once, for every kind of data."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from partongp.data.measurements import Measurements
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.registry import kind_named
from partongp.ensembles.data_sets import data_sets_of
from partongp.ensembles.description import Description
from partongp.errors import InputError
from partongp.fits.request import Level, Request, make_request
from partongp.results.fit import Fit
from partongp.settings import Part, Settings
from partongp.storage.tables import Row

DESCRIPTION = "the description"


def ensemble_level(description: Description) -> Level:
    """What a description states for all of its fits, the slices too."""
    names = description.model_dump(include={"hadron", "flavour"}, exclude_none=True)
    return Level(DESCRIPTION, names | description.reconstruction)


def joint_level(description: Description) -> Level:
    """What it states for the fit of all its data: `matching`, and the sections of the kinds."""
    keys: dict[str, Any] = {"operator": description.operator} if description.operator else {}
    for name in description.further_values():
        keys |= {f"{name}.{key}": value for key, value in description.section(name).items()}
    if description.matching is not None:
        stated = description.matching.model_dump(exclude_unset=True, exclude_none=True)
        stated.pop("global_fits", None)  # they are compared afterwards
        keys |= stated.pop("reconstruction", {}) | stated
    return Level(DESCRIPTION, keys)


def ensemble_request(
    points: Measurements,
    description: Description,
    config: Settings,
    keywords: Mapping[str, Any] | None = None,
) -> Request:
    """For the fit of all the points. `config` has the settings of config.yaml."""
    return make_request(
        [kind_named(points.kind)],
        config=config,
        described=[ensemble_level(description), joint_level(description)],
        keywords=keywords,
        from_files=True,
    )


def require_keys(kind: Kind, request: Request) -> None:
    """Refuse a description that lacks a key which its kind needs."""
    for key, advice in kind.keys.required.items():
        if key not in request.values:
            raise InputError(advice)


def has_joint_fit(kind: Kind, description: Description) -> bool:
    """Data that have slices get one only if their description asks for it."""
    return description.matching is not None or not kind.supports(Feature.SLICES)


def description_warnings(description: Description, kind: Kind) -> list[str]:
    """For the parts of a description that are meant for other kinds of data."""
    reasons = {}
    for key in ("slices", "quasi_pdfs", "ansatz"):
        if getattr(description, key) and not kind.supports(Feature.SLICES):
            reasons[key] = kind.unsupported[Feature.SLICES]
    section = kind.keys.section
    for name in description.further_values():
        read = section.keys.model_fields if section and section.name == name else {}
        stated = description.further_values()[name].model_dump(exclude_defaults=True)
        for key in stated.keys() - read.keys():
            reasons[f"{name}.{key}"] = f"it is not for {kind.title}"
    return [f"'{key}' in {DESCRIPTION} has no effect: {reasons[key]}." for key in sorted(reasons)]


class Analysis:
    """An ensemble's data sets with their request. `provenance` is what its results record."""

    def __init__(
        self,
        points: Measurements,
        description: Description,
        config: Settings,
        keywords: Mapping[str, Any] | None = None,
        provenance: Mapping[str, Any] | None = None,
    ) -> None:
        self.points = points
        self.kind = kind_named(points.kind)
        self._description = description
        self._config = config
        self._keywords = dict(keywords or {})

        request = ensemble_request(points, description, config, keywords)
        require_keys(self.kind, request)
        self.data_sets = data_sets_of(points, request)
        about = (
            points.marks | request.names | {"kind": self.kind.name, "provenance": provenance or {}}
        )
        self.request = replace(request.for_data(self.data_sets), about=about)

    def with_keywords(self, **keywords: Any) -> "Analysis":
        """The same, with further keywords on top."""
        return Analysis(self.points, self._description, self._config, self._keywords | keywords)

    def fit_one(self, part: Part | None) -> Fit:
        """The result of one part."""
        fit: Fit = self.kind.fitting.fit_one(self.data_sets, self.request, part)
        return fit

    def fit_all(self) -> dict[str, Fit]:
        """Every result, by the name of its file."""
        return in_order(self.kind.fitting.fit_all(self.data_sets, self.request))

    def tables(self, fits: Mapping[str, Fit]) -> dict[str, list[Row]]:
        """The further tables that the kind has of those results."""
        tables = self.kind.fitting.tables
        return {} if tables is None else tables(self, fits)


def with_about(fit: Any, **entries: Any) -> Any:
    """A result of any kind, with more in its `about`."""
    return replace(fit, about={**fit.about, **entries})


def in_order(fits: Mapping[str, Fit]) -> dict[str, Fit]:
    """Each result with its position, by which a folder of them is listed."""
    return {name: with_about(fits[name], position=position) for position, name in enumerate(fits)}
