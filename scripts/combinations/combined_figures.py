"""Draw a combination."""

from pathlib import Path

from partongp.figures.matched import draw_folder
from partongp.workflow.step import run


def main(matched: Path, label: str, out: Path) -> None:
    draw_folder(out, matched, label)


if __name__ == "__main__":
    run(main, contain=True)
