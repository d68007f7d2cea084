"""Runs the `main` of a workflow script.

    script.py '{"name": value, ...}' --name PATH... > LOG

The JSON and the paths are converted to the annotated types of `main`. Names that start with an
underscore are fingerprints, which only Snakemake looks at.
"""

import json
import sys
import traceback
import typing
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from partongp.errors import InputError, OutputError
from partongp.storage.atomic import whole
from partongp.storage.stages import FAILURE, failure_in
from partongp.workflow.locks import BAD_INPUT, show_alive


def run(main: Callable[..., None], *, folder: bool = False, contain: bool = False) -> None:
    """Call `main`. With `folder`, its `out` is a folder that appears once it is complete.

    With `contain`, bad input leaves its message in that folder instead of failing the job. Later
    steps pass it on and the last one fails, so the other ensembles and the summaries are built.
    """
    show_alive("jobs")
    try:
        values = _arguments(main, sys.argv[1:])
        if folder or contain:
            _fill_folder(main, values, contain)
        else:
            main(**values)
    except InputError as error:
        with BAD_INPUT.open("a", encoding="utf-8", errors="replace") as messages:
            print(f"error: {error}", file=messages)
        _fail(f"error: {error}", 2)
    except Exception:
        _fail(traceback.format_exc(), 1)
    print(f"{Path(sys.argv[0]).stem}: finished", *sys.argv[2:])


def _fill_folder(main: Callable[..., None], values: dict[str, Any], contain: bool) -> None:
    out = values.pop("out")
    try:
        for path in values.values():
            if contain and isinstance(path, Path) and (earlier := failure_in(path)):
                raise InputError(earlier)
        with whole(out, folder=True) as draft:
            main(out=draft, **values)
    except InputError as error:
        if not contain or isinstance(error, OutputError):
            raise
        print(f"error: {error}")
        with whole(out, folder=True) as draft:
            (draft / FAILURE).write_text(str(error), encoding="utf-8", errors="replace")


def _fail(message: str, status: int) -> None:
    print(message)  # to the log
    print(message, file=sys.stderr)
    raise SystemExit(status)


def _arguments(main: Callable[..., None], words: list[str]) -> dict[str, Any]:
    given = {name: value for name, value in json.loads(words[0]).items() if name[0] != "_"}
    kinds = typing.get_type_hints(main)
    name = ""
    for word in words[1:]:
        if word.startswith("--"):
            name = word[2:]
        elif typing.get_origin(kinds[name]) is list:
            given.setdefault(name, []).append(word)
        else:
            given[name] = word
    return {name: TypeAdapter(kinds[name]).validate_python(value) for name, value in given.items()}
