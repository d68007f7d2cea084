"""ensemble.yaml: what an ensemble's files hold and what to do with them (docs/ensembles.md)."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from partongp import limits
from partongp.errors import located
from partongp.settings import AnsatzSettings, MatchingSettings, Part, Settings
from partongp.storage.yaml_files import read_yaml
from partongp.validation import Integer, Model, NonNegative, Positive, Real

FILE_NAME = "ensemble.yaml"

Format = Literal["table", "matrix", "jam", "hdf5", "hadstruc", "npz", "pyerrors"]
Resampling = Literal["jackknife", "bootstrap", "replica", "raw"]
Origin = Literal["real", "digitised", "synthetic"]
Role = Literal[
    "nu", "z", "p", "part", "mean", "error", "sample", "value", "re", "re_error", "im", "im_error"
]
Text = Annotated[str, Field(coerce_numbers_to_str=True)]
Several = Annotated[
    tuple[Real, ...],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    Field(min_length=1, max_length=limits.ENSEMBLE_POINTS),
]


class Kinematics(Model):
    """What a file does not say of its own points: one value for all, or one for each."""

    part: Part | None = None
    z: Several | None = None
    p: Several | None = None
    nu: Several | None = None


class File(Kinematics):
    """A data file, relative to the description."""

    path: Text
    covariance: Text | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_name(cls, value: Any) -> Any:
        return {"path": value} if isinstance(value, str) else value


class Lattice(Model):
    """The spacing, and the number of sites along the boost."""

    spacing_fm: Positive | None = None
    sites: Annotated[Integer, Field(ge=1)] | None = None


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


class Source(Kinematics):
    """The keys that decide what is read."""

    origin: Origin = "real"
    format: Format | None = None
    files: Annotated[tuple[File, ...], Field(min_length=1, max_length=limits.ENSEMBLE_POINTS)]
    lattice: Lattice = Lattice.model_construct()
    normalization: Real | None = None
    resampling: Resampling | None = None
    bin_size: Annotated[Integer, Field(ge=1)] = 1
    imaginary_sign: Literal[1, -1] = 1
    columns: dict[Role, Annotated[int, Field(ge=1, strict=True)] | str] = {}
    first_line: Literal["nu", "sample"] = "nu"
    hdf5: Hdf5Layout | None = None
    window: str = "6-14"
    gamma_method_s: NonNegative = 2.0
    cuts: Cuts = Cuts.model_construct()

    @model_validator(mode="after")
    def _bins_raw_only(self) -> Self:
        if self.bin_size > 1 and self.resampling != "raw":
            raise ValueError("bin_size applies only with 'resampling: raw'; remove it")
        return self


class Overrides(Model):
    """Settings that replace those of the level above."""

    reconstruction: dict[str, Any] = {}
    ansatz: dict[str, Any] = {}

    @model_validator(mode="after")
    def _valid(self) -> Self:
        # x_max may be raised at another level, so only the merged settings can judge `values`.
        with located("reconstruction"):
            Settings.parse({"x_max": 20} | self.reconstruction)
        with located("ansatz"):
            AnsatzSettings.parse(self.ansatz)
        return self


class Request(Overrides, Cuts):
    """What a slice at fixed z and one at fixed p have in common."""

    part: Part | None = None
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,59}$")] | None = None

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str | None) -> str | None:
        if name and name.startswith("matched"):
            raise ValueError("names that start with 'matched' are kept for the MS-bar fit")
        return name


class FixedZ(Request):
    """Pseudo-distributions at one z, or at each z with three or more points."""

    z: NonNegative | None = None

    @field_validator("z", mode="before")
    @classmethod
    def _all(cls, value: Any) -> Any:
        return None if value == "all" else value


class FixedP(Request):
    """A quasi-distribution at one momentum."""

    p: Positive


class Matching(MatchingSettings):
    """The joint MS-bar fit of all points with z <= z_max, in lattice units."""

    operator: str
    z_max: Positive
    reconstruction: dict[str, Any] = {}


class Description(Source, Overrides):
    """All of ensemble.yaml."""

    format_version: Literal[1] = 1
    label: Annotated[Text, Field(max_length=300)] | None = None
    slices: Annotated[tuple[FixedZ, ...], Field(max_length=500)] | None = None
    quasi_pdfs: Annotated[tuple[FixedP, ...], Field(max_length=500)] = ()
    matching: Matching | None = None


def read_description(folder: Path) -> Description:
    """The validated description in an ensemble's folder."""
    with located(folder / FILE_NAME):
        return Description.parse(read_yaml(folder / FILE_NAME))


def read_label(folder: Path) -> str:
    """What figures and tables call the ensemble in a folder."""
    return read_description(folder).label or folder.name
