"""Mellin moments <x^n>, or their ratios, as local operators and the gradient flow give them."""

from typing import Annotated, Literal

from pydantic import Field

from partongp.declarations.columns import SCALE, Column, FileLayout
from partongp.declarations.keys import Keys, Section
from partongp.declarations.kind import Fitting, Kind, Reading
from partongp.declarations.lazy import Lazy
from partongp.validation import Integer, Model, Positive

POWER = Column("n", "the power of x", minimum=0, maximum=100, allowed="must lie from 0 to 100")


class MomentKeys(Model):
    """What a table of moments does not say of itself."""

    ratio_to: Annotated[Integer, Field(ge=0, le=100)] | None = None
    mu: Positive | None = None  # GeV
    power: Literal["n", "n-1"] | None = None  # of x, in terms of the column n


KIND = Kind(
    name="moments",
    title="moments",
    page="moments.md",
    columns=(POWER, SCALE),
    reading=Reading(
        layouts=(FileLayout(holds="moments", columns=("n",), optional=("mu",)),),
        telling_remarks=r"(?<![a-z])x ?(\*\*)?\(?n(?![a-z])|\b[abc]_?\(?n",
        headings=Lazy("partongp.readers.powers", "interpret"),
        labels=("quantity", "obs", "observable"),
        prepare=Lazy("partongp.kinds.moments.files", "prepare"),
    ),
    fitting=Fitting(data_sets=Lazy("partongp.kinds.moments.files", "data_sets")),
    keys=Keys(section=Section("observable", MomentKeys, marks_kind=False)),
)
