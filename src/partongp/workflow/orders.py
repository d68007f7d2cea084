"""Each job's order: a small file with its settings and the hash of its code, which is its input.

A job is current if its receipt shows today's order, and today's content of all that it read and
wrote. Otherwise its order is written anew, which makes it newer than the job's outputs. So nothing
rests on Snakemake's own records, or on the date of a user's file.
"""

import json
import os
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

from partongp.atomic import write_text
from partongp.storage.hashes import Memory, content, digest
from partongp.validation import Model
from partongp.workflow.fingerprint import code, module_digest
from partongp.workflow.receipts import STATE, Receipt, beside, receipt_of
from partongp.workflow.snakemake_internals import TIMESTAMP, Run


def _plain(value: object) -> object:
    return value.model_dump(mode="json") if isinstance(value, Model) else str(value)


class Orders:
    """A job on a cluster parses the Snakefile again, and decides nothing."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._root = run.root
        self._working = run.working
        self._deciding = run.is_main
        self._conda = run.conda
        self._given: dict[str, str] = {}
        self._content = cache(content)
        self._scratch: tempfile.TemporaryDirectory[str] | None = None
        self.refusals: list[str] = []
        Memory.folder = run.root / STATE / "hashes"

    def order(self, script: str, job: str, values: Callable[[], dict[str, Any]]) -> str:
        """The input of the job of scripts/`script`.py that is told `values`.

        Names that start with an underscore are not passed on; `_reads` lists further inputs.
        """
        # In a folder of its own: Snakemake lists a folder once, and misses what is added later.
        name = f"{STATE}/{script}/{job or 'only'}/job.order"
        if not self._deciding:
            return name
        if name not in self._given:
            Memory.writable = self._working()
            given = {"_code": code(script, conda=self._conda), **values()}
            arguments = json.loads(json.dumps(given, default=_plain))
            path = self._root / name
            current = self._is_current(path, arguments)
            self._given[name] = name if current else self._renewed(name, script, arguments)
        return self._given[name]

    def _is_current(self, path: Path, arguments: dict[str, Any]) -> bool:
        receipt = receipt_of(path)
        try:
            standing = json.loads(path.read_bytes())["values"]
        except (OSError, ValueError, LookupError, TypeError):
            return False
        return (
            receipt.order == digest(arguments) == digest(standing)
            and all(self._content(Path(file)) == known for file, known in receipt.files.items())
            and all(module_digest(name) == known for name, known in receipt.modules.items())
        )

    def _renewed(self, name: str, script: str, arguments: dict[str, Any]) -> str:
        path = self._root / name
        if not self._working():
            # A new file elsewhere shows Snakemake the same, and leaves the folder as it is.
            self._scratch = self._scratch or tempfile.TemporaryDirectory()
            stand_in = Path(self._scratch.name, name)
            write_text(stand_in, "")
            return str(stand_in)
        # Snakemake passes over a newer input whose content it knows, hence the time.
        order = {"script": script, "values": arguments, "written": time.time_ns()}
        write_text(path, json.dumps(order, indent=1))
        for output in map(Path, receipt_of(path).outputs):
            for dated in (output, output / TIMESTAMP):
                if dated.exists() and dated.stat().st_mtime >= path.stat().st_mtime - 2:
                    os.utime(dated, (path.stat().st_mtime - 10,) * 2)
        beside(path).unlink(missing_ok=True)
        return name

    def receipts(self) -> list[Receipt]:
        """Of every job that the targets need, whether it ran now or before."""
        return list(self.by_order().values())

    def by_order(self) -> dict[str, Receipt]:
        """The same, by the path of each job's order."""
        kept = self._run.kept_inputs() if self._working() else set()
        paths = (self._root / name for name in self._given)
        return {str(path): receipt_of(path) for path in paths if kept is None or str(path) in kept}

    def failures(self) -> list[Receipt]:
        """One receipt for each distinct failure, that of the first job to meet it."""
        if not self._working():
            return []
        by_message = {message: Receipt(failure=message, status=2) for message in self.refusals}
        receipts = self.receipts()
        for receipt in receipts:
            if receipt.failure and (receipt.log or receipt.failure not in by_message):
                by_message[receipt.failure] = receipt
        for message in self._excused(receipts):
            by_message.pop(message, None)
        return list(by_message.values())

    def _excused(self, receipts: list[Receipt]) -> set[str]:
        """The failures that a later job excused, unless one spread or its own job is a target."""
        asked = self._run.target_inputs() & {str(self._root / name) for name in self._given}
        minded = [receipt_of(Path(name)) for name in asked]
        minded += [receipt for receipt in receipts if not receipt.log]
        excused = {message for receipt in receipts for message in receipt.excused}
        return excused - {receipt.failure for receipt in minded}
