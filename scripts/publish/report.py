"""Write report.html."""

from pathlib import Path

from partongp.paper.report import paper_section
from partongp.publish.report import write_report
from partongp.storage.stages import read_failures
from partongp.workflow.home import software
from partongp.workflow.step import run


def main(
    *,
    names: list[str],
    combinations: list[str],
    captions: dict[str, str],
    departures: str,
    brief: bool,
    out: Path,
) -> None:
    paper = paper_section(out.parent, captions, departures) if captions else None
    write_report(
        out, names, combinations, read_failures(out.parent), software(), paper, brief=brief
    )


if __name__ == "__main__":
    run(main)
