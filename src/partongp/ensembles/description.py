"""ensemble.yaml: what an ensemble's files hold and what to do with them (docs/ensembles.md)."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from partongp.errors import located
from partongp.readers.cuts import Cuts
from partongp.readers.selection import label_key
from partongp.readers.source import Source
from partongp.settings import AnsatzSettings, GlobalFit, MatchingSettings, Part, Settings
from partongp.storage.yaml_files import read_yaml
from partongp.validation import Model, NonNegative, Positive, Real, Text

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


class SliceEntry(Overrides, Cuts):
    """What a slice at fixed z and one at fixed p have in common."""

    part: Part | None = None
    name: Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]{0,59}$")] | None = None

    @field_validator("name")
    @classmethod
    def _not_reserved(cls, name: str | None) -> str | None:
        if name and name.startswith("matched"):
            raise ValueError("names that start with 'matched' are kept for the MS-bar fit")
        return name


class FixedZ(SliceEntry):
    """Pseudo-distributions at one z, or at each z with three or more points."""

    z: NonNegative | None = None

    @field_validator("z", mode="before")
    @classmethod
    def _all(cls, value: Any) -> Any:
        return None if str(value).lower() == "all" else value


class FixedP(SliceEntry):
    """A quasi-distribution at one momentum."""

    p: Positive


class Matching(MatchingSettings):
    """The joint MS-bar fit of all points up to z_max in lattice units, or z_max_fm."""

    operator: str | None = None  # type: ignore[assignment]  # Ioffe times must name one
    z_max: Positive | None = None
    z_max_fm: Positive | None = None
    normalization: Real | Literal["measured", "free"] | None = None
    reconstruction: dict[str, Any] = {}
    global_fits: tuple[GlobalFit, ...] = ()


class Description(Overrides, Source):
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
        operator = values.get("operator") if isinstance(values, dict) else None
        if operator and isinstance(matching := values.get("matching"), dict):
            if str(matching.get("operator") or operator).lower() != str(operator).lower():
                raise ValueError("operator and matching.operator differ; keep one")
            return values | {"matching": matching | {"operator": operator}}
        return values

    @model_validator(mode="after")
    def _selected_flavour(self) -> Self:
        """A flavour that is selected need not be named again."""
        chosen = next((v for k, v in self.select.items() if label_key(k) == "flavour"), None)
        if isinstance(chosen, dict):
            chosen = "".join(_term(weight, quark) for quark, weight in chosen.items())
        if self.flavour is None and isinstance(chosen, str):
            object.__setattr__(self, "flavour", chosen.lstrip("+"))
        return self


def _term(weight: float, quark: str) -> str:
    """Such as +u or -2s."""
    if abs(weight) == 1:
        return f"+{quark}" if weight > 0 else f"-{quark}"
    return f"{weight:+g}{quark}"


def read_description(folder: Path) -> Description:
    """The validated description in an ensemble's folder."""
    with located(folder / FILE_NAME):
        return Description.parse(read_yaml(folder / FILE_NAME))


def read_label(folder: Path) -> str:
    """What figures and tables call the ensemble in a folder."""
    return read_description(folder).label or folder.name
