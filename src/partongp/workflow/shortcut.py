"""A plain rerun with nothing to do, answered without loading Snakemake.

A sound run leaves a record: a hash of all that its orders can depend on, taken before it began, and
a hash of each job's receipt. The next run with the same targets is current if both still hold, and
every file in those receipts has its content. In any other case Snakemake decides.
"""

import json
import os
import sys
from collections.abc import Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path

from partongp.atomic import write_text
from partongp.config import read_config
from partongp.ensembles.description import FILE_NAME
from partongp.errors import InputError
from partongp.storage.hashes import Memory, content, digest
from partongp.workflow.home import HOME, PACKAGE, software
from partongp.workflow.plan import Plan
from partongp.workflow.receipts import STATE, Receipt, receipt_of

_TARGETS = frozenset({"all", "paper", "ensembles", "archive"})  # which need no example


class Shortcut:
    """For one command line. It does nothing if that has more than targets and a number of cores."""

    def __init__(self, arguments: list[str]) -> None:
        targets = _plain_targets(arguments)
        self._record = Path(STATE, "runs", "_".join(targets or ()))
        self._state = None if targets is None else _state_of_all()

    def receipts(self) -> list[Receipt] | None:
        """Those of all jobs, if nothing is to be done."""
        try:
            record = json.loads(self._record.read_bytes())
            if self._state is None or record["state"] != self._state:
                return None
            receipts = {order: receipt_of(Path(order)) for order in record["receipts"]}
        except (OSError, ValueError, LookupError, TypeError):
            return None
        today = cache(content)
        is_current = record["receipts"] == _digests(receipts) and all(
            today(Path(file)) == known
            for receipt in receipts.values()
            for file, known in receipt.files.items()
        )
        return list(receipts.values()) if is_current else None

    def remember(self, receipts: Mapping[str, Receipt]) -> None:
        """After a sound run, with the receipt of each of its orders."""
        is_sound = all(receipt.order and not receipt.failure for receipt in receipts.values())
        if self._state is not None and receipts and is_sound and self._state == _state_of_all():
            write_text(
                self._record, json.dumps({"state": self._state, "receipts": _digests(receipts)})
            )


def is_plain(arguments: list[str]) -> bool:
    """Whether a command line has only our usual targets, a number of cores and --forceall."""
    return _plain_targets([word for word in arguments if word != "--forceall"]) is not None


def _plain_targets(arguments: list[str]) -> list[str] | None:
    words = list(arguments)
    for option in ("--cores", "-c"):
        if option in words[:-1]:
            at = words.index(option)
            if words[at + 1].isdigit() or words[at + 1] == "all":
                del words[at : at + 2]
    has_profile = Path("profiles").exists() or (HOME / "profiles").exists()
    if has_profile or any(name.startswith("SNAKEMAKE_") for name in os.environ):
        return None
    return sorted(words or ["all"]) if _TARGETS.issuperset(words) else None


def _state_of_all() -> str | None:
    """Of the settings, every ensemble, all the code and the libraries; None for bad input."""
    Memory.folder = Path(STATE, "hashes")
    try:
        plan = Plan(read_config(Path("config.yaml")))
        ensembles = [
            [name, str(folder), content(folder / FILE_NAME), plan.reading(name)["_files"]]
            for name, folder in plan.folders.items()
        ]
    except InputError:
        return None
    code = [
        [str(path), content(path)]
        for folder in (PACKAGE, HOME / "scripts", HOME / "workflow")
        for path in sorted(folder.rglob("*.*"))
        if "__pycache__" not in path.parts
    ]
    settings = [plan.config.model_dump(mode="json"), content(HOME / "Snakefile"), plan.refused]
    return digest([settings, ensembles, code, software(), sys.executable])


def _digests(receipts: Mapping[str, Receipt]) -> dict[str, str]:
    return {order: digest(asdict(receipt)) for order, receipt in receipts.items()}
