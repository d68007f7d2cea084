"""The one late import: from a result to its figure, for `.plot()`."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def draw(result: object, **options: Any) -> "Figure":
    """The drawing code is found by name, so that no fit depends on it or reruns for it."""
    figure: Figure = import_module("partongp.figures.results").figure_of(result, **options)
    return figure
