"""The keys of ensemble.yaml that decide what is read (docs/ensembles.md)."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from partongp import limits
from partongp.data.resampling import Resampling
from partongp.settings import Part
from partongp.validation import Integer, Model, NonNegative, Positive, Real, Sign

Format = Literal["table", "matrix", "jam", "hdf5", "hadstruc", "npz", "pyerrors"]
Origin = Literal["real", "digitised", "synthetic"]
Kind = Literal["ioffe_time", "moments", "structure_function", "lamet", "gpd", "form_factors"]
Role = Literal[
    "nu",
    "z",
    "p",
    "part",
    "mean",
    "error",
    "sample",
    "value",
    "re",
    "re_error",
    "im",
    "im_error",
    "stat",
    "sys",
    "re_sys",
    "im_sys",
]
Column = Annotated[int, Field(ge=1, strict=True)] | str
Text = Annotated[str, Field(coerce_numbers_to_str=True)]
_Listed = BeforeValidator(
    lambda value: value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
)
Several = Annotated[
    tuple[Real, ...],
    _Listed,
    Field(min_length=1, max_length=limits.ENSEMBLE_POINTS),
]


class Kinematics(Model):
    """What a file does not say of its own points: one value for all, or one for each."""

    part: Part | None = None
    z: Several | None = None
    p: Several | None = None
    nu: Several | None = None
    sheet: Text | None = None  # of a workbook


class File(Kinematics):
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


class Point(Model):
    """All points that have the stated values."""

    part: Part | None = None
    z: NonNegative | None = None
    p: NonNegative | None = None
    nu: NonNegative | None = None

    @model_validator(mode="after")
    def _not_everything(self) -> Self:
        if not self.model_dump(exclude_none=True):
            raise ValueError("names no point; give part, z, p or nu")
        return self


class Cuts(Model):
    """Which points to keep. The limits include their ends."""

    z_min: NonNegative | None = None
    z_max: NonNegative | None = None
    p_min: NonNegative | None = None
    p_max: NonNegative | None = None
    nu_min: NonNegative | None = None
    nu_max: NonNegative | None = None
    exclude: tuple[Point, ...] = ()


class Observable(Model):
    """What a table of moments or of a structure function does not say of itself."""

    ratio_to: Annotated[Integer, Field(ge=0, le=100)] | None = None
    mu: Positive | None = None  # GeV
    target_mass: NonNegative = 0.938  # GeV
    w2_min: NonNegative = 0.0  # GeV^2
    independent: Annotated[tuple[Text, ...], _Listed] = ()


class Source(Kinematics):
    """The keys that decide what is read."""

    origin: Origin = "real"
    format: Format | None = None
    kind: Kind | None = None
    observable: Observable = Observable.model_construct()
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
    columns: dict[Role, Column] = {}
    correlated: Annotated[tuple[Column, ...], _Listed] = ()
    configurations: Annotated[Integer, Field(ge=2)] | None = None
    rows: Literal["samples", "points"] | None = None
    first_line: Literal["nu", "sample"] = "nu"
    hdf5: Hdf5Layout | None = None
    window: str = "6-14"
    gamma_method_s: NonNegative = 2.0
    cuts: Cuts = Cuts.model_construct()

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
