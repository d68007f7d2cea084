"""The folders that the steps of an ensemble write, and the failures recorded in them."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path

from partongp.errors import ComparisonError, InputError

STAGES = (
    *("data", "posteriors", "ansatz", "matched", "coverage", "sensitivity"),
    *("tables", "figures", "study_figures", "exports"),
)
# With `studies.brief`, the other studies are left as targets.
BRIEF_STAGES = (*STAGES[:4], "own_coverage", "overview", "tables", "figures", "exports")
OF_SLICES = ("posteriors", "ansatz", "sensitivity")  # which other kinds of data do without
COMBINED_STAGES = ("matched", "tables", "figures", "exports")
# A combination waits for these steps of each member, and fails with them.
MEMBER_STAGES = ("data", "posteriors", "matched")
FAILURE = "failed.txt"
# Stands beside it if only a comparison failed, which a combination does not inherit.
ONLY_COMPARISON = "only_comparison.txt"


def failure_in(folder: Path) -> str | None:
    """Why the step that made this folder gave no results, if it did not."""
    return (folder / FAILURE).read_text(encoding="utf-8") if (folder / FAILURE).is_file() else None


def record_failure(folder: Path, error: InputError) -> None:
    """Leave a step's error in its folder, in place of results."""
    (folder / FAILURE).write_text(str(error), encoding="utf-8", errors="replace")
    if isinstance(error, ComparisonError):
        (folder / ONLY_COMPARISON).write_text("The fit succeeded, and a comparison failed.\n")


def fit_failed_in(folder: Path) -> bool:
    """Whether the step that made this folder failed in anything but a comparison."""
    return (folder / FAILURE).is_file() and not (folder / ONLY_COMPARISON).is_file()


def failures_among(root: Path, stages: Mapping[str, Iterable[str]]) -> dict[str, str]:
    """The first failure of each ensemble that has one. `stages` has the steps of each by name."""
    by_name = {name: [failure_in(root / name / step) for step in stages[name]] for name in stages}
    return {
        name: next(filter(None, messages)) for name, messages in by_name.items() if any(messages)
    }


def read_failures(results: Path) -> dict[str, str]:
    """What the summary found to have failed, by name."""
    return dict(json.loads((results / "summary" / "failures.json").read_bytes()))


def without_folders(message: str) -> str:
    """The message with each absolute path cut to its last two parts, fit for publishing."""
    return re.sub(r"(?<![^\s'])/(?:[^/:\n]+/)*?([^/:\n]+/[^/:\n]+)(?=:|$)", r"\1", message)
