"""Fail the run if an ensemble has failed, now that everything else is built."""

from pathlib import Path

from partongp.errors import InputError
from partongp.storage.atomic import write_text
from partongp.storage.stages import failures_among
from partongp.workflow.step import run


def main(root: Path, names: list[str], refused: dict[str, str], out: Path) -> None:
    if failures := refused | failures_among(root, names):
        raise InputError("\nerror: ".join(failures.values()))
    write_text(out, "")


if __name__ == "__main__":
    run(main)
