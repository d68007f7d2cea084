"""Draw a combination."""

from pathlib import Path

from partongp.figures.canvas import drawn_with
from partongp.publish.drawings import drawing_tasks
from partongp.settings import FigureOptions
from partongp.workflow.step import run, together


def main(matched: Path, label: str, options: FigureOptions, out: Path) -> None:
    with drawn_with(options):
        together(*drawing_tasks(out, matched, label))


if __name__ == "__main__":
    run(main, contain=True)
