"""Write docs/kinds.md from the declarations of the kinds of data."""

from pathlib import Path

from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_kinds

PAGE = Path(__file__).with_name("kinds.md")
_INTRODUCTION = """\
# What each kind of data can do

Every kind of data has every feature in this table, unless its physics forbids one. If you ask for
such a feature, the error gives the reason that stands below the table.

<!-- docs/update.py writes this page from the declarations. Edit those, and run it. -->
"""


def _table_row(cells: list[str]) -> str:
    return f"| {' | '.join(cells)} |"


def _link(kind: Kind) -> str:
    return f"[{kind.title}]({kind.page})"


def page() -> str:
    """The table of kinds against features, and the numbered reasons for each refusal."""
    kinds = all_kinds()
    reasons = list(dict.fromkeys(text for kind in kinds for text in kind.unsupported.values()))
    lines = [
        _INTRODUCTION,
        _table_row(["feature", *map(_link, kinds)]),
        _table_row(["---"] * (len(kinds) + 1)),
    ]
    for feature in Feature:
        cells = [feature.value]
        for kind in kinds:
            if kind.supports(feature):
                cells.append("yes")
            else:
                cells.append(f"no ({reasons.index(kind.unsupported[feature]) + 1})")
        lines.append(_table_row(cells))
    lines.append("")
    lines += [f"{number}. Refused, since {text}." for number, text in enumerate(reasons, 1)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
