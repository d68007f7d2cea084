"""Runs the `main` of a workflow script, and leaves its receipt.

    boot.py ORDER LOG THREADS --out PATH... --name PATH...

The order's values and the paths are converted to the annotated types of `main`.
"""

import json
import multiprocessing
import os
import sys
import threading
import traceback
import typing
from collections.abc import Callable, Iterable
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from partongp.atomic import whole
from partongp.declarations.lazy import USED_MODULES
from partongp.errors import InputError, OutputError
from partongp.storage.hashes import Memory, content, digest
from partongp.storage.stages import failure_in, record_failure, without_folders
from partongp.validation import build_validators
from partongp.workflow.fingerprint import code, module_digest
from partongp.workflow.locks import show_alive
from partongp.workflow.receipts import STATE, Receipt, beside

_receipt = Receipt()
_tasks: list[Callable[[], Any]] = []


def warn(place: str, messages: Iterable[str]) -> None:
    """Log warnings, and keep them for the end of this run and of later ones."""
    for message in messages:
        print(f"warning: {place}: {message}")
        _receipt.warnings.append([place, message])


def excuse(place: str, failures: Iterable[str]) -> None:
    """Make warnings of these failures of earlier jobs, in a run that needs those for us alone."""
    for message in failures:
        _receipt.excused.append(message)
        warn(place, [f"A step that this does not use has failed: {without_folders(message)}"])


def depends_on(paths: Iterable[Path]) -> None:
    """Rerun this job when the content of one of these changes."""
    _receipt.files |= {str(path): content(path) for path in paths}


def together(*tasks: Callable[[], Any]) -> list[Any]:
    """The result of each task, on as many cores as the job was given."""
    cores = min(int(sys.argv[3]), len(tasks))
    if cores < 2 or sys.platform != "linux":
        return [task() for task in tasks]
    # The processes are forked, so they find the tasks here and only the results are pickled.
    _tasks[:] = tasks
    with ProcessPoolExecutor(cores, multiprocessing.get_context("fork"), _end_with_job) as pool:
        results, modules = zip(*pool.map(_task, range(len(tasks))), strict=True)
    USED_MODULES.update(*modules)
    return list(results)


def _end_with_job() -> None:
    """A pool's processes would outlive a job that is killed, and the run would wait for them."""
    job = multiprocessing.parent_process()
    assert job is not None

    def watch() -> None:
        job.join()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def _task(at: int) -> tuple[Any, set[str]]:
    """Also the modules that this process reached by name, of which the job would not know."""
    return _tasks[at](), USED_MODULES


def run(
    main: Callable[..., None], *, folder: bool = False, contain: bool = False, retry: bool = False
) -> None:
    """Call `main`. With `folder`, its `out` is a folder that appears once it is complete.

    With `contain`, bad input leaves its message in that folder instead of failing the job. Later
    steps pass it on, so the other ensembles and the summaries are built before the run fails.
    With `retry`, such a job is tried again in every run, since its cause may not show in a hash.
    """
    global _receipt  # a worker of the server does one job after another
    _receipt = Receipt()
    show_alive("jobs")
    USED_MODULES.clear()
    order, log = map(Path, sys.argv[1:3])
    beside(order).unlink(missing_ok=True)
    Memory.folder = next(parent for parent in order.parents if parent.name == STATE) / "hashes"
    Memory.writable = True
    ordered = json.loads(order.read_bytes())["values"]
    paths = _paths(sys.argv[4:])
    _receipt.outputs = paths["out"]
    _receipt.log = str(log)
    try:
        read = [path for name in paths.keys() - {"out"} for path in paths[name]]
        depends_on(map(Path, read + ordered.get("_reads", [])))
        values = _arguments(main, ordered, paths)
        if folder or contain:
            _fill_folder(main, values, contain=contain)
        else:
            main(**values)
        depends_on(map(Path, paths["out"]))
        _receipt.modules = {name: module_digest(name) for name in sorted(USED_MODULES)}
        _receipt.order = "" if retry and _receipt.failure else digest(ordered)
    except InputError as error:
        _fail(order, str(error), 2)
    except Exception:
        _fail(order, traceback.format_exc(), 1)
    _receipt.write(order)
    print("finished")


def _fill_folder(main: Callable[..., None], values: dict[str, Any], *, contain: bool) -> None:
    out = values.pop("out")
    try:
        for path in values.values():
            if contain and isinstance(path, Path) and (earlier := failure_in(path)):
                _receipt.log = ""  # the step that failed first has the log to read
                raise InputError(earlier)
        with whole(out, folder=True) as draft:
            main(out=draft, **values)
    except InputError as error:
        if not contain or isinstance(error, OutputError):
            raise
        print(f"error: {error}")
        _receipt.failure = str(error)
        _receipt.status = 2
        with whole(out, folder=True) as draft:
            record_failure(draft, error)


def _fail(order: Path, message: str, status: int) -> None:
    print(f"error: {message}")
    _receipt.failure = message
    _receipt.status = status
    _receipt.write(order)
    raise SystemExit(status)


def _paths(words: list[str]) -> dict[str, list[str]]:
    paths: dict[str, list[str]] = {}
    for word in words:
        if word.startswith("--"):
            latest = paths.setdefault(word[2:], [])
        else:
            latest.append(word)
    return paths


def warm_up(script: str, main: Callable[..., None]) -> None:
    """Do what every job of a script would do alike, before they fork."""
    build_validators()
    for kind in typing.get_type_hints(main).values():
        _adapter(kind)
    code(script, conda=False)


@cache
def _adapter(kind: Any) -> TypeAdapter[Any]:
    return TypeAdapter(kind)


def _arguments(
    main: Callable[..., None], ordered: dict[str, Any], paths: dict[str, list[str]]
) -> dict[str, Any]:
    kinds = typing.get_type_hints(main)
    given = {name: value for name, value in ordered.items() if name[0] != "_"}
    for name, listed in paths.items():
        is_list = typing.get_origin(kinds[name]) is list
        given[name] = listed if is_list else next(iter(listed), None)
    return {name: _adapter(kinds[name]).validate_python(value) for name, value in given.items()}
