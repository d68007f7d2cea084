"""What fits all of an ensemble's data at once, for each kind of data."""

from collections.abc import Mapping
from typing import Any, Protocol

from partongp.data.measurements import Measurements
from partongp.ensembles.description import Description
from partongp.ensembles.generalised import Generalised
from partongp.ensembles.hybrid import Hybrid
from partongp.ensembles.matched import Matched
from partongp.settings import Part, Settings
from partongp.storage.tables import Row


class Analysis(Protocol):
    """`source` is the provenance that results record."""

    def all(self, source: Mapping[str, Any]) -> dict[str, Any]:
        """Every result, by the name of its file."""

    def one(self, part: Part | None, source: Mapping[str, Any]) -> Any:
        """The result of one part."""

    def moments(self, central: dict[str, Any]) -> list[Row]:
        """How the moments of those results move with the settings."""


def analysis_of(
    data: Measurements,
    described: Description,
    base: Settings,
    keys: Mapping[str, Any] | None = None,
) -> Analysis:
    """`base` has the settings of config.yaml, and `keys` those of a caller."""
    if data.kind == "lamet":
        return Hybrid(data, described, keys or {})
    if data.kind in ("gpd", "form_factors"):
        return Generalised(data, described, keys or {})
    return Matched(data, described, base, keys)
