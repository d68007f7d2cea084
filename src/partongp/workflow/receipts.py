"""What a job was told, what it read and what it left: the record by which results are current."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path

from partongp.atomic import write_text

STATE = ".partongp"  # beside results/


@dataclass
class Receipt:
    """`order` is the hash of the job's order, and `files` has the hash of each input and output.

    `modules` has that of the code which it reached by name, such as that of its kind of data.
    `warnings` holds pairs of a place and a message. `status` is 2 after bad input, 1 after a crash.
    `excused` has the failures of earlier jobs that this one met and did not mind.
    """

    order: str = ""
    files: dict[str, str] = field(default_factory=dict)
    modules: dict[str, str] = field(default_factory=dict)
    outputs: list[str] = field(default_factory=list)
    warnings: list[list[str]] = field(default_factory=list)
    failure: str | None = None
    status: int = 0
    log: str = ""
    excused: list[str] = field(default_factory=list)

    def write(self, order: Path) -> None:
        """Store it beside the file of its order."""
        write_text(beside(order), json.dumps(asdict(self)))


def beside(order: Path) -> Path:
    """The file of an order's receipt."""
    return order.with_suffix(".receipt")


def receipt_of(order: Path) -> Receipt:
    """An empty one if the job has not finished."""
    try:
        return Receipt(**json.loads(beside(order).read_bytes()))
    except (OSError, ValueError, TypeError):
        return Receipt()
