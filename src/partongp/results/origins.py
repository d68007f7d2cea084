"""The keys of the sources of error that two results may share (see data/sources.py).

A key starts with the source's name in the budget, and goes on with where the source came from.
So two results share an error only if it has one origin, and never because it has one name.
"""

from collections.abc import Iterable

from partongp.data.sources import Loadings, summed, tag_of
from partongp.qcd.hadrons import standard_words
from partongp.qcd.quantity import Quantity

RECONSTRUCTION = "reconstruction"
UNRESOLVED = "own"  # a part of one result's error that its budget does not resolve
_BUDGET_NAMES = {"samples": "statistics", "points": "statistics", UNRESOLVED: "other"}
_UNNAMED_HADRON = "unnamed"
_OF_ONE_HADRON = ("samples", "points", "statistics", RECONSTRUCTION, UNRESOLVED)


def charge_source(charge: float, error: float, quantity: Quantity) -> str:
    """The error of a stated charge: one input, if the numbers, hadron and flavour all agree."""
    key = f"charge {charge!r} {error!r}"
    if not (quantity.hadron or quantity.flavour):
        return key
    hadron = standard_words(quantity.hadron or "")
    flavour = standard_words(quantity.flavour or "")
    return f"{key} {tag_of(f'{hadron}, {flavour}')}"


def theory_source(name: str, quantity: Quantity) -> str:
    """An error of theory, which all momenta and flavours of one hadron and operator share."""
    hadron = tag_of(standard_words(quantity.hadron)) if quantity.hadron else _UNNAMED_HADRON
    return f"{name} {quantity.operator} {hadron}"


def budget_name(key: str) -> str:
    """The name under which a source stands in a budget."""
    name = key.partition(" ")[0]
    return _BUDGET_NAMES.get(name, name)


def budget_of(sources: Loadings) -> Loadings:
    """The covariance that the sources give, by their names in the budget."""
    return summed(*({budget_name(key): rows @ rows.T} for key, rows in sources.items()))


def unnamed_hadron_warnings(common_keys: Iterable[str]) -> list[str]:
    """For two results with these sources in common: whether one hadron is only an assumption."""
    words = [key.split() for key in common_keys]
    assumed = any(key[-1] == _UNNAMED_HADRON for key in words)
    if not assumed or any(key[0] in _OF_ONE_HADRON for key in words):
        return []
    return [
        "Neither result names its hadron, so both are taken to be of one, and their errors of "
        "theory are fully correlated. State 'hadron' in each fit."
    ]
