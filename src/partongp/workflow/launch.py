"""`partongp init` and `partongp run`."""

import os
import socket
import subprocess
import sys
import tempfile
from argparse import Namespace
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from itertools import pairwise
from pathlib import Path

from partongp.atomic import whole
from partongp.config import read_config
from partongp.errors import InputError
from partongp.workflow import boot
from partongp.workflow import snakemake_internals as snakemake
from partongp.workflow.deaths import causes_of
from partongp.workflow.display import Display, failure_lines, outcome, shown_briefly
from partongp.workflow.home import HOME
from partongp.workflow.locks import take_over
from partongp.workflow.receipts import STATE
from partongp.workflow.session import Session
from partongp.workflow.shortcut import Shortcut, is_plain

FULL_OUTPUT = "--full-output"
LOG = Path("logs/snakemake.log")
_OWN_FOLDER = """\
# A folder for your own ensembles. docs/configuration.md has every key.
format_version: 1
data_folders: [data] # each folder in these that has an ensemble.yaml is an ensemble
reproduce_paper: false
ensemble_method: hierarchical
studies:
  brief: true # only the coverage of the method in use; false adds all methods and the sensitivity
figures:
  times_x: false # true draws x f(x)
"""
# glibc returns each large array to the system, and the next one pays for fresh pages.
_KEEP_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**27)}


def init(folder: Path, *, paper: bool = True) -> list[Path]:
    """Give `folder` a config.yaml and the paper's ensemble; return what was not there before."""
    wanted = {
        "config.yaml": _OWN_FOLDER.encode(),
        "data/README.md": b"Put a folder for each ensemble here.\n",
    }
    if paper:
        shipped = [HOME / "config.yaml", *sorted((HOME / "data" / "a094m358").iterdir())]
        wanted = {str(source.relative_to(HOME)): source.read_bytes() for source in shipped}
    written = [folder / name for name in wanted if not os.path.lexists(folder / name)]
    for target in written:
        with whole(target) as draft:
            draft.write_bytes(wanted[str(target.relative_to(folder))])
    return written


def launch(arguments: list[str]) -> int:
    """Run Snakemake here with these arguments. The exit status is 2 for bad input."""
    shortcut = Shortcut(arguments)
    if (receipts := shortcut.receipts()) is not None:
        print(*outcome(Counter(), receipts, sound=True), sep="\n", file=sys.stderr)
        return 0

    # A plain run is local and has work to do, so the server may load its libraries at once.
    with _server(ahead=True) if is_plain(arguments) else nullcontext():
        status = _run_snakemake(arguments)
    if status == 0 and Session.launched and Session.latest is not None:
        shortcut.remember(Session.latest.orders.by_order())
    return status


def _run_snakemake(arguments: list[str]) -> int:
    full = FULL_OUTPUT in arguments
    words, asked = _completed([word for word in arguments if word != FULL_OUTPUT])
    if asked.directory is not None:
        raise InputError("--directory is not supported. Run this in the working folder instead.")
    looks = asked.executor in ("dryrun", "touch") or (asked.report and not asked.report_after_run)
    if looks or any(getattr(asked, task, None) for task in snakemake.OTHER_TASKS):
        return snakemake.main(words)
    if not Path("config.yaml").exists():
        read_config(Path("config.yaml"))
    _require_writable_folder()
    take_over()
    Session.launched = True
    with ExitStack() as stack:
        elsewhere = asked.software_deployment_method or asked.use_conda or asked.use_apptainer
        if asked.executor in (None, "local") and not elsewhere and not is_plain(arguments):
            stack.enter_context(_server(ahead=asked.forceall or not Path(STATE).exists()))
        brief = not (full or asked.verbose or asked.printshellcmds or asked.debug)
        display = stack.enter_context(shown_briefly(LOG)) if brief else None
        status = snakemake.main(words)
    if Session.refusal is not None:
        raise Session.refusal
    return _report_the_end(status, display)


def _require_writable_folder() -> None:
    for name in (".", "results", "logs", LOG, snakemake.STATE, STATE):
        if Path(name).exists() and not os.access(name, os.W_OK):
            raise InputError(
                f"{Path(name).resolve()}: cannot be written, and a run keeps its results, logs and "
                "records there. Change its permissions, or copy the folder to a place of your own."
            )


def _report_the_end(status: int, display: Display | None) -> int:
    """From Snakemake's exit status, ours."""
    orders = Session.latest.orders if Session.latest else None
    failures = orders.failures() if orders else []
    receipts = orders.receipts() if orders else []
    finished = display.finished if display else None
    lines = [*outcome(finished, receipts, sound=not (status or failures)), *failure_lines(failures)]

    explained = any(failure.order == "" and failure.log for failure in failures)
    if status and display and not explained:  # Snakemake refused, or a job died
        causes = list(causes_of(display.deaths, display.began))
        causes = causes or display.errors or LOG.read_text(errors="replace").splitlines()[-8:]
        lines += [f"error: {cause[:1500]}" for cause in causes] + [f"All output is in {LOG}"]
    print(*lines, sep="\n", file=sys.stderr)
    return min((failure.status for failure in failures), default=status)


def _completed(arguments: list[str]) -> tuple[list[str], Namespace]:
    """The arguments with our defaults, and what Snakemake's own parser makes of them."""
    # Only plain options come first: one that takes a list would swallow the targets.
    ours = ["--snakefile", str(HOME / "Snakefile"), "--scheduler", "greedy"]
    ours += ["--rerun-incomplete", "--keep-going"]
    asked = snakemake.parsed([*ours, *arguments])
    named = [asked.profile] if isinstance(asked.profile, str) else asked.profile or []
    for name in named:
        shipped = HOME / "workflow" / "profiles" / name
        # A shipped profile can be named without its path, unless the user has one of that name.
        if not snakemake.has_profile(name) and shipped.is_dir():
            arguments = [
                _with_profile(before, word, name, shipped)
                for before, word in pairwise(["", *arguments])
            ]
            if os.environ.get("SNAKEMAKE_PROFILE") == name:
                ours = ["--profile", str(shipped), *ours]
    if named or asked.workflow_profile or Path("profiles").exists():
        asked = snakemake.parsed([*ours, *arguments], with_profiles=True)
    if asked.cores is None and asked.executor in (None, "local") and not asked.jobs:
        ours += ["--cores", "all"]
    return [*ours, *arguments], asked


def _with_profile(before: str, word: str, name: str, shipped: Path) -> str:
    if word == name and len(before) > 5 and "--profile".startswith(before):
        return str(shipped)
    return f"--profile={shipped}" if word == f"--profile={name}" else word


@contextmanager
def _server(*, ahead: bool) -> Iterator[None]:
    """The server of server.py, on a socket in a folder that only this user can enter.

    Importing `ahead` would only slow a run that has nothing to do.
    """
    with tempfile.TemporaryDirectory() as folder, socket.socket(socket.AF_UNIX) as listener:
        address = f"{folder}/jobs"
        if sys.platform != "linux" or len(os.fsencode(address)) > 100:
            yield
            return
        listener.bind(address)
        listener.listen(1024)
        command = [
            sys.executable,
            "-X",
            "utf8",
            "-P",
            boot.__file__,
            "--serve",
            str(listener.fileno()),
        ]
        if ahead:
            command.append("--ahead")
        with subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            pass_fds=[listener.fileno()],
            env=_KEEP_MEMORY | dict(os.environ),
        ):
            listener.close()
            os.environ[boot.SERVER] = address
            yield
