"""A claim, its verdict, and what the verdict is worth."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

UNTESTABLE = "cannot be tested with these data"
COLUMNS = (
    *("claim", "paper", "measured", "data", "verdict", "tolerance", "note", "key"),
    *("robust", "range", "caveat"),
)


@dataclass(frozen=True)
class Claim:
    """`wording` has a {} for each of `numbers`. `holds` is None where the data cannot tell.

    `caveat` says why the verdict is no independent confirmation, if it is not.
    """

    key: str
    claim: str
    paper: str
    wording: str
    numbers: Sequence[float]
    data: str
    tolerance: str
    holds: bool | None
    note: str = ""
    caveat: str = ""

    @property
    def verdict(self) -> str:
        """In the words of claims.csv."""
        if self.holds is None:
            return UNTESTABLE
        return "reproduced" if self.holds else "differs"

    @property
    def measured(self) -> str:
        """The numbers in their wording."""
        return self.wording.format(*(f"{number:.3g}" for number in self.numbers))

    def row(self, variations: Sequence[Mapping[str, Any]]) -> dict[str, str]:
        """Its row of claims.csv. It is robust if no variation of the points changes the verdict."""
        others = {variation["name"]: variation["claims"][self.key] for variation in variations}
        flipped = [name for name, other in others.items() if other["verdict"] != self.verdict]
        spans = []
        for values in zip(
            self.numbers, *(varied["numbers"] for varied in others.values()), strict=True
        ):
            known = [value for value in values if not math.isnan(value)] or [math.nan]
            low = f"{min(known):.3g}"
            high = f"{max(known):.3g}"
            spans.append(low if low == high else f"[{low}, {high}]")
        named = Counter(name.split()[0] for name in flipped)
        causes = [
            f"{n} of the redraws" if k == "redraw" else f"the assumed correlations '{k}'"
            for k, n in named.items()
        ]
        changes = f"The verdict changes with {' and '.join(causes)}." if flipped else ""
        return {name: getattr(self, name, "") for name in COLUMNS} | {
            "robust": "no" if flipped else "yes",
            "range": self.wording.format(*spans),
            "note": f"{self.note} {changes}".strip(),
        }
