"""Write report.html."""

from pathlib import Path

from partongp.publish.report import write_report
from partongp.workflow.home import software
from partongp.workflow.step import run


def main(names: list[str], combinations: list[str], captions: dict[str, str], out: Path) -> None:
    write_report(out, names, combinations, captions, software())


if __name__ == "__main__":
    run(main)
