"""What a person sees of a run: one progress display, and a few lines at the end."""

import logging
import os
import sys
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, TextIO

from partongp.distinct import distinct_warnings
from partongp.workflow.receipts import Receipt
from partongp.workflow.snakemake_internals import LOGGER, Event, event_of

_PLAIN_LINES = 20
_MOST_WARNINGS = 40


class Display(logging.Filter):
    """Follows Snakemake's events. Without a terminal it prints a line for every 5% of the steps."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream
        self._shown = -1
        self._bar = None
        self._running: dict[int, str] = {}
        self._rules: dict[int, str] = {}
        self.finished: Counter[str] = Counter()
        self.errors: list[str] = []
        self.deaths: list[Event] = []
        self.began = time.time() - 2  # a file system's clock may be coarse
        self._done = 0
        self._total = 0

    def filter(self, record: logging.LogRecord) -> bool:
        """Take note of one of Snakemake's events, and let it pass to the log."""
        event = event_of(record)
        if event.kind == "planned":
            self._total = event.total or self._total
        elif event.kind == "started":
            self._rules[event.job] = event.words[0]
            self._running[event.job] = " ".join(event.words)
            self._show()
        elif event.kind == "finished":
            self.finished[self._rules.get(event.job, "step")] += 1
            self._running.pop(event.job, None)
        elif event.kind == "progress":
            self._done = event.done
            self._total = event.total
            self._show()
        elif event.kind == "failed":
            self._running.pop(event.job, None)
            self.deaths.append(event)
        elif record.levelno >= logging.ERROR and not self._rules:
            self.errors.append(record.getMessage().strip())
        return True

    def _show(self) -> None:
        step = next(reversed(self._running.values()), "")[:60]
        if self._stream.isatty():
            self._live().update(
                0, completed=self._done, total=self._total or None, description=step
            )
        elif (mark := _PLAIN_LINES * self._done // max(self._total, 1)) > self._shown and step:
            self._shown = mark
            print(f"[{self._done}/{self._total}] {step}", file=self._stream, flush=True)

    def _live(self) -> Any:
        from rich import progress
        from rich.console import Console

        if self._bar is None:
            bar: Any = progress.Progress(
                progress.BarColumn(24),
                progress.MofNCompleteColumn(),
                progress.TimeElapsedColumn(),
                progress.TextColumn("{task.description}", markup=False),
                console=Console(file=self._stream),
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            bar.add_task("")
            bar.start()
            self._bar = bar
        return self._bar

    def close(self) -> None:
        """Take the bar off the terminal."""
        if self._bar is not None:
            self._bar.stop()


@contextmanager
def shown_briefly(log: Path) -> Iterator[Display]:
    """Send all that Snakemake prints to `log`, and show the progress in its place."""
    log.parent.mkdir(parents=True, exist_ok=True)
    kept = [os.dup(1), os.dup(2)]
    logger = logging.getLogger(LOGGER)
    with log.open("w") as full, os.fdopen(os.dup(2), "w", errors="replace") as terminal:
        display = Display(terminal)
        logger.addFilter(display)
        try:
            for number in (1, 2):
                os.dup2(full.fileno(), number)
            yield display
        finally:
            display.close()
            logger.removeFilter(display)
            for number, (stream, original) in enumerate(
                zip((sys.stdout, sys.stderr), kept, strict=True), 1
            ):
                stream.flush()
                os.dup2(original, number)
                os.close(original)


def outcome(
    finished: Counter[str] | None, receipts: list[Receipt], *, sound: bool
) -> Iterator[str]:
    """What was built, each distinct warning once, and where to look."""
    if finished:
        count = finished.total()
        steps = ", ".join(f"{n} {rule}" for rule, n in finished.items())
        yield f"{count} of {count} steps (100%) done: {steps}." if sound else f"Ran {steps}."
    elif finished is not None and sound:
        yield "Nothing to be done: all that was asked for is up to date."
    warnings = distinct_warnings(
        (place, text) for receipt in receipts for place, text in receipt.warnings
    )
    yield from (f"warning: {text} [{places}]" for text, places in warnings[:_MOST_WARNINGS])
    if len(warnings) > _MOST_WARNINGS:
        yield f"The report has {len(warnings) - _MOST_WARNINGS} more warnings."
    outputs = [
        Path(name) for receipt in receipts if not receipt.failure for name in receipt.outputs
    ]
    if report := [path for path in outputs if path.suffix == ".html"]:
        yield f"The report is {report[0]}"
    elif outputs:
        yield f"The results are in {os.path.commonpath(outputs)}"


def failure_lines(failures: list[Receipt]) -> Iterator[str]:
    """Each message with its log. Of a traceback, the end."""
    for receipt in failures:
        message = "\n".join(str(receipt.failure).strip().splitlines()[-12:])
        if receipt.log:
            message += f" (log: {receipt.log})"
        yield f"error: {message}"
