"""Write docs/kinds.md from the declarations, and each kind's picture by its page's commands."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import partongp
from partongp.declarations.features import Feature
from partongp.declarations.kind import Kind
from partongp.declarations.registry import all_kinds
from partongp.figures.sea import sea_drawings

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


def draw_picture(manual_page: Path) -> None:
    """Run the commands of a page, and keep the figures that they draw."""
    commands = "\n".join(re.findall(r"(?s)```sh\n(.*?)```", manual_page.read_text()))
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            ["sh", "-ec", commands], cwd=folder, env=os.environ | {"PATH": path}, check=True
        )
        for picture in Path(folder).glob("*.png"):
            shutil.copy(picture, PAGE.with_name("pictures"))


def draw_sea() -> None:
    """The example's q and qbar from both fits."""
    ensemble = partongp.read(PAGE.parents[1] / "examples/nucleon_sea")
    (drawing,) = sea_drawings(ensemble.reconstruct_matched(part="both"))
    drawing.draw([PAGE.with_name("pictures") / "sea.png"], ensemble.label)


if __name__ == "__main__":
    draw_sea()
    PAGE.write_text(page())
    for declared in all_kinds():
        draw_picture(PAGE.with_name(declared.page))
