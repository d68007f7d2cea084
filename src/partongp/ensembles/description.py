"""ensemble.yaml: what an ensemble's files hold and what to do with them (docs/ensembles.md)."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from partongp.errors import located
from partongp.readers.source import Cuts, Source, Text
from partongp.settings import AnsatzSettings, GlobalFit, MatchingSettings, Part, Settings
from partongp.storage.yaml_files import read_yaml
from partongp.validation import Model, NonNegative, Positive, Real

FILE_NAME = "ensemble.yaml"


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
    """The joint MS-bar fit of all points up to z_max in lattice units, or z_max_fm."""

    operator: str = Field()
    z_max: Positive | None = None
    z_max_fm: Positive | None = None
    normalization: Real | Literal["measured", "free"] | None = None
    reconstruction: dict[str, Any] = {}
    global_fits: tuple[GlobalFit, ...] = ()


class Description(Source, Overrides):
    """All of ensemble.yaml."""

    format_version: Literal[1] = 1
    label: Annotated[Text, Field(max_length=300)] | None = None
    slices: Annotated[tuple[FixedZ, ...], Field(max_length=500)] | None = None
    quasi_pdfs: Annotated[tuple[FixedP, ...], Field(max_length=500)] = ()
    hadron: Annotated[Text, Field(max_length=50)] | None = None
    flavour: Annotated[Text, Field(max_length=50)] | None = None
    operator: str | None = None
    matching: Matching | None = None

    @model_validator(mode="before")
    @classmethod
    def _one_operator(cls, values: Any) -> Any:
        own = values.get("operator") if isinstance(values, dict) else None
        if own and isinstance(matching := values.get("matching"), dict):
            if matching.get("operator", own) != own:
                raise ValueError("operator and matching.operator differ; keep one")
            return values | {"matching": matching | {"operator": own}}
        return values


def read_description(folder: Path) -> Description:
    """The validated description in an ensemble's folder."""
    with located(folder / FILE_NAME):
        return Description.parse(read_yaml(folder / FILE_NAME))


def read_label(folder: Path) -> str:
    """What figures and tables call the ensemble in a folder."""
    return read_description(folder).label or folder.name
