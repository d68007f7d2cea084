"""Ratios of times that are taken side by side."""

import statistics
import time
from collections.abc import Callable
from typing import TypeAlias

Row: TypeAlias = dict[str, str]


def side_by_side(*works: Callable[[], object], rounds: int) -> list[float]:
    """The median seconds of each work. They take turns, so that a busy machine slows all alike."""
    seconds: list[list[float]] = [[] for _ in works]
    for _ in range(rounds):
        for work, taken in zip(works, seconds, strict=True):
            start = time.perf_counter()
            work()
            taken.append(time.perf_counter() - start)
    return [statistics.median(taken) for taken in seconds]


def faster(work: str, ours: float, theirs: float, target: float | None, agreement: str) -> Row:
    """The row of a work that should be at least `target` times faster."""
    return {
        "work": work,
        "ours": f"{1000 * ours:.3g} ms",
        "beside": f"{float(f'{1000 * theirs:.3g}'):g} ms",
        "times faster": f"{theirs / ours:.1f}",
        "target": f"{target or ''}",
        "met": "" if target is None else "yes" if theirs / ours >= target else "no",
        "agreement": agreement,
    }


def verdict(*, holds: bool, judged: bool) -> str:
    """The cell `met` of a row. It is empty for a row that is only there for comparison."""
    if not judged:
        return ""
    return "yes" if holds else "no"


def at_most(work: str, ours: float, beside: float, target: float, unit: str = "s") -> Row:
    """The row of a work that should cost at most `target` times as much as another."""
    return {
        "work": work,
        "ours": f"{ours:.3g} {unit}",
        "beside": f"{beside:.3g} {unit}",
        "ratio": f"{ours / beside:.2f}",
        "at most": f"{target:g}",
        "met": "yes" if ours / beside <= target else "no",
    }


def require(holds: object, what: str) -> None:
    """A time counts only if the results agree."""
    if not holds:
        raise SystemExit(f"error: {what}")
