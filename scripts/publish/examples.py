"""Write examples.html."""

from pathlib import Path

from partongp.publish.report import write_report
from partongp.storage.stages import COMBINED_STAGES, failures_among, without_folders
from partongp.workflow.home import software
from partongp.workflow.step import run


def main(
    names: list[str], combinations: list[str], stages: dict[str, list[str]], out: Path
) -> None:
    failures = failures_among(out.parent / "ensembles", stages)
    combined = failures_among(out.parent / "combined", dict.fromkeys(combinations, COMBINED_STAGES))
    failures |= {f"combination {name}": message for name, message in combined.items()}
    published = {name: without_folders(message) for name, message in failures.items()}
    write_report(out, names, combinations, published, software(), brief=True)


if __name__ == "__main__":
    run(main)
