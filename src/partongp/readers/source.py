"""The keys of ensemble.yaml that decide what is read (docs/ensembles.md)."""

from collections.abc import Mapping
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import Field, create_model, field_validator, model_validator

from partongp import limits
from partongp.data.resampling import Resampling
from partongp.declarations.registry import (
    all_sections,
    column_spellings,
    kind_named,
    kinds_marked_by,
)
from partongp.readers.cuts import Cuts
from partongp.readers.headings import squashed
from partongp.settings import Part
from partongp.validation import (
    Integer,
    Listed,
    Model,
    NonNegative,
    OpenModel,
    Positive,
    Real,
    Sign,
    Text,
)

Format = Literal["table", "matrix", "jam", "hdf5", "hadstruc", "npz", "pyerrors"]
Origin = Literal["real", "digitised", "synthetic"]
# What `columns` can name in a table of any kind, beside the coordinates that the kinds declare.
ROLES = (
    *("nu", "z", "p", "part", "sample", "mean", "value", "error", "stat", "sys"),
    *("re", "re_error", "re_sys", "im", "im_error", "im_sys"),
)
HeadingOrPlace = Annotated[int, Field(ge=1, strict=True)] | str
Several = Annotated[Listed[Real], Field(min_length=1, max_length=limits.ENSEMBLE_POINTS)]


class StatedKinematics(Model):
    """What a file does not say of its own points: one value for all, or one for each."""

    part: Part | None = None
    z: Several | None = None
    p: Several | None = None
    nu: Several | None = None
    sheet: Text | None = None  # of a workbook


class File(StatedKinematics):
    """A data file, relative to the description."""

    path: Text
    covariance: Text | None = None
    labels: dict[Text, Text] = {}  # what `select` knows of all its points

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class Lattice(Model):
    """The spacing, the number of sites along the boost, and the mass of its pion."""

    spacing_fm: Positive | None = None
    sites: Annotated[Integer, Field(ge=1)] | None = None
    pion_mass_mev: Annotated[Real, Field(ge=10, le=10_000)] | None = None


class Units(Model):
    """Of z and p, where a file does not state them. `lattice` is a for z, and 2 pi / L for p."""

    z: Literal["lattice", "fm", "1/GeV"] | None = None
    p: Literal["lattice", "GeV", "MeV", "1/fm", "1/a"] | None = None


class Hdf5Layout(Model):
    """Where an HDF5 file keeps the samples of each (part, p, z)."""

    dataset: str
    re: str = "re"
    im: str = "im"
    p_name: str = "{p}"
    z_name: str = "{z}"
    p_zero: Text | None = None
    z_zero: Text | None = None
    reduce: bool = False


@cache
def _section_models() -> dict[str, type[Model]]:
    """A section that several kinds share takes the keys of them all."""
    return {
        name: create_model(name, __base__=tuple(section.keys for section in sections))
        for name, sections in all_sections().items()
    }


class Source(StatedKinematics, OpenModel):
    """The keys that decide what is read, and the sections that the kinds of data declare."""

    origin: Origin = "real"
    format: Format | None = None
    kind: str | None = None
    select: dict[Text, Text | tuple[Text, ...] | dict[Text, Real]] = {}
    reduce: bool = False
    files: Annotated[tuple[File, ...], Field(min_length=1, max_length=limits.ENSEMBLE_POINTS)]
    lattice: Lattice = Lattice.model_construct()
    units: Units = Units.model_construct()
    normalization: Real | None = None
    resampling: Resampling | None = None
    bin_size: Annotated[Integer, Field(ge=1)] = 1
    deleted: Annotated[Integer, Field(ge=1)] = 1
    imaginary_sign: Sign = 1
    columns: dict[str, HeadingOrPlace] = {}
    correlated: Listed[HeadingOrPlace] = ()
    configurations: Annotated[Integer, Field(ge=2)] | None = None
    rows: Literal["samples", "points"] | None = None
    first_line: Literal["nu", "sample"] = "nu"
    hdf5: Hdf5Layout | None = None
    window: str = "6-14"
    gamma_method_s: NonNegative = 2.0
    cuts: Cuts = Cuts.model_construct()

    @classmethod
    def further_keys(cls) -> Mapping[str, Any]:
        """The sections that the kinds of data declare, by name."""
        return _section_models()

    @field_validator("kind")
    @classmethod
    def _known_kind(cls, name: str | None) -> str | None:
        if name is None:
            return None
        kind_named(name.strip().lower())
        return name.strip().lower()

    @field_validator("columns")
    @classmethod
    def _known_columns(cls, columns: dict[str, int | str]) -> dict[str, int | str]:
        named = {}
        for name, place in columns.items():
            role = name if name in ROLES else column_spellings().get(squashed(name))
            if role is None:
                known = ", ".join(dict.fromkeys([*ROLES, *column_spellings().values()]))
                raise ValueError(f"no column is called '{name}'. Choose from: {known}")
            named[role] = place
        return named

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        marking = [section for section in self.further_values() if kinds_marked_by(section)]
        if len(marking) > 1 and self.kind is None:
            raise ValueError(f"{' and '.join(marking)} are for different kinds of data; remove one")
        return self

    @property
    def stated_kind(self) -> str | None:
        """The kind that `kind` names, or that a section such as `lamet` marks."""
        if self.kind is not None:
            return kind_named(self.kind).name
        marked = [kind for section in self.further_values() for kind in kinds_marked_by(section)]
        return marked[0].name if marked else None

    def section(self, name: str) -> dict[str, Any]:
        """The keys that are stated in a kind's own section."""
        stated = self.further_values().get(name)
        return {} if stated is None else stated.model_dump(exclude_unset=True)

    @model_validator(mode="after")
    def _bins_raw_only(self) -> Self:
        if self.bin_size > 1 and self.resampling != "raw":
            raise ValueError("bin_size applies only with 'resampling: raw'; remove it")
        if self.deleted > 1 and self.resampling != "jackknife":
            raise ValueError("deleted applies only with 'resampling: jackknife'; remove it")
        if self.deleted > 1 and self.deleted >= (self.configurations or 0):
            raise ValueError("deleted needs 'configurations', the larger number that it is out of")
        if self.reduce and self.normalization not in (None, 1):
            raise ValueError(
                "reduce gives M(0) = 1; remove normalization, and give 'matching' a 'charge'"
            )
        return self
