"""What results of earlier formats need, beyond the defaults of the fields that they lack."""

from dataclasses import replace
from typing import Any

from partongp.data.sources import Deferred, Loadings, tag_of
from partongp.results.distribution import Distribution
from partongp.results.origins import UNRESOLVED, charge_source, theory_source


def migrated(result: Any, version: int) -> Any:
    """A result that was stored in the format `version`, as today's format would hold it."""
    if version < 4 and isinstance(result, Distribution):
        return replace(result, shared=Deferred(lambda: _sources_by_origin(result)))
    return result


def _sources_by_origin(result: Distribution) -> Loadings:
    """Up to format 3, LaMET's sources had bare names, and so any two results shared them."""
    sources = {_with_origin(key, result): rows for key, rows in result.shared.items()}
    # Stored results that were derived from this one know the rest of its error by this key.
    return result.with_remainder(sources, f"{UNRESOLVED} {tag_of(result.mean, result.std)}")


def _with_origin(key: str, result: Distribution) -> str:
    if " " in key:
        return key
    if key != "charge":
        return theory_source(key, result.quantity)
    matching = result.matching
    if matching is None or matching.charge is None:  # arithmetic forgets which charge it was
        return f"charge {tag_of(result.mean)}"
    return charge_source(matching.charge, matching.charge_error, result.quantity)
