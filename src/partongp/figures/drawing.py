"""One figure of a folder of results, as a kind of data declares it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Drawing:
    """`draw` takes the paths to save it to, and the label of the ensemble.

    The report shows a figure that `leads` before the tables, and the others after them.
    """

    name: str
    caption: str
    draw: Callable[[Sequence[Path], str], object]
    leads: bool = field(default=True, kw_only=True)
    is_headline: bool = field(default=False, kw_only=True)  # it stands for the whole ensemble
    is_headline_only: bool = field(default=False, kw_only=True)
